"""The end of a stretch, tied to a plan that is already made for the periods after it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from meritbook.problems.schedule.case import Case, Plan, Unit
from meritbook.problems.schedule.rolling_horizon.boundary import Inventory
from meritbook.problems.schedule.rolling_horizon.layout import SLACK_H
from meritbook.problems.schedule.rolling_horizon.subproblem import single_machines
from meritbook.solver.matrix import Floats, Mask


@dataclass(frozen=True, eq=False)
class TerminalCondition:
    """What the later plan counts on."""

    period: int  # the stretch ends before this one
    was_on: tuple[bool | None, ...]  # each machine in the stretch's last period; None for either way
    later: Plan
    later_h: Floats
    kept: Inventory
    max_level_mwh: Floats  # by store: any more would make it overflow later

    def tie(self, case: Case) -> Case:
        """The stretch, with rules added so that any plan of it leads into the later one."""
        units = [
            part
            for unit, rows in zip(case.units, case.machines, strict=True)
            for part in self._tie_unit(unit, range(rows.start, rows.stop), case.horizon.duration_h)
        ]
        stores = (
            replace(store, max_final_mwh=max(min(max_level_mwh, store.max_final_mwh), store.final_mwh))
            for store, max_level_mwh in zip(case.stores, self.max_level_mwh.tolist(), strict=True)
        )
        return replace(case, units=tuple(units), stores=tuple(stores))

    def _tie_unit(self, unit: Unit, rows: range, hours: Floats) -> Iterator[Unit]:
        limited = min(unit.start_limit_mw.min(), unit.stop_limit_mw.min()) < unit.max_mw
        remembers = limited or unit.min_up_h or unit.min_down_h or min(unit.ramp_up, unit.ramp_down) < np.inf
        if (unit.switches_free and not remembers) or all(self.was_on[row] is None for row in rows):
            yield unit
            return
        # A group's Commitment that leaves open which machines run is settled in favour of the later plan.
        rank = np.argsort(np.argsort([not self.was_on[row] for row in rows], kind="stable"))
        committed = np.where(np.isnan(unit.committed), np.nan, rank[:, None] < unit.committed)
        for row, machine in zip(rows, single_machines(unit, committed), strict=True):
            yield self._tie_machine(machine, row, hours)

    def _tie_machine(self, unit: Unit, row: int, hours: Floats) -> Unit:
        floor_mw, available_mw = unit.floor_mw.copy(), unit.available_mw.copy()
        floor_mw[-1], available_mw[-1] = self._last_output_mw(unit, row)
        held = self._held(unit, row, hours) & np.isnan(unit.committed)
        committed = np.where(held, float(bool(self.was_on[row])), unit.committed)
        return replace(unit, floor_mw=floor_mw, available_mw=available_mw, committed=committed)

    def _held(self, unit: Unit, row: int, hours: Floats) -> Mask:
        """on(t) = was_on in the last period, and for Min up (or down) before the later plan's first switch"""
        was_on = bool(self.was_on[row])
        switches = np.flatnonzero(self.later.on[row] != was_on)
        wait_h = unit.min_up_h if was_on else unit.min_down_h
        owed_h = wait_h - self.later_h[: switches[0]].sum() if len(switches) else 0.0
        held: Mask = hours.sum() - np.cumsum(hours) < owed_h - SLACK_H
        held[-1] = True
        return held

    def _last_output_mw(self, unit: Unit, row: int) -> tuple[float, float]:
        """next output + reserve - Ramp up x duration <= output <= next output + Ramp down x duration

        If the later plan begins with a stop, output <= Stop limit instead.
        """
        low_mw, high_mw = unit.floor_mw[-1], unit.available_mw[-1]
        if not self.was_on[row]:
            return low_mw, high_mw
        if not self.later.on[row, 0]:
            return low_mw, min(high_mw, unit.stop_limit_mw[-1])
        next_mw, next_h = self.later.output_mw[row, 0], self.later_h[0]
        high_mw = min(high_mw, next_mw + unit.ramp_down * next_h)
        return max(
            low_mw, min(next_mw + self.later.reserve_mw[row, 0] - unit.ramp_up * next_h, high_mw)
        ), high_mw
