"""An `adequacy` case: a fleet with its stores and lines, its load, and what is asked of it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.common.reliability.risk import Supply
from meritbook.solver.matrix import Floats


class Failure(NamedTuple):
    """How often a machine, a store or a line is out or derated, and for how long."""

    outage_rate: float = 0.0
    repair_h: float = 0.0  # 0: periods are independent
    derated_rate: float = 0.0

    @property
    def chance(self) -> float:
        return min(1.0, self.outage_rate + self.derated_rate)


@dataclass(frozen=True, eq=False)
class Unit(Supply):
    """The machines of one row of Units that have the same planned outages."""

    name: str = ""
    zone: int = 0
    repair_h: float = 0.0
    energy_limit_mwh: float = math.inf  # of each machine

    @property
    def failure(self) -> Failure:
        return Failure(self.outage_rate, self.repair_h, self.derated_rate)


@dataclass(frozen=True, eq=False)
class Store:
    """A store, with its limits and inflow by period."""

    name: str
    zone: int
    charge_mw: Floats
    discharge_mw: Floats
    inflow_mw: Floats
    energy_mwh: float
    initial_mwh: float
    failure: Failure
    efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    min_level_mwh: float = 0.0
    loss_per_h: float = 0.0
    derated_mw: float = 0.0  # for a unit with an Energy limit, which is dispatched as a store


@dataclass(frozen=True, eq=False)
class Line:
    """A link between two zones, with its limits by period."""

    from_zone: int
    to_zone: int
    limit_mw: Floats
    limit_back_mw: Floats
    failure: Failure


class Year(NamedTuple):
    """One of the years of a Load that has several."""

    label: int | str
    periods: slice
    hours: float
    whole: bool  # only whole years count in the mean


class Sampling(NamedTuple):
    """The settings of a simulation."""

    precision: float
    seed: int


@dataclass(frozen=True, eq=False)
class Case:
    """All that is assessed. The exact method has one zone, and no stores or lines."""

    horizon: Horizon
    zone_load_mw: Floats  # by zone and period
    units: tuple[Unit, ...]
    installed_mw: float
    target_h: float
    target_given: bool = False
    zones: tuple[str, ...] = ("",)
    stores: tuple[Store, ...] = ()
    lines: tuple[Line, ...] = ()
    load_uncertainty: float = 0.0
    years: tuple[Year, ...] = ()
    credited: tuple[str, ...] = ()  # the units and stores whose capacity credit is asked for
    sampling: Sampling | None = None  # None for the exact method
    maintenance_plan: bool = False  # whether the outages include those of a `maintain` result

    @property
    def load_mw(self) -> Floats:
        total: Floats = self.zone_load_mw.sum(axis=0)
        return total

    @property
    def hours(self) -> float:
        return float(self.horizon.duration_h.sum())

    @property
    def credited_mw(self) -> float:
        """The most that the credited units and stores give together."""
        given_mw = [unit.units * unit.available_mw for unit in self.units if unit.name in self.credited]
        given_mw += [store.discharge_mw for store in self.stores if store.name in self.credited]
        return float(np.sum(given_mw, axis=0).max())

    def without_credited(self) -> "Case":
        """They stay in the lists and give nothing, so that one seed draws the same outages for the rest."""
        nothing, gone = np.zeros(len(self.horizon)), self.credited
        units = (replace(unit, available_mw=nothing) if unit.name in gone else unit for unit in self.units)
        stores = (
            replace(store, charge_mw=nothing, discharge_mw=nothing) if store.name in gone else store
            for store in self.stores
        )
        return replace(self, units=tuple(units), stores=tuple(stores))
