"""What a search hands back."""

from collections.abc import Callable
from dataclasses import dataclass

from meritbook.problems.mix.case import Plan
from meritbook.solver.control import Control


@dataclass(frozen=True, eq=False)
class Found:
    """A plan, a bound for the full problem, and what the model says of changes to it."""

    plan: Plan
    bound: float
    carbon_prices: list[float | None]  # by year: what a tonne more of its limit would save; None if not known
    # By candidate that is not built: the share by which its build cost must fall. Worked out when asked.
    break_even: Callable[[Control], dict[int, float]]
    is_estimate: bool = False  # the last two come from cuts, not from the whole model
