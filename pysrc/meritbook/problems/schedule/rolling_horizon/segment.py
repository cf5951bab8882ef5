"""The plan and prices of consecutive periods, and how to cut and join them."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, fields

import numpy as np

from meritbook.problems.schedule.case import Plan, of_periods
from meritbook.problems.schedule.search.prices import Prices

PLAN_FIELDS = tuple(field.name for field in fields(Plan))
PRICE_FIGURES = tuple(field.name for field in fields(Prices) if field.name != "marginal_unit")


@dataclass(frozen=True, eq=False)
class Segment:
    """The plan and prices of some periods in a row."""

    plan: Plan
    prices: Prices
    hurried: bool = False  # its search, or that of a window before it, was cut short to save time

    def __len__(self) -> int:
        return int(self.plan.on.shape[1])

    def part(self, first: int, last: int) -> "Segment":
        """A copy of the periods from `first` up to `last`."""
        part: Segment = deepcopy(of_periods(self, slice(first, last)))
        return part


def join(segments: Sequence[Segment]) -> Segment:
    """The segments end to end, as a copy."""
    plan = Plan(**{name: np.hstack([getattr(p.plan, name) for p in segments]) for name in PLAN_FIELDS})
    figures = {name: np.hstack([getattr(p.prices, name) for p in segments]) for name in PRICE_FIGURES}
    zones = zip(*(segment.prices.marginal_unit for segment in segments), strict=True)
    names = [[name for part in zone for name in part] for zone in zones]
    return Segment(plan, Prices(marginal_unit=names, **figures), any(each.hurried for each in segments))
