"""The best verified plan so far, and the best bound. Costs are as in the model: scaled and minimised."""

import math
from dataclasses import dataclass

from meritbook.problems.maintain.case import Firsts, Plan
from meritbook.problems.maintain.model.build import Formulation
from meritbook.problems.maintain.model.scaling import Scaled
from meritbook.problems.maintain.search.outer_approximation import Refined, refine
from meritbook.problems.maintain.verify import Audit, audit
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending
from meritbook.solver.matrix import Rows

FINISHING_S = 3.0
TIE = 1e-9  # plans whose costs differ by this share cost the same


@dataclass(frozen=True, eq=False)
class Costed:
    """Outages with the best generation around them."""

    plan: Plan
    audit: Audit
    dispatch: Refined


class Incumbent:
    """Takes plans and bounds from every part of the search, and shows its progress."""

    def __init__(self, scaled: Scaled, control: Control) -> None:
        self.formulation, self._scaled, self._control = Formulation(scaled.case), scaled, control
        self.costed: Costed | None = None
        self.cost, self.bound = math.inf, -math.inf
        self.breaches: list[str] = []  # of the last plan refused
        self.latest: Rows | None = None  # the tangents at the last plan costed
        self._overtime: Control | None = None
        self._to_objective = scaled.case.sign * self.formulation.scale
        self.tried: dict[tuple[tuple[int, int], ...], float] = {}

    @property
    def finished(self) -> bool:
        return self.settles(self.bound) or self._control.stopped

    @property
    def objective_bound(self) -> float:
        """In the user's own MW and money."""
        return self._scaled.objective(min(self.bound, self.cost) * self._to_objective)

    def finishing(self) -> Control:
        """Time for work on a plan in hand. After a stop, all such work shares a few more seconds."""
        if not self._control.stopped:
            return self._control if self.costed else self._control.finishing(FINISHING_S)
        self._overtime = self._overtime or self._control.finishing(FINISHING_S)
        return self._overtime

    def settles(self, bound: float) -> bool:
        """Whether plans that cost at least this much need not be looked at."""
        scale = self.formulation.scale
        return self.costed is not None and self._control.proves(
            self.cost * scale, min(bound, self.cost) * scale
        )

    def raise_bound(self, bound: float) -> None:
        """Keep a bound on the cost of every plan, if it is the tightest yet."""
        if bound > self.bound and math.isfinite(bound):
            self.bound = bound
            self._control.watch.bound = self.objective_bound

    def offer(self, firsts: Firsts | None) -> float:
        """Cost these outages, keep them if they are the best yet, and return a bound on their cost."""
        if firsts is None:
            return -math.inf
        key = tuple(sorted(firsts.items()))
        if key not in self.tried:
            self.tried[key] = self._cost(firsts, min(self._control.gap / 20, 1e-5), self.cost)
        return self.tried[key]

    def polish(self) -> None:
        """Make the best plan's generation, and so its shadow prices, as exact as the solver allows."""
        if self.costed and self.formulation.squares and self.formulation.case.generates:
            self._cost(self.costed.plan.firsts, 0.0, math.inf)

    def switch_to(self, firsts: Firsts) -> bool:
        """Take these outages in place of the best if they tie with it, and say whether they did."""
        before = self.costed
        self._cost(firsts, 0.0, self.cost + TIE * abs(self.cost), TIE)
        return self.costed is not before

    def _cost(self, firsts: Firsts, precision: float, cutoff: float, allowance: float = 1e-10) -> float:
        matrix, squares = self.formulation.with_outages(firsts), self.formulation.squares
        known = self.costed.dispatch.tangents if self.costed else None
        dispatch = refine(matrix, squares, precision, self.finishing(), known, cutoff=cutoff)
        if not isinstance(dispatch, Refined):
            return math.inf if dispatch is Ending.INFEASIBLE else -math.inf
        self.take(dispatch, allowance)
        return dispatch.bound

    def take(self, dispatch: Refined, allowance: float = 1e-10) -> None:
        """Keep a solution with whole outages, if it passes the check and is no worse than the best."""
        plan = self.formulation.plan(dispatch.values)
        checked = audit(self.formulation.case, plan)
        cost = checked.objective / self._to_objective
        self.latest = dispatch.tangents
        if checked.breaches:
            self.breaches = checked.breaches
        elif cost <= self.cost + allowance * abs(cost):
            self.costed, self.cost = Costed(plan, checked, dispatch), cost
            self._control.watch.best = self._scaled.objective(checked.objective)
