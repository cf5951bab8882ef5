"""The units, stores, lines, load and settings that are to be scheduled."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.schedule.case.constraints import Constraint
from meritbook.problems.schedule.case.markets import Market
from meritbook.problems.schedule.case.network import Line
from meritbook.problems.schedule.case.per_unit import (
    Base,
    Money,
    Power,
    PowerSeries,
    Price,
    PricePerMW,
    PriceSeries,
)
from meritbook.problems.schedule.case.periods import of_periods
from meritbook.problems.schedule.case.reserves import Reserve
from meritbook.problems.schedule.case.storage import Store
from meritbook.solver.matrix import Floats, Indices


@dataclass(frozen=True)
class State:
    """One machine just before period 1."""

    on: bool | None = None  # None: free, or the last period's if the case is cyclic
    hours: float = np.inf  # how long it has been on, or off
    output_mw: Power | None = None
    can_stop: bool = True  # its output and reserve were within the stop limit


@dataclass(frozen=True, eq=False)
class Unit:
    """A row of the Units table. Every figure is for one of its machines."""

    name: str
    fuel: str
    zone: int
    min_mw: Power
    max_mw: Power
    curve: tuple[tuple[Power, Money], ...]  # (MW, cost per h) from Min to Max, without the square
    quadratic_cost: PricePerMW
    variable_cost: Price
    emissions: float  # t/MWh
    start_costs: tuple[tuple[float, Money], ...]  # (from this many hours off, cost); the first from 0
    min_up_h: float
    min_down_h: float
    ramp_up: Power  # MW/h; infinite for none
    ramp_down: Power
    must_run: bool
    holds_reserve: bool
    # One for each machine:
    states: tuple[State, ...]
    energy_limits_mwh: tuple[Power, ...]
    # One for each period:
    available_mw: PowerSeries  # at most Max
    floor_mw: PowerSeries
    start_limit_mw: PowerSeries
    stop_limit_mw: PowerSeries
    committed: Floats  # how many must run; NaN where free
    stop_cost: Money = 0.0
    counted_in: tuple[int, ...] = ()  # the constraints that add it up
    stands_for: int = 1  # in a relaxation: how many machines this one is
    heat: tuple[tuple[Power, Power], ...] = ()  # (MW, GJ per h) at Min and Max; none without a heat rate
    # By period, where they change. The curve and the variable cost are at the horizon's means.
    fuel_price_above_mean: PriceSeries | None = None
    variable_cost_above_mean: PriceSeries | None = None
    has_outages: bool = False
    machines_out: Floats | None = None  # by period, of all the machines of this name
    plant: str = ""  # of which it is a mode
    switch_cost: Money = 0.0
    quick_start: bool = False
    takes_whole_share: bool = False  # under pro rata, its Max stands for no limit and dwarfs the others
    reserves: tuple[int, ...] = ()  # the products that it may give

    @property
    def count(self) -> int:
        return len(self.states)

    @property
    def switches_free(self) -> bool:
        """Neither a start nor a stop costs anything, or binds another mode."""
        return not self.stop_cost and not self.plant and not any(cost for _, cost in self.start_costs)

    @property
    def in_service(self) -> Floats:
        """By period, how many of its machines are not out."""
        out = np.zeros(len(self.floor_mw)) if self.machines_out is None else self.machines_out
        return np.maximum(self.count - out, 0)

    @property
    def costs_vary(self) -> bool:
        return self.fuel_price_above_mean is not None or self.variable_cost_above_mean is not None

    def costs_above_mean(self) -> tuple[Floats, Floats]:
        """By period, what its prices add to each hour on, and to each MWh of output."""
        per_h, per_mwh = np.zeros((2, len(self.floor_mw)))
        if self.fuel_price_above_mean is not None:
            (low_mw, low_gj), (high_mw, high_gj) = self.heat[0], self.heat[-1]
            gj_per_mwh = (high_gj - low_gj) / (high_mw - low_mw) if high_mw > low_mw else 0.0
            per_h += self.fuel_price_above_mean * (low_gj - gj_per_mwh * low_mw)
            per_mwh += self.fuel_price_above_mean * gj_per_mwh
        if self.variable_cost_above_mean is not None:
            per_mwh += self.variable_cost_above_mean
        return per_h, per_mwh


@dataclass(frozen=True, eq=False)
class Case:
    """All that one run of `schedule` is given."""

    horizon: Horizon
    units: tuple[Unit, ...]
    load_mw: PowerSeries  # zones by periods; below zero where it is a net load
    reserve_mw: PowerSeries  # ignored if `reserve_largest_unit`
    zones: tuple[str, ...] = ("",)
    stores: tuple[Store, ...] = ()
    lines: tuple[Line, ...] = ()
    cyclic: bool = False
    reserve_largest_unit: bool = False
    pro_rata: bool = False
    unserved_cost: Price | None = None
    carbon_price: Price = 0.0
    emission_limit_t: Power | None = None
    method: str = "milp"
    all_day_sets: bool = False
    window_h: float | None = None
    look_ahead_h: float | None = None
    gap_is_set: bool = False  # windows prove a gap that was asked for, even the default one
    week_shown: int | None = None
    currency: str = ""
    constraints: tuple[Constraint, ...] = ()
    n_minus_1: bool = False
    markets: tuple[Market, ...] = ()
    reserves: tuple[Reserve, ...] = ()
    base: Base = field(default_factory=Base)  # a window keeps that of the whole horizon

    @property
    def periods(self) -> int:
        return len(self.horizon)

    @cached_property
    def machines(self) -> tuple[slice, ...]:
        """Each unit's rows in a plan."""
        ends = accumulate(unit.count for unit in self.units)
        return tuple(slice(end - unit.count, end) for unit, end in zip(self.units, ends, strict=True))

    @property
    def machine_count(self) -> int:
        return sum(unit.count for unit in self.units)

    @property
    def is_merchant(self) -> bool:
        """With markets and no load, the plan is for profit."""
        return bool(self.markets) and not self.load_mw.any()

    @cached_property
    def plants(self) -> tuple[tuple[int, ...], ...]:
        """The rows of each plant's modes. With a Count, each mode's nth machine belongs to the nth plant."""
        seen, plants = Counter[str](), defaultdict(list)
        for unit, rows in zip(self.units, self.machines, strict=True):
            for row in range(rows.start, rows.stop) if unit.plant else ():
                plants[unit.plant, seen[unit.name]].append(row)
                seen[unit.name] += 1
        return tuple(map(tuple, plants.values()))

    @cached_property
    def smaller_modes(self) -> frozenset[int]:
        """The units that add nothing to the fleet's capacity, since their plant has a larger mode."""
        modes = sorted(
            (at for at, unit in enumerate(self.units) if unit.plant and unit.count),
            key=lambda at: self.units[at].max_mw,
        )
        return frozenset(modes) - set({self.units[at].plant: at for at in modes}.values())

    @property
    def needs_plain_reserve(self) -> bool:
        return self.reserve_largest_unit or bool(self.reserve_mw.any())

    @property
    def reserve_follows_largest_unit(self) -> bool:
        return self.reserve_largest_unit or any(each.largest_unit.any() for each in self.reserves)

    @property
    def reserve_lasting_h(self) -> float:
        """The longest that a store may have to keep up a reserve."""
        plain = any(store.holds_reserve for store in self.stores)
        return max([float(plain), *(each.lasting_h for each in self.reserves if each.stores)])

    def offline_reserves(self, unit: Unit) -> list[int]:
        """The products that a unit's machines may give while they are off."""
        return [index for index in unit.reserves if unit.quick_start and self.reserves[index].offline]

    @property
    def has_commitment(self) -> bool:
        return any(not np.isnan(unit.committed).all() for unit in self.units)

    @property
    def firm_load_mw(self) -> Floats:
        """By period, the system's load less all that may be shed."""
        firm_mw: Floats = (self.load_mw if self.unserved_cost is None else np.minimum(self.load_mw, 0)).sum(
            axis=0
        )
        return firm_mw

    @property
    def other_supply_mw(self) -> float:
        """The most that anything but the units can give at once."""
        return sum(store.discharge_mw for store in self.stores) + sum(each.buy_mw for each in self.markets)

    @property
    def other_demand_mw(self) -> float:
        """The most that anything but the load can take at once."""
        return sum(store.charge_mw for store in self.stores) + sum(each.sell_mw for each in self.markets)

    def take(self, periods: slice | Indices) -> "Case":
        """These periods as a case of their own, with its states, limits and levels as they were."""
        return replace(of_periods(self, periods), cyclic=False)

    def with_commitment(self, counts: Floats) -> "Case":
        """The same with so many of each unit running in each period; NaN leaves it free."""
        units = (replace(unit, committed=row) for unit, row in zip(self.units, counts, strict=True))
        return replace(self, units=tuple(units))

    def with_suitable_base(self) -> "Case":
        """The same, with a base that follows its peak load and its median cost."""
        peak_mw = float((abs(self.load_mw).sum(axis=0) + self.reserve_mw).max(initial=0))
        sizes_mw = [unit.max_mw for unit in self.units] or [store.discharge_mw for store in self.stores]
        peak_mw = peak_mw or _median(sizes_mw or [0.0])
        costs = [cost for unit in self.units if (cost := abs(self.cost_at_max(unit)))]
        costs += [cost for market in self.markets if (cost := float(abs(market.price).mean()))]
        switching = max((max(unit.stop_cost, unit.start_costs[-1][1]) for unit in self.units), default=0.0)
        price = _median(costs) if costs else self.unserved_cost or switching / (peak_mw or 1)
        return replace(self, base=Base.suiting(peak_mw, price))

    def per_unit(self) -> "Case":
        """The same with every figure divided by its base."""
        return replace(self.base.divide(self), base=Base())

    def cost_at_max(self, unit: Unit) -> float:
        """Per MWh at full output, which sets the merit order."""
        extra = unit.variable_cost + self.carbon_price * unit.emissions
        return extra + (
            unit.curve[-1][1] / unit.max_mw + unit.quadratic_cost * unit.max_mw if unit.max_mw else 0
        )

    @cached_property
    def merit_order(self) -> list[int]:
        return sorted(range(len(self.units)), key=lambda index: self.cost_at_max(self.units[index]))


def _median(figures: list[float]) -> float:
    """The upper one. numpy's would import masked arrays on every click."""
    return sorted(figures)[len(figures) // 2]
