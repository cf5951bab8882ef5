"""A `maintain` case and its plan. Periods count from 0 here, and from 1 wherever a user sees them."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from enum import StrEnum
from functools import cached_property

import numpy as np

from meritbook.solver.matrix import Floats

Firsts = dict[int, int]  # each maintained unit's index, to the first period of its outage


class Objective(StrEnum):
    """What the plan is chosen for."""

    PROFIT = "profit"
    COST = "cost"
    LEVEL_RESERVE = "level reserve"


class Measure(StrEnum):
    """What a row of the Limits table puts a limit on."""

    ENERGY = "energy"
    HOURS = "hours"
    SHARE = "share"
    EMISSIONS = "emissions"
    CAPACITY = "capacity"
    OUTAGES = "outages"

    @property
    def on_energy(self) -> bool:
        return self not in (Measure.CAPACITY, Measure.OUTAGES)


@dataclass(frozen=True)
class Unit:
    """One machine, with its costs and its outage."""

    name: str
    max_mw: float
    company: str
    fuel: str
    availability: float
    variable_cost: float
    emissions: float
    length: int  # of its outage
    earliest: int
    latest: int  # never so late that the outage would pass the horizon's end
    crew: tuple[float, ...]  # one for each period of the outage
    bonus: float
    bonus_limit_mwh: float
    given: int | None = None  # the first period of its outage in the analyst's Plan
    group: str = ""  # its row of Units
    outage_rate: float = 0.0

    @property
    def available_mw(self) -> float:
        return self.max_mw * self.availability

    @property
    def firsts(self) -> range:
        """The periods in which its outage may begin."""
        return (
            range(self.earliest, self.latest + 1) if self.given is None else range(self.given, self.given + 1)
        )


@dataclass(frozen=True, eq=False)
class Periods:
    """Figures that the objective does not need may be NaN."""

    labels: tuple[str, ...]
    duration_h: Floats
    energy_mwh: Floats
    peak_mw: Floats
    price_at_peak: Floats
    price_slope: Floats
    crew_limit: Floats
    derived: bool = False  # from an hourly Load table
    edges: tuple[datetime, ...] = ()  # if dated: when each period begins, and when the last ends
    hourly: tuple[Floats, Floats] | None = None  # Load's MW and hours, if it covers the same time

    def __len__(self) -> int:
        return len(self.labels)

    def days(self, span: range) -> tuple[datetime, datetime]:
        """The first and the last day of a run of dated periods."""
        first, last = self.edges[span.start], self.edges[span.stop] - timedelta(seconds=1)
        return datetime.combine(first, time()), datetime.combine(last, time())

    @property
    def mean_mw(self) -> Floats:
        return self.energy_mwh / self.duration_h

    @property
    def priced(self) -> bool:
        return not np.isnan(self.price_at_peak).any()


@dataclass(frozen=True, eq=False)
class Limit:
    """A Min, a Max or both on a measure of some units. With no penalty it is hard."""

    name: str
    measure: Measure
    units: tuple[int, ...]
    spans: tuple[range, ...]  # it holds over each of these
    low: float = -math.inf
    high: float = math.inf
    penalty: float | None = None


@dataclass(frozen=True, eq=False)
class Case:
    """A fleet, its periods and limits, and what to optimise."""

    units: tuple[Unit, ...]
    periods: Periods
    limits: tuple[Limit, ...]
    objective: Objective
    reserve_margin: float
    currency: str

    @cached_property
    def maintained(self) -> list[int]:
        return [index for index, unit in enumerate(self.units) if unit.length]

    @cached_property
    def max_mw(self) -> Floats:
        return np.array([unit.max_mw for unit in self.units], float)

    @cached_property
    def fleet_mw(self) -> float:
        return sum(unit.max_mw for unit in self.units)

    @property
    def required_mw(self) -> Floats:
        return (1 + self.reserve_margin) * self.periods.peak_mw

    @property
    def has_outage_rates(self) -> bool:
        return any(unit.outage_rate for unit in self.units)

    @property
    def generates(self) -> bool:
        return self.objective is not Objective.LEVEL_RESERVE

    @property
    def sign(self) -> int:
        """The objective times this is to be made small."""
        return -1 if self.objective is Objective.PROFIT else 1

    @property
    def has_plan(self) -> bool:
        return any(unit.given is not None for unit in self.units)

    def without_plan(self) -> "Case":
        """The same case with every outage free to move."""
        return replace(self, units=tuple(replace(unit, given=None) for unit in self.units))


@dataclass(frozen=True, eq=False)
class Plan:
    """When each outage begins, and what each unit gives."""

    firsts: Firsts
    energy_mwh: Floats  # by unit and period; zero when the reserve is levelled
