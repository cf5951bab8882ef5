"""Investment and every year's operation as one programme."""

from collections.abc import Sequence

import numpy as np

from meritbook.problems.mix.case import Case, Plan
from meritbook.problems.mix.model.capacities import FirmFloor, present_value
from meritbook.problems.mix.model.investment import Investment
from meritbook.problems.mix.model.operation import Operation
from meritbook.problems.mix.model.program import Program
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices
from meritbook.solver.model import Statement


class WholeModel:
    """With `sample`, those periods alone stand for the year, which gives an estimate and proves nothing."""

    def __init__(self, case: Case, floors: Sequence[FirmFloor] = (), sample: Indices | None = None) -> None:
        self.program = Program()
        self.investment = Investment(self.program, case, floors)
        periods = np.arange(len(case.horizon)) if sample is None else sample
        hours = case.hours[periods] * (case.hours.sum() / case.hours[periods].sum())
        self.operations = [
            Operation(self.program, case, year, periods, hours, weight)
            for year, weight in enumerate(present_value(case).tolist())
        ]
        for operation, capacity in zip(self.operations, self.investment.capacity, strict=True):
            self._within_capacity(operation, capacity)
            for store, level in enumerate(operation.level):
                operation.begin_at(store, int(level[-1]))
            for budget, used in zip(operation.budgets, operation.usage.tolist(), strict=True):
                self.program.constraint(("at_most", *budget.name), [(used, 1.0)], upper=budget.amount)

    def plan(self, values: Floats) -> Plan:
        """The plan in a solution."""
        years = zip(self.operations, values[self.investment.capacity], strict=True)
        dispatch = tuple(operation.dispatch(values, capacity) for operation, capacity in years)
        return Plan(*self.investment.decisions(values), dispatch)

    def _within_capacity(self, operation: Operation, capacity: Indices) -> None:
        """lower(capacities) <= variable <= upper(capacities)"""
        for each in operation.ranges:
            sides = (
                ("min", each.lower, each.lower.base, np.inf),
                ("max", each.upper, -np.inf, each.upper.base),
            )
            for side, amount, low, high in sides:
                if amount.shares:
                    rows = self.program.constraints((side, *each.name), operation.periods, low, high)
                    self.program.add(rows, each.columns, 1.0)
                    for at, share in amount.shares.items():
                        self.program.add(rows, capacity[at], -share)


def formulate(case: Case, control: Control) -> Statement:
    """The whole model, for the analyst to read or to solve elsewhere."""
    description = (
        "It has every period of every planning year, and its optimum is the least present cost. "
        "Generators of one zone that run at the same cost share a variable."
    )
    if case.lole_limit_h is not None:
        description += " The lole limit is not in it."
    return Statement(WholeModel(case).program.as_model(), description)
