"""The DC power flow as matrices: shift factors, and line outage distribution factors."""

from functools import cached_property

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.solver.matrix import Floats, Indices, Mask

ZERO_FACTOR = 1e-10
MIN_DETOUR = (
    1e-7  # the share of a line's flow that has another way to go; with less, its loss splits the grid
)


class Topology:
    """The lines that obey the power flow, in the periods in which just those do."""

    def __init__(self, case: Case, closed: Mask, periods: Indices) -> None:
        self.lines: Indices = np.flatnonzero(closed)
        self.periods = periods
        lines = [case.lines[at] for at in self.lines]
        self._sources, self._targets = [line.source for line in lines], [line.target for line in lines]
        self._susceptances = np.array([1 / (line.reactance or 1) for line in lines])
        # Each zone's island goes by the first of its zones, which is the reference for its angles.
        self.island: Indices = np.arange(len(case.zones))
        for line in lines:
            ends = self.island[[line.source, line.target]]
            self.island[self.island == ends.max()] = ends.min()

    @cached_property
    def shift_factors(self) -> Floats:
        """Lines by zones: the flow for each MW put in at a zone and taken out at its island's reference."""
        incidence, rows = np.zeros((len(self.lines), len(self.island))), np.arange(len(self.lines))
        incidence[rows, self._sources], incidence[rows, self._targets] = 1, -1
        free = self.island != np.arange(len(self.island))
        flow_per_angle = self._susceptances[:, None] * incidence[:, free]
        factors = np.zeros_like(incidence)
        factors[:, free] = np.linalg.solve(incidence[:, free].T @ flow_per_angle, flow_per_angle.T).T
        return np.where(abs(factors) > ZERO_FACTOR, factors, 0.0)

    @cached_property
    def outage_factors(self) -> Floats:
        """Lines by lines: the share of the column's flow that the row takes on when the column is lost.

        It is NaN for a line's own loss, and for a loss that would split its island.
        """
        transfer = self.shift_factors[:, self._sources] - self.shift_factors[:, self._targets]
        detour = 1 - np.diag(transfer)
        factors: Floats = transfer / np.where(abs(detour) > MIN_DETOUR, detour, np.nan)
        factors[abs(factors) < ZERO_FACTOR] = 0.0
        np.fill_diagonal(factors, np.nan)
        return factors


def topologies(case: Case) -> list[Topology]:
    """One for each way in which outages leave the lines."""
    closed = np.array([line.obeys_power_flow for line in case.lines], bool).reshape(-1, case.periods)
    periods: dict[bytes, list[int]] = {}
    for period, column in enumerate(closed.T):
        periods.setdefault(column.tobytes(), []).append(period)
    return [Topology(case, closed[:, its[0]], np.array(its)) for its in periods.values()]
