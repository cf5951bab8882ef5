"""An expansion problem as typed inputs, and a plan for it. In code, years count from 0."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from meritbook.solver.matrix import Floats

Mode = Literal["station", "none", "system"]
Counts = tuple[int, ...]  # a station's units, by its sizes


@dataclass(frozen=True)
class Size:
    size_mw: float
    install_cost: float
    start_cost: float
    fixed_cost: float
    extension_cost: float
    decommission_cost: float


@dataclass(frozen=True)
class Station:
    name: str
    region: str
    technology: str
    sizes: tuple[Size, ...]  # rising
    max_new_units: int
    reliability: float
    fuel_cost: float
    min_load: float
    lifetime: int


class Existing(NamedTuple):
    station: int
    size: int
    last_year: int


@dataclass(frozen=True, eq=False)
class Year:
    label: int
    weight: float  # the discount factor
    seasons: tuple[str, ...]
    hours: Floats
    load_mw: Floats
    # What peak and loss of load are judged on: the hourly load if there is one, else the seasons.
    curve_hours: Floats
    curve_mw: Floats

    @property
    def peak_mw(self) -> float:
        return float(self.curve_mw.max())


class Unit(NamedTuple):
    """A unit's place in a plan: the years it serves, and which row of Existing it is, if any."""

    station: int
    size: int
    first_year: int
    end_year: int  # the first in which it no longer serves
    existing: int | None = None


Plan = tuple[Unit, ...]


class Running(NamedTuple):
    """What a station does in a season."""

    units: Counts
    output_mw: float  # expected


Operation = list[list[list[Running]]]  # by year, season and station; empty under `system`


@dataclass(frozen=True, eq=False)
class Case:
    stations: tuple[Station, ...]
    existing: tuple[Existing, ...]
    years: tuple[Year, ...]
    mode: Mode
    unmet_penalty: float
    downtime_penalty: float = 0.0
    reserve_margin: float | None = None
    lole_limit_h: float | None = None
    given: Plan | None = None
    compare: bool = False
    currency: str = ""
    hourly: bool = False  # the years come from a Load table

    def under(self, mode: Mode) -> "Case":
        """The same case in another mode, free of any given plan."""
        return replace(
            self, mode=mode, given=None, lole_limit_h=self.lole_limit_h if mode == "system" else None
        )

    def working_chance(self, station: Station) -> float:
        return 1.0 if self.mode == "none" else station.reliability

    def size_of(self, unit: Unit | Existing) -> Size:
        return self.stations[unit.station].sizes[unit.size]

    @cached_property
    def merit_order(self) -> list[int]:
        return sorted(range(len(self.stations)), key=lambda at: self.stations[at].fuel_cost)

    def fleet(self, plan: Plan, year: int) -> tuple[Counts, ...]:
        """Each station's serving units."""
        counts = [[0] * len(station.sizes) for station in self.stations]
        for unit in plan:
            counts[unit.station][unit.size] += unit.first_year <= year < unit.end_year
        return tuple(map(tuple, counts))
