"""N-1 security. Its rules are many and few of them bind, so each is added only once a solution breaks it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from meritbook.problems.schedule.model.network import Flows
from meritbook.problems.schedule.model.shift_factors import Topology, topologies
from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Floats, Indices, Mask, Rows

TOLERANCE_MW = 1e-6  # per unit


class Limit(NamedTuple):
    """The limit of a line in a period, after the loss of another. With a `factor` of 0 none is lost."""

    period: int
    line: int
    lost: int
    factor: float
    low_mw: float
    high_mw: float


class Security:
    """-Emergency limit <= flow + outage factor x the lost line's flow <= Emergency limit"""

    def __init__(self, system: System, flows: Flows) -> None:
        case = system.case
        self._system, self._flows = system, flows
        self._topologies = (
            [each for each in topologies(case) if len(each.lines) > 1] if case.n_minus_1 else []
        )
        if self._topologies:
            self._columns = np.array([system.model.columns(each) for each in flows.sent])
            self._forward_mw, self._back_mw = np.swapaxes([line.limits_mw(True) for line in case.lines], 0, 1)

    def __bool__(self) -> bool:
        return bool(self._topologies)

    def worst(self, values: Floats, loading: float = 1.0) -> list[tuple[float, Limit]]:
        """By line and period, the loss that takes it furthest past this share of its limit, and how far."""
        found = []
        for topology, period, excess_mw in self._excesses(values, loading):
            for row in np.flatnonzero(excess_mw.max(axis=1) > TOLERANCE_MW).tolist():
                column = int(excess_mw[row].argmax())
                found.append((float(excess_mw[row, column]), self._limit(topology, period, row, column)))
        return found

    def cuts(self, values: Floats) -> Rows:
        """Rules that this solution breaks; none if it is secure."""
        return self._rows([limit for _, limit in self.worst(values)])

    def nearest(self, values: Floats, count: int) -> Rows:
        """The rules that this solution comes nearest to, so many for each period."""
        limits = []
        for topology, period, excess_mw in self._excesses(values, 1.0):
            excess_mw[~self._can_bind(topology, period)] = -np.inf
            flat = excess_mw.ravel()
            for at in np.argpartition(-flat, min(count, len(flat) - 1))[:count].tolist():
                if flat[at] > -np.inf:
                    limits.append(self._limit(topology, period, *divmod(at, len(topology.lines))))
        return self._rows(limits)

    def write_out(self) -> None:
        """Add to the model every rule that the lines' own limits do not imply, for another solver to read."""
        model, sent = self._system.model, self._flows.sent
        for topology in self._topologies:
            for period in topology.periods.tolist():
                for row, column in np.argwhere(self._can_bind(topology, period)).tolist():
                    _, line, lost, factor, low_mw, high_mw = self._limit(topology, period, row, column)
                    terms = [(sent[line][period], 1.0), (sent[lost][period], factor)]
                    of = (line + 1, "after", lost + 1, period + 1)
                    model.at_most(terms, high_mw, name=("emergency_limit", *of))
                    model.at_least(terms, low_mw, name=("emergency_limit_back", *of))

    def _excesses(self, values: Floats, loading: float) -> Iterator[tuple[Topology, int, Floats]]:
        for topology in self._topologies:
            for period in topology.periods.tolist():
                at = topology.lines, period
                flow_mw = values[self._columns[at]]
                after_mw = flow_mw[:, None] + topology.outage_factors * flow_mw
                excess_mw = np.maximum(
                    after_mw - loading * self._forward_mw[at][:, None],
                    -after_mw - loading * self._back_mw[at][:, None],
                )
                yield topology, period, np.where(np.isnan(excess_mw), -np.inf, excess_mw)

    def _can_bind(self, topology: Topology, period: int) -> Mask:
        sent = [self._flows.sent[line][period] for line in topology.lines]
        most_mw = np.array([max(flow.upBound, -flow.lowBound) for flow in sent])
        limit_mw = np.minimum(self._forward_mw[topology.lines, period], self._back_mw[topology.lines, period])
        can_bind: Mask = most_mw[:, None] + abs(topology.outage_factors) * most_mw > limit_mw[:, None]
        return can_bind

    def _limit(self, topology: Topology, period: int, row: int, column: int) -> Limit:
        line, lost = int(topology.lines[row]), int(topology.lines[column])
        limits_mw = -float(self._back_mw[line, period]), float(self._forward_mw[line, period])
        return Limit(period, line, lost, float(topology.outage_factors[row, column]), *limits_mw)

    def _rows(self, limits: list[Limit]) -> Rows:
        table = np.array(limits, float).reshape(-1, len(Limit._fields))
        places: Indices = table[:, :3].astype(np.intp)
        factors = np.column_stack((np.ones(len(table)), table[:, 3]))
        columns = self._columns[places[:, 1:], places[:, :1]] if limits else places[:, 1:]
        used = factors != 0
        start = np.append(0, np.cumsum(used.sum(axis=1)))
        return Rows(table[:, 4].copy(), table[:, 5].copy(), start, columns[used], factors[used])


def add(system: System, flows: Flows) -> Security:
    """The rules, none of which is in the model yet."""
    return Security(system, flows)
