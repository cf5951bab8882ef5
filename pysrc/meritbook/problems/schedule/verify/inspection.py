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
