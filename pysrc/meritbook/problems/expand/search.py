"""The best verified plan so far and the best bound, whichever model they came from."""

import math
from dataclasses import replace

from meritbook.errors import refuse_unverified
from meritbook.problems.expand.case import Case, Counts, Plan, Running
from meritbook.problems.expand.model.operation import operate
from meritbook.problems.expand.verify import Audit
from meritbook.solver.control import Control

COSTING_S = 5.0  # kept back from the time limit, to cost the last plan
FINISHING_S = 2.0  # allowed past it


class Search:
    def __init__(self, case: Case, control: Control) -> None:
        self.case, self.control = case, control
        self.best: Audit | None = None
        self.latest: Audit | None = None  # valid or not
        self.bound = 0.0  # no cost is negative
        self._audits: dict[Plan, Audit] = {}
        self._operations: dict[tuple[int, tuple[Counts, ...]], tuple[list[list[Running]], float]] = {}

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def done(self) -> bool:
        return self.control.stopped or (self.best is not None and self.control.proves(self.cost, self.bound))

    def leaving_time(self, share: float = 1.0, gap: float | None = None) -> Control:
        """For a model's solve: that share of the time left, less what it takes to cost its plan."""
        left_s = self.control.remaining_s
        limited = self.control.within(share * (left_s - min(0.1 * left_s, COSTING_S)))
        return limited if gap is None else replace(limited, gap=gap)

    def offer(self, plan: Plan) -> Audit:
        """Run the plan's fleet at least cost, check it, and keep it if it is the best."""
        if plan not in self._audits:
            audit = self._audits[plan] = Audit(self.case, plan, [run for run, _ in self._operated(plan)])
            refuse_unverified(audit.faults)
            if not audit.shortfalls and audit.cost < self.cost:
                self.best, self.control.watch.best = audit, audit.cost
                self.prove(self.bound)
        self.latest = self._audits[plan]
        return self.latest

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        if self.bound > self.cost + 1e-5 * max(self.cost, 1.0):
            refuse_unverified(["The solver's bound is above the cost of a valid plan."])
        self.control.watch.bound = self.bound = min(self.bound, self.cost)

    def show_bound(self, bound: float) -> None:
        """Progress from within a solve."""
        self.control.watch.bound = min(max(self.bound, bound), self.cost)

    def least_cost_of(self, audit: Audit) -> float:
        """A bound on this plan's cost, however its units are run."""
        if self.case.mode == "system":
            return audit.cost
        running = zip(self.case.years, self._operated(audit.plan), strict=True)
        owning = sum(audit.costs[kind] for kind in ("install", "extend", "decommission", "fixed"))
        return min(audit.cost, owning + sum(year.weight * bound for year, (_, bound) in running))

    def _operated(self, plan: Plan) -> list[tuple[list[list[Running]], float]]:
        if self.case.mode == "system":
            return []
        late = self.control.remaining_s < FINISHING_S
        control = replace(
            self.control.finishing(FINISHING_S) if late else self.control, gap=self.control.gap / 20
        )
        keys = [(at, self.case.fleet(plan, at)) for at in range(len(self.case.years))]
        for at, fleet in keys:
            if (at, fleet) not in self._operations:
                self._operations[at, fleet] = operate(self.case, self.case.years[at], fleet, control)
        return [self._operations[key] for key in keys]
