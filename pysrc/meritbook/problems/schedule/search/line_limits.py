"""The model as the search sees it: a grid with no angles, and only the limits that are found to bind.

With angles, every line is a row and a variable in every period, though few are ever full. Here each island
has one balance, and a monitored limit is one row of shift factors. That is a relaxation, so its bound holds.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from meritbook.problems.schedule.model.formulation import Formulation
from meritbook.problems.schedule.model.security import TOLERANCE_MW, Limit
from meritbook.problems.schedule.model.shift_factors import ZERO_FACTOR, topologies
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine, Solution
from meritbook.solver.matrix import Floats, Matrix, Rows
from meritbook.solver.restrict import restrict

MIN_ZONES = 8  # with fewer, and no contingencies, angles are as fast
MAX_NEW_PER_PERIOD = 4  # the worst overloads; easing them often ends the others
NEARLY_FULL = 0.97  # of a limit, above which a whole commitment may well break it


class MonitoredGrid:
    """The limits that are monitored so far. Without a grid worth reducing, it changes nothing."""

    def __init__(self, formulation: Formulation, matrix: Matrix) -> None:
        case, flows, self._security = formulation.case, formulation.flows, formulation.security
        self._monitored: dict[Limit, None] = {}
        self._topologies = topologies(case) if self._security or len(case.zones) >= MIN_ZONES else []
        if not flows.power_flow_rows or not self._has_shift_factors():
            self._topologies = []
            return
        self._matrix, self._balance_rows = matrix, formulation.balance_rows
        self._flow_columns = np.array([formulation.model.columns(each) for each in flows.sent])
        self._topology_of = {period: each for each in self._topologies for period in each.periods.tolist()}
        self._left_out = np.zeros(len(matrix.cost), bool)
        self._left_out[formulation.model.columns(flows.angles)] = True
        for each in self._topologies:
            self._left_out[self._flow_columns[np.ix_(each.lines, each.periods)]] = True
        self._replaced_rows = np.append(self._balance_rows.ravel(), flows.power_flow_rows)
        self._balances = [matrix.rows.take(rows) for rows in self._balance_rows.T]

    def _has_shift_factors(self) -> bool:
        """Negative reactances can cancel the others out, and then only angles will do."""
        try:
            return all(np.isfinite(each.shift_factors).all() for each in self._topologies)
        except np.linalg.LinAlgError:
            return False

    def __len__(self) -> int:
        return len(self._monitored)

    def reduced(self, matrix: Matrix) -> Matrix:
        """The matrix, with any cuts that it has gained, on the same columns but without the power flow."""
        if not self._topologies:
            return matrix
        on_flows = np.bincount(matrix.rows.row, self._left_out[matrix.rows.column], len(matrix.rows)) > 0
        loose = matrix.without_limits_on(np.append(self._replaced_rows, np.flatnonzero(on_flows)))
        lower, upper = (np.where(self._left_out, 0.0, bound) for bound in (matrix.lower, matrix.upper))
        islands = [
            self._weighted_balance(period, (each.island == zone).astype(float), 0.0, 0.0)
            for period, each in self._topology_of.items()
            for zone in sorted(set(each.island.tolist()))
        ]
        rows = _stacked([*islands, *map(self._row_of, self._monitored)])
        return replace(loose, lower=lower, upper=upper).with_rows(rows)

    def without_flows(self, values: Floats) -> Floats:
        """A solution of the whole model as one of the reduced."""
        return np.where(self._left_out, 0.0, values) if self._topologies else values

    def with_flows(self, values: Floats) -> Floats:
        """A solution of the reduced model, with the flows that it brings about."""
        values = self.without_flows(values)
        for each in self._topologies:
            balances = (self._balances[period] for period in each.periods)
            injected_mw = np.transpose([rows.times(values) - rows.lower for rows in balances])
            values[self._flow_columns[np.ix_(each.lines, each.periods)]] = each.shift_factors @ injected_mw
        return values

    def monitor(self, values: Floats, loading: float = NEARLY_FULL, most: int | None = None) -> list[Limit]:
        """Take on the limits whose flows pass this share of them, and return those that are new."""
        if not self._topologies:
            return []
        columns = self._flow_columns
        low_mw, high_mw = self._matrix.lower[columns], self._matrix.upper[columns]
        excess_mw = np.maximum(values[columns] - loading * high_mw, loading * low_mw - values[columns])
        found = self._security.worst(values, loading)
        for line, at in np.argwhere((excess_mw > TOLERANCE_MW) & self._left_out[columns]).tolist():
            found.append(
                (excess_mw[line, at], Limit(at, line, line, 0.0, low_mw[line, at], high_mw[line, at]))
            )
        by_period: dict[int, list[Limit]] = defaultdict(list)
        for _, limit in sorted(found, reverse=True):
            if limit not in self._monitored:
                by_period[limit.period].append(limit)
        new = [limit for limits in by_period.values() for limit in limits[:most]]
        self._monitored |= dict.fromkeys(new)
        return new

    def screen(self, matrix: Matrix, control: Control) -> None:
        """Find the limits that bind the linear relaxation, which are nearly all that bind the plan."""
        if not self._topologies:
            return
        part = restrict(self.reduced(matrix), np.zeros(len(matrix.cost), bool), matrix.lower)
        if part is None:
            return
        engine = Engine(part.matrix, relaxed=True)
        while (found := engine.solve(control).values) is not None:
            values = self.with_flows(part.whole(found))
            if not (new := self.monitor(values, 1.0, MAX_NEW_PER_PERIOD)):
                self.monitor(values)
                return
            engine.add_rows(part.narrowed(_stacked([self._row_of(limit) for limit in new])))

    def _row_of(self, limit: Limit) -> Rows:
        """sum over zones of (shift factor + outage factor x the lost line's shift factor) x injection"""
        topology = self._topology_of[limit.period]
        own, lost = topology.shift_factors[np.searchsorted(topology.lines, (limit.line, limit.lost))]
        return self._weighted_balance(limit.period, own + limit.factor * lost, limit.low_mw, limit.high_mw)

    def _weighted_balance(self, period: int, weights: Floats, low_mw: float, high_mw: float) -> Rows:
        """low <= sum over zones of weight x (supply - load) <= high"""
        rows = self._balances[period]
        columns, places = np.unique(rows.column, return_inverse=True)
        factors = np.bincount(places, rows.value * weights[rows.row], len(columns)).astype(float)
        used, load_mw = (abs(factors) > 10 * ZERO_FACTOR) & ~self._left_out[columns], weights @ rows.lower
        limits = np.array([low_mw + load_mw]), np.array([high_mw + load_mw])
        return Rows(*limits, np.array([0, used.sum()]), columns[used], factors[used])


def _stacked(singles: list[Rows]) -> Rows:
    lower, upper, column, value = (
        np.concatenate([getattr(row, name) for row in singles])
        for name in ("lower", "upper", "column", "value")
    )
    return Rows(lower, upper, np.cumsum([0, *(len(row.value) for row in singles)]), column, value)


def solve_securely(formulation: Formulation, engine: Engine, control: Control) -> Solution:
    """Solve a whole model, adding each contingency that a solution breaks. For all but the main search."""
    found = engine.solve(control)
    while formulation.security and found.values is not None:
        if not len(cuts := formulation.security.cuts(found.values)):
            break
        engine.add_rows(cuts)
        found = engine.solve(control)
    return found
