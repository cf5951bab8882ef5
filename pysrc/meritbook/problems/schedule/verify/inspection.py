"""A plan laid out for checking, machine by machine, and the tolerance that every check uses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from meritbook.problems.schedule.case import Case, Flags, Plan, State, Unit
from meritbook.solver.matrix import Floats

TOLERANCE_MW = 1e-4  # times the case's base
ROUNDING = 1e-14  # of a limit: what floating point loses beside a figure such as 1e9
TOLERANCE_H = 1e-7
PLAN = "The plan"

# Who breaks it, the rule in words, and where it is broken. Periods are the last axis.
Breaches = Iterator[tuple[str, str, Flags]]


@dataclass(frozen=True, eq=False)
class Cost:
    """One part of a plan's cost. The summary and the pages list every part."""

    key: str
    label: str
    amounts: Floats  # a column per period
    by_machine: bool = True  # whether its rows are the machines


class Machine:
    """One machine's part of a plan, by period."""

    def __init__(self, case: Case, plan: Plan, unit: Unit, row: int, nth: int) -> None:
        self.unit, self.state, self.energy_limit_mwh = unit, unit.states[nth], unit.energy_limits_mwh[nth]
        self.on, self.output_mw, self.reserve_mw = plan.on[row], plan.output_mw[row], plan.reserve_mw[row]
        self.cyclic = case.cyclic and self.state.on is None
        self.held_h = _hours_held_at_each_switch(self.on, case.horizon.duration_h, self.state, self.cyclic)
        self.starts: Flags = self.on & (self.held_h >= 0)
        self.stops: Flags = ~self.on & (self.held_h >= 0)  # in the first period off
        self.switches_in = self.switches_out = np.zeros_like(self.on)
        self.modes = [self]  # of its plant
        self._hours = case.horizon.duration_h

    @property
    def none_out(self) -> Flags | bool:
        """Where all its unit's machines are in service. Elsewhere `outages` checks how many run."""
        return True if self.unit.machines_out is None else np.equal(self.unit.machines_out, 0)

    def join(self, modes: list["Machine"]) -> None:
        """Make it one of a plant's modes. Only the whole plant starts and stops."""
        self.modes = modes
        held_h = _hours_held_at_each_switch(self._plant_on, self._hours, self._plant_state, self.cyclic)
        self.switches_in, self.switches_out = self.starts & (held_h < 0), self.stops & (held_h < 0)
        self.starts, self.stops = self.starts & (held_h >= 0), self.stops & (held_h >= 0)
        self.held_h = np.where(self.starts, held_h, self.held_h)

    @property
    def _plant_on(self) -> Flags:
        on: Flags = np.sum([mode.on for mode in self.modes], axis=0) > 0
        return on

    @property
    def _plant_state(self) -> State:
        return min((mode.state for mode in self.modes), key=lambda state: (not state.on, state.hours))

    def past_min_down(self) -> Flags:
        """Where the Min down that followed its plant's last stop is over, as the period begins."""
        begins_h, before = np.cumsum(self._hours) - self._hours, self._plant_state
        past: Flags = np.ones_like(self.on)
        for mode in self.modes:
            stopped_h = np.where(mode.stops, begins_h, -np.inf)
            earlier_h = stopped_h.max() - self._hours.sum() if self.cyclic else -np.inf
            if before.on is False and mode.state.hours == before.hours:
                earlier_h = -before.hours
            since_h = begins_h - np.maximum(np.maximum.accumulate(stopped_h), earlier_h)
            past &= since_h >= mode.unit.min_down_h - TOLERANCE_H
        return past

    def rested(self) -> Flags:
        """Where its whole plant is off and could start."""
        rested: Flags = ~self._plant_on & self.past_min_down()
        return rested


class Inspection:
    """A case and a plan for it."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan, self.hours = case, plan, case.horizon.duration_h
        self.tolerance_mw = TOLERANCE_MW * case.base.mw
        self.machines = [
            Machine(case, plan, unit, rows.start + nth, nth)
            for unit, rows in zip(case.units, case.machines, strict=True)
            for nth in range(unit.count)
        ]
        for rows in case.plants:
            for row in rows:
                self.machines[row].join([self.machines[each] for each in rows])
        # By reserve product, then machine or store, then period.
        holders = len(self.machines) + len(case.stores)
        self.held_mw = plan.product_mw.reshape(len(case.reserves), holders, case.periods)

    def above(self, value: ArrayLike, limit: ArrayLike, scale: float = 1.0) -> Flags:
        """Where a value passes its limit by more than `scale` tolerances. A NaN counts as passing it."""
        allowed = self.tolerance_mw * max(scale, 1.0) + ROUNDING * np.abs(limit)
        return ~np.asarray(np.subtract(value, limit) <= allowed)

    def by_machine(self, figure: Callable[[Unit], float]) -> Floats:
        """A figure of each machine's unit, as a column."""
        return np.array([figure(machine.unit) for machine in self.machines], float)[:, None]


def _hours_held_at_each_switch(on: Flags, hours: Floats, state: State, cyclic: bool) -> Floats:
    """Where a machine starts or stops, how long it had been off or on. Elsewhere -1."""
    before_first = on[-1] if cyclic else on[0] if state.on is None else state.on
    switches = np.flatnonzero(on != np.concatenate(([before_first], on[:-1])))
    held_h = np.full(len(on), -1.0)
    if len(switches):
        times = (np.cumsum(hours) - hours)[switches]
        previous = times[-1] - hours.sum() if cyclic else -state.hours
        held_h[switches] = [later - earlier for earlier, later in pairwise([previous, *times])]
    return held_h
