"""The subproblems: each year cut into blocks of periods, which run apart once their ends are given."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.mix.case import Case, Dispatch
from meritbook.problems.mix.model.operation import Operation
from meritbook.problems.mix.model.program import Program
from meritbook.problems.mix.search.scaling import Base, ScaledEngine
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Options, Solution
from meritbook.solver.matrix import Floats, Indices

PENALTY = 2.0  # times the unserved cost, for missing a level or for a surplus that nothing can take
MAX_BLOCK_PERIODS = 168
BLOCKS_WANTED = 13  # in a short horizon
# Presolve would drop the basis, and the numbers are scaled already.
_OPTIONS: Options = {"presolve": "off", "simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": 1}


@dataclass(frozen=True, eq=False)
class Cut:
    """A block's least cost + prices x usage at one point, and its slopes there."""

    cost: float  # without the prices
    usage: Floats  # by budget
    by_capacity: Floats
    by_start: Floats  # by store
    by_end: Floats


def block_spans(case: Case) -> list[Indices]:
    """The periods of each block: whole days where there are days, and a week of hours at most."""
    count, a_day = len(case.horizon), max(1, round(24 / case.horizon.duration_h.mean()))
    size = a_day * max(1, min(count // BLOCKS_WANTED, MAX_BLOCK_PERIODS) // a_day)
    return np.split(np.arange(count), np.arange(size, count - size // 2, size))


class Block:
    """One block of one year. It stays in HiGHS, so each solve begins from the last one's basis."""

    def __init__(self, case: Case, year: int, periods: Indices, base: Base) -> None:
        program = Program()
        self._operation = operation = Operation(program, case, year, periods, case.hours[periods])
        penalty = PENALTY * max(case.unserved_cost, 1000 * base.price) * case.year_scale
        ends, slack = [], list[tuple[str, Indices, Floats | float]]()
        for at, store in enumerate(case.stores):
            start, end = (program.variable((side, store.name)) for side in ("start_level", "end_level"))
            operation.begin_at(at, start)
            ends.append((start, end))
            cost = penalty / store.efficiency
            short, over = (program.variable((side, store.name), cost=cost) for side in ("short", "over"))
            terms = [(int(operation.level[at][-1]), 1.0), (short, 1.0), (over, -1.0), (end, -1.0)]
            program.constraint(("ends_at", store.name), terms, 0, 0)
            if store.min_discharge_mw or store.min_level_mwh:
                slack.append((store.name, operation.storage_rows[at], cost))
        must_run = any(unit.floor.any() for unit in case.generators) or any(
            s.min_discharge_mw for s in case.stores
        )
        if must_run or (case.load_mw < 0).any():
            cost_by_period = penalty * case.horizon.duration_h[periods]
            slack += [(zone, operation.balance[at], cost_by_period) for at, zone in enumerate(case.zones)]
        for name, rows, price in slack:
            program.add(rows, program.variables(("slack", name), periods, cost=price), -1.0)
        self._ends = np.array(ends, np.intp).reshape(-1, 2).T
        self._matrix = program.compile()
        self._engine = ScaledEngine(self._matrix, base, float(case.hours.mean()), options=_OPTIONS)
        self._columns = np.concatenate([*(each.columns for each in operation.ranges), self._ends.ravel()])

    def least_cost(self, most_capacity: Floats) -> float:
        """A floor under the block's cost, whatever is built."""
        matrix = self._matrix
        upper = matrix.upper.copy()
        for each in self._operation.ranges:
            upper[each.columns] = each.upper.at(most_capacity)
        earning = matrix.cost < 0
        return float(matrix.cost[earning] @ upper[earning])

    def cut(
        self, capacity: Floats, start: Floats, end: Floats, prices: Floats, control: Control
    ) -> Cut | None:
        """Run the block with a price on each budget. None if the solve was stopped."""
        found = self._solve(capacity, start, end, prices, np.inf, control)
        if found.ending is not Ending.SOLVED or found.values is None or found.duals is None:
            return None
        rows, cost = self._matrix.rows, self._matrix.cost
        reduced = cost - np.bincount(rows.column, rows.value * found.duals[rows.row], len(cost))
        slopes = np.zeros(len(capacity))
        for each in self._operation.ranges:
            own = reduced[each.columns]
            for amount, gain in ((each.lower, np.maximum(own, 0)), (each.upper, np.minimum(own, 0))):
                for at, share in amount.shares.items():
                    slopes[at] += share @ gain
        usage = found.values[self._operation.usage]
        return Cut(found.objective - float(prices @ usage), usage, slopes, *reduced[self._ends])

    def dispatch(
        self, capacity: Floats, start: Floats, end: Floats, allowed: Floats, control: Control
    ) -> Dispatch | None:
        """Run the block within its part of each budget. None if it cannot be, or the solve was stopped."""
        found = self._solve(capacity, start, end, np.zeros(len(allowed)), allowed, control)
        if found.ending is not Ending.SOLVED or found.values is None:
            return None
        return self._operation.dispatch(found.values, capacity)

    def _solve(
        self,
        capacity: Floats,
        start: Floats,
        end: Floats,
        prices: Floats,
        allowed: Floats | float,
        control: Control,
    ) -> Solution:
        engine, operation = self._engine, self._operation
        lower = np.concatenate([*(each.lower.at(capacity) for each in operation.ranges), start, end])
        upper = np.concatenate([*(each.upper.at(capacity) for each in operation.ranges), start, end])
        engine.set_bounds(self._columns, lower, upper)
        engine.set_bounds(operation.usage, -np.inf, allowed)
        engine.set_costs(operation.usage, prices)
        return engine.solve(control)
