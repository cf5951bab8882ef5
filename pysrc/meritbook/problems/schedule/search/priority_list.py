"""The priority list: machines ranked by cost at full output, and a quick costing of any set of them.

It sees limits, reserve, Min up and Min down. It does not see ramps, energy limits, stores, lines, modes
or reserve products. Its order is by mean costs.
"""

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.schedule.case import Case, Flags
from meritbook.solver.matrix import Floats

SEGMENTS_PER_SQUARE = 8


class PriorityList:
    """Give it a case in per-unit. Its arrays have a row per machine, cheapest first."""

    def __init__(self, case: Case) -> None:
        self.case = case
        places = [(index, nth) for index in case.merit_order for nth in range(case.units[index].count)]
        self._unit_indices = np.array([index for index, _ in places])
        units = self._units = [case.units[index] for index, _ in places]
        states = [case.units[index].states[nth] for index, nth in places]
        self.undecided = np.array([state.on is None for state in states])
        self.was_on = np.array([bool(state.on) for state in states])
        self.held_h = np.array([state.hours for state in states])
        self.min_up_h = np.array([unit.min_up_h for unit in units])
        self.min_down_h = np.array([unit.min_down_h for unit in units])
        self.memory_h = np.maximum(
            np.maximum(self.min_up_h, self.min_down_h), [u.start_costs[-1][0] for u in units]
        )
        self.stop_cost = np.array([unit.stop_cost for unit in units])
        self._min_mw = np.array([unit.min_mw for unit in units])
        self._max_mw = np.array([unit.max_mw for unit in units])
        self._holds_reserve = np.array([unit.holds_reserve for unit in units])
        self._available_mw = np.array([unit.available_mw for unit in units])
        self._load_mw = case.load_mw.sum(axis=0)
        self._find_forced(np.array([[nth] for _, nth in places]))
        self._cut_into_segments()
        self._costs: dict[tuple[int, bytes], float] = {}

    def _find_forced(self, nth_of_unit: NDArray[np.int_]) -> None:
        hours = self.case.horizon.duration_h
        wait_h = np.where(self.was_on, self.min_up_h, self.min_down_h) - self.held_h
        waiting = np.cumsum(hours) - hours < wait_h[:, None] - 1e-9
        committed = np.array([unit.committed for unit in self._units])
        needed = np.array([unit.must_run | (unit.floor_mw > 0) for unit in self._units])
        self._off = (self._available_mw < self._min_mw[:, None]) | (waiting & ~self.was_on[:, None])
        self._off |= nth_of_unit >= committed
        for machine, unit in enumerate(self._units):
            if unit.machines_out is not None:
                self._off[machine] |= nth_of_unit[machine] >= unit.count - unit.machines_out
        self._on = (needed | (waiting & self.was_on[:, None]) | (nth_of_unit < committed)) & ~self._off

    def _cut_into_segments(self) -> None:
        """All machines' steps of output above Min, cheapest first."""
        segments, at_min = [], []
        for machine, unit in enumerate(self._units):
            outputs, costs = map(np.array, zip(*unit.curve, strict=True))
            edges = (
                np.unique(np.linspace(unit.min_mw, outputs[-1], SEGMENTS_PER_SQUARE + 1))
                if unit.quadratic_cost
                else outputs
            )
            per_mwh = unit.variable_cost + self.case.carbon_price * unit.emissions
            totals = np.interp(edges, outputs, costs) + (per_mwh + unit.quadratic_cost * edges) * edges
            at_min.append(totals[0])
            segments += [
                (*segment, machine)
                for segment in zip(np.diff(totals) / np.diff(edges), edges, edges[1:], strict=False)
            ]
        self._at_min = np.array(at_min)
        self._slope, self._low_mw, self._high_mw, owners = np.array(sorted(segments)).reshape(-1, 4).T
        self._owner = owners.astype(int)
        self._costs_vary = any(unit.costs_vary for unit in self._units)
        if self._costs_vary:
            self._per_h, self._per_mwh = np.stack([unit.costs_above_mean() for unit in self._units], axis=1)

    def within_rules(self, states: Flags, period: int) -> Flags:
        """These states, with the machines that must be on or off in the period set so."""
        allowed: Flags = (states | self._on[:, period]) & ~self._off[:, period]
        return allowed

    def _tops(self, lengths: NDArray[np.int_]) -> Flags:
        return np.arange(len(self._units)) < lengths[:, None]

    def shortest(self, period: int) -> int:
        """How far down the list it takes to cover load and reserve."""
        states = self.within_rules(self._tops(np.arange(len(self._units) + 1)), period)
        spare_mw = states @ self._available_mw[:, period] - self._load_mw[period]
        covers = spare_mw >= self._reserve_mw(states, period) - 1e-9
        return int(covers.argmax()) if covers.any() else len(self._units)

    def near_the_top(self, length: int, spare: int, other_lengths: list[int]) -> Flags:
        """Tops of the list from `length` to a few more, each also with one of its last few left out."""
        lengths = np.arange(length, min(length + spare, len(self._units)) + 1)
        states = [self._tops(np.union1d(lengths, other_lengths))]
        for back in range(2, spare + 3):
            states.append(self._tops(lengths) & (np.arange(len(self._units)) != lengths[:, None] - back))
        return np.vstack(states)

    def commit(self) -> Flags:
        """The shortest top of the list in each period, kept on where Min up or Min down asks."""
        periods = range(self.case.periods)
        tops = self._tops(np.array([self.shortest(period) for period in periods]))
        on = np.array([self.within_rules(tops[period], period) for period in periods]).T
        hours = self.case.horizon.duration_h
        begins_h = np.cumsum(hours) - hours
        for machine, row in enumerate(on):
            was_on, since_h = (
                row[0] if self.undecided[machine] else self.was_on[machine],
                -self.held_h[machine],
            )
            for period, now_h in enumerate(begins_h):
                if was_on and not row[period] and not self._off[machine, period]:
                    wanted_soon = row[period:][
                        begins_h[period:] - now_h < self.min_down_h[machine] - 1e-9
                    ].any()
                    row[period] = wanted_soon or now_h - since_h < self.min_up_h[machine] - 1e-9
                if row[period] != was_on:
                    was_on, since_h = row[period], now_h
        return on

    def counts_by_unit(self, on: Flags) -> Floats:
        """How many of each unit run, by period."""
        counts = np.zeros((len(self.case.units), self.case.periods))
        np.add.at(counts, self._unit_indices, on)
        return counts

    def _reserve_mw(self, on: Flags, period: int) -> Floats:
        need: Floats = (
            (on * self._max_mw).max(axis=-1)
            if self.case.reserve_largest_unit
            else self.case.reserve_mw[period]
        )
        return need

    def running_cost(self, on: Flags, period: int) -> float:
        """The period's cost when these machines are loaded cheapest first. Infinite if they cannot serve."""
        key = (period, on.tobytes())
        if key not in self._costs:
            self._costs[key] = self._dispatch(on, period) * self.case.horizon.duration_h[period]
        return self._costs[key]

    def _dispatch(self, on: Flags, period: int) -> float:
        reserve_mw = float(self._reserve_mw(on, period))
        ceiling_mw = on * self._available_mw[:, period]
        highest_mw = ceiling_mw.sum() - reserve_mw
        if self.case.pro_rata:
            holding_mw = on * self._max_mw * self._holds_reserve
            ceiling_mw = ceiling_mw - holding_mw * reserve_mw / max(holding_mw.sum(), 1e-9)
        shed_mw = max(0.0, self._load_mw[period] - highest_mw)
        above_min_mw = self._load_mw[period] - shed_mw - on @ self._min_mw
        if above_min_mw < -1e-6 or (ceiling_mw < on * self._min_mw - 1e-6).any():
            return np.inf
        if shed_mw > 1e-6 and self.case.unserved_cost is None:
            return np.inf
        widths = np.clip(ceiling_mw[self._owner], self._low_mw, self._high_mw) - self._low_mw
        at_min, slope = self._at_min, self._slope
        if self._costs_vary:
            at_min = at_min + self._per_h[:, period] + self._per_mwh[:, period] * self._min_mw
            slope = slope + self._per_mwh[self._owner, period]
            widths, slope = widths[np.argsort(slope)], np.sort(slope)
        taken = np.clip(above_min_mw - (np.cumsum(widths) - widths), 0, widths)
        return float(on @ at_min + taken @ slope + shed_mw * (self.case.unserved_cost or 0.0))

    def start_cost(self, starting: Flags, off_h: Floats) -> float:
        """What these machines' starts cost after so many hours off."""
        return sum(
            max(step for step in self._units[machine].start_costs if off_h[machine] >= step[0] - 1e-9)[1]
            for machine in np.flatnonzero(starting).tolist()
        )
