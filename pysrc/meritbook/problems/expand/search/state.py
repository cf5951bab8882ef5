"""The best verified plan so far and the best bound, whichever model they came from."""

import math
from dataclasses import replace

from meritbook.errors import refuse_unverified
from meritbook.problems.expand.case import Case, Fleet, Plan
from meritbook.problems.expand.explain import explain
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.search.operation import Operated, operate
from meritbook.problems.expand.search.scaling import Bases
from meritbook.problems.expand.verify.audit import Audit
from meritbook.solver.control import HIGHS, Control
from meritbook.solver.engine import Ending, Engine

COSTING_S = 5.0  # kept back from the time limit, to cost the last plan
FINISHING_S = 2.0  # allowed past it


class Search:
    """`case` and all figures here are per unit of `bases`."""

    def __init__(self, case: Case, bases: Bases, control: Control) -> None:
        self.case, self.bases, self.control = case, bases, control
        self.best: Audit | None = None
        self.latest: Audit | None = None  # valid or not
        self.bound = 0.0  # no cost is negative
        self._audits: dict[Plan, Audit] = {}
        self._operations: dict[tuple[int, Fleet], Operated] = {}

    @classmethod
    def of(cls, case: Case, control: Control) -> "Search":
        """A new search for a case that is in the analyst's units."""
        bases = Bases.of(case)
        return cls(bases.scaled(case), bases, control)

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def done(self) -> bool:
        return self.control.stopped or (self.best is not None and self.control.proves(self.cost, self.bound))

    def budget(self, share: float = 1.0, gap: float | None = None) -> Control:
        """For a model's solve: that share of the time left, less what it takes to cost its plan."""
        left_s = self.control.remaining_s
        limited = self.control.within(share * (left_s - min(0.1 * left_s, COSTING_S)))
        return limited if gap is None else replace(limited, gap=gap)

    def finishing(self) -> Control:
        """For work on a plan in hand, which gets a little time even past the limit."""
        return self.control.finishing(FINISHING_S) if self.control.remaining_s < FINISHING_S else self.control

    def solve(self, investment: Investment, control: Control) -> None:
        """Take a plan and a bound from a model that rules out no valid plan and overprices none."""
        found = Engine(investment.model.compile()).solve(control, on_bound=self.show_bound)
        if found.ending is Ending.INFEASIBLE:
            raise explain(investment, self.control)
        if found.values is not None:
            self.offer(investment.plan(found.values))
        self.raise_bound(found.bound)

    def offer(self, plan: Plan) -> Audit:
        """Run the plan's fleet at least cost, check it, and keep it if it is the best."""
        if plan not in self._audits:
            operation = [runs for runs, _ in self.operated(plan).values()]
            audit = self._audits[plan] = Audit(self.case, plan, operation)
            refuse_unverified(audit.faults)
            if not audit.shortfalls and audit.cost < self.cost:
                self.best, self.control.watch.best = audit, audit.cost * self.bases.money
                self.raise_bound(self.bound)
        self.latest = self._audits[plan]
        return self.latest

    def raise_bound(self, bound: float) -> None:
        """Take note that no valid plan costs less."""
        self.bound = max(self.bound, bound)
        if self.bound > self.cost + 1e-5 * max(self.cost, 1.0):
            refuse_unverified(["The solver's bound is above the cost of a valid plan."])
        self.bound = min(self.bound, self.cost)
        self.show_bound(self.bound)

    def show_bound(self, bound: float) -> None:
        """Progress from within a solve."""
        self.control.watch.bound = min(max(self.bound, bound), self.cost) * self.bases.money

    def least_cost_of(self, audit: Audit) -> float:
        """A bound on this plan's cost, however its units are run."""
        if self.case.mode == "system":
            return audit.cost
        owning = sum(audit.costs[kind] for kind in ("install", "extend", "decommission", "fixed"))
        running = sum(
            self.case.years[y].weight * bound for y, (_, bound) in self.operated(audit.plan).items()
        )
        return min(audit.cost, owning + running)

    def operated(self, plan: Plan, years: list[int] | None = None) -> dict[int, Operated]:
        """The plan's fleet run at least cost in those years, or in all. Empty under `system`."""
        if self.case.mode == "system":
            return {}
        # Starting another solver would take far longer than one of these small models does.
        control = replace(self.finishing(), gap=self.control.gap / 20, solver=HIGHS)
        fleets = [(y, self.case.fleet(plan, y)) for y in years or range(len(self.case.years))]
        for y, fleet in fleets:
            if (y, fleet) not in self._operations:
                self._operations[y, fleet] = operate(self.case, self.case.years[y], fleet, control)
        return {y: self._operations[y, fleet] for y, fleet in fleets}
