"""A scheduling problem as typed inputs, and a plan for it.

A *unit* is a row of the Units table. A *machine* is one of the `count` identical units in that row.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.common.horizon import Horizon
from meritbook.solver.matrix import Floats


@dataclass(frozen=True)
class State:
    """One machine just before period 1."""

    on: bool | None = None  # None: free, or the last period's if the case is cyclic
    hours: float = np.inf  # how long it has been on, or off
    output_mw: float | None = None
    can_stop: bool = True  # its output and reserve were within the stop limit


@dataclass(frozen=True, eq=False)
class Unit:
    name: str
    fuel: str
    zone: int
    min_mw: float
    max_mw: float
    curve: tuple[tuple[float, float], ...]  # (MW, cost per h) from Min to Max, without the square
    quadratic_cost: float
    variable_cost: float
    emissions: float  # t/MWh
    start_costs: tuple[tuple[float, float], ...]  # (from this many hours off, cost); the first from 0
    min_up_h: float
    min_down_h: float
    ramp_up: float  # MW/h; infinite for none
    ramp_down: float
    must_run: bool
    holds_reserve: bool
    # One for each machine:
    states: tuple[State, ...]
    energy_limits_mwh: tuple[float, ...]
    # One for each period:
    available_mw: Floats  # at most Max
    floor_mw: Floats
    start_limit_mw: Floats
    stop_limit_mw: Floats
    committed: Floats  # how many must run; NaN where free
    stop_cost: float = 0.0

    @property
    def count(self) -> int:
        return len(self.states)

    @property
    def switches_free(self) -> bool:
        """Neither a start nor a stop costs anything."""
        return not self.stop_cost and not any(cost for _, cost in self.start_costs)


@dataclass(frozen=True, eq=False)
class Store:
    name: str
    zone: int
    charge_mw: float
    discharge_mw: float
    energy_mwh: float
    efficiency: float
    initial_mwh: float
    final_mwh: float
    inflow_mw: Floats
    final_most_mwh: float = np.inf  # for a piece of a horizon that must hand over a given level


@dataclass(frozen=True)
class Line:
    source: int
    target: int
    limit_mw: float
    reactance: float | None


@dataclass(frozen=True, eq=False)
class Case:
    horizon: Horizon
    units: tuple[Unit, ...]
    load_mw: Floats  # zones by periods
    reserve_mw: Floats  # ignored if `reserve_largest_unit`
    zones: tuple[str, ...] = ("",)
    stores: tuple[Store, ...] = ()
    lines: tuple[Line, ...] = ()
    cyclic: bool = False
    reserve_largest_unit: bool = False
    pro_rata: bool = False
    unserved_cost: float | None = None
    carbon_price: float = 0.0
    emission_limit_t: float | None = None
    method: str = "milp"
    all_day_sets: bool = False
    window_h: float | None = None
    look_ahead_h: float | None = None
    week_shown: int | None = None
    currency: str = ""

    @property
    def periods(self) -> int:
        return len(self.horizon)

    @cached_property
    def machines(self) -> tuple[slice, ...]:
        """Each unit's rows in a plan."""
        ends = accumulate(unit.count for unit in self.units)
        return tuple(slice(end - unit.count, end) for unit, end in zip(self.units, ends, strict=True))

    @property
    def has_commitment(self) -> bool:
        return any(not np.isnan(unit.committed).all() for unit in self.units)

    def cost_at_max(self, unit: Unit) -> float:
        """Per MWh at full output, which sets the merit order."""
        extra = unit.variable_cost + self.carbon_price * unit.emissions
        return extra + (
            unit.curve[-1][1] / unit.max_mw + unit.quadratic_cost * unit.max_mw if unit.max_mw else 0
        )

    @cached_property
    def merit_order(self) -> list[int]:
        return sorted(range(len(self.units)), key=lambda index: self.cost_at_max(self.units[index]))


@dataclass(frozen=True, eq=False)
class Plan:
    """Every array has a column per period."""

    on: NDArray[np.bool_]  # a row per machine
    output_mw: Floats
    reserve_mw: Floats
    unserved_mw: Floats  # a row per zone
    charge_mw: Floats  # a row per store
    discharge_mw: Floats
    spill_mw: Floats
    flow_mw: Floats  # a row per line
