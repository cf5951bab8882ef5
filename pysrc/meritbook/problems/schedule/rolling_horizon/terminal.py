"""The end of a stretch, tied to a plan that is already made for the periods after it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from meritbook.problems.schedule.case import Case, Plan, Unit
from meritbook.problems.schedule.rolling_horizon.boundary import Inventory
from meritbook.problems.schedule.rolling_horizon.layout import SLACK_H
from meritbook.solver.matrix import Floats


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
            replace(store, final_most_mwh=max(max_level_mwh, store.final_mwh))
            for store, max_level_mwh in zip(case.stores, self.max_level_mwh.tolist(), strict=True)
        )
        return replace(case, units=tuple(units), stores=tuple(stores))

    def _tie_unit(self, unit: Unit, rows: range, hours: Floats) -> Iterator[Unit]:
        limited = min(unit.start_limit_mw.min(), unit.stop_limit_mw.min()) < unit.max_mw
        remembers = limited or unit.min_up_h or unit.min_down_h or min(unit.ramp_up, unit.ramp_down) < np.inf
        pays_to_switch = unit.stop_cost or any(cost for _, cost in unit.start_costs)
        if not (remembers or pays_to_switch) or all(self.was_on[row] is None for row in rows):
            yield unit
            return
        # A group's Commitment that leaves open which machines run is settled in favour of the later plan.
        rank = np.argsort(np.argsort([not self.was_on[row] for row in rows], kind="stable"))
        for row, state, limit, nth in zip(rows, unit.states, unit.energy_limits_mwh, rank, strict=True):
            committed = np.where(np.isnan(unit.committed), np.nan, nth < unit.committed)
            single = replace(unit, states=(state,), energy_limits_mwh=(limit,), committed=committed)
            yield self._tie_machine(single, row, hours)

    def _tie_machine(self, unit: Unit, row: int, hours: Floats) -> Unit:
        was_on, on = bool(self.was_on[row]), self.later.on[row]
        switches = np.flatnonzero(on != was_on)
        wait_h = unit.min_up_h if was_on else unit.min_down_h
        owed_h = wait_h - self.later_h[: switches[0]].sum() if len(switches) else 0.0
        held = hours.sum() - np.cumsum(hours) < owed_h - SLACK_H
        held[-1] = True
        floor_mw, available_mw = unit.floor_mw.copy(), unit.available_mw.copy()
        if was_on and on[0]:
            output_mw, next_h = self.later.output_mw[row, 0], self.later_h[0]
            least_mw = output_mw + self.later.reserve_mw[row, 0] - unit.ramp_up * next_h
            available_mw[-1] = min(available_mw[-1], output_mw + unit.ramp_down * next_h)
            floor_mw[-1] = max(floor_mw[-1], min(least_mw, available_mw[-1]))
        elif was_on:
            available_mw[-1] = min(available_mw[-1], unit.stop_limit_mw[-1])
        committed = np.where(held & np.isnan(unit.committed), float(was_on), unit.committed)
        return replace(unit, floor_mw=floor_mw, available_mw=available_mw, committed=committed)
