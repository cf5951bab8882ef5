"""An expansion problem as typed inputs, and a plan for it. In code, years count from 0."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from meritbook.solver.matrix import Floats

Mode = Literal["station", "none", "system"]
Counts = tuple[int, ...]  # a station's units, by its sizes
Fleet = tuple[Counts, ...]  # by station
SIZE_COSTS = ("install_cost", "start_cost", "fixed_cost", "extension_cost", "decommission_cost")


@dataclass(frozen=True)
class Size:
    """A size of unit, and what one such unit costs."""

    size_mw: float
    install_cost: float
    start_cost: float
    fixed_cost: float
    extension_cost: float
    decommission_cost: float
    label: str  # such as "100MW", for names in a written model


@dataclass(frozen=True)
class Station:
    """Parallel units of one technology, which can back each other up."""

    name: str
    region: str
    technology: str
    sizes: tuple[Size, ...]  # rising
    max_new_units: int
    reliability: float
    fuel_cost: float
    min_load: float
    lifetime: int

    def capacity_mw(self, counts: Counts) -> float:
        """The total size of so many units of each size."""
        return sum(size.size_mw * count for size, count in zip(self.sizes, counts, strict=True))


class Existing(NamedTuple):
    """A unit that serves in the first year."""

    station: int
    size: int
    last_year: int


@dataclass(frozen=True, eq=False)
class Year:
    """A year's seasons, each with its hours and one level of load."""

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
    """Everything that `expand` was told. The verifier reads the fields, and calls none of the methods."""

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
    year_shift: int = 0  # from the years' labels to the calendar

    def shown_year(self, label: int) -> int:
        """A year as pages show it: by the calendar, where that is known."""
        return label + self.year_shift

    def under(self, mode: Mode) -> "Case":
        """The same case in another mode, free of any given plan."""
        return replace(
            self, mode=mode, given=None, lole_limit_h=self.lole_limit_h if mode == "system" else None
        )

    def working_chance(self, station: Station) -> float:
        """The chance that one of its units works, as this mode takes it."""
        return 1.0 if self.mode == "none" else station.reliability

    def size_of(self, unit: Unit | Existing) -> Size:
        """The unit's row of Sizes."""
        return self.stations[unit.station].sizes[unit.size]

    @cached_property
    def merit_order(self) -> list[int]:
        """The stations' indices, cheapest fuel first."""
        return sorted(range(len(self.stations)), key=lambda at: self.stations[at].fuel_cost)

    @cached_property
    def peak_mw(self) -> float:
        """The highest load of any year."""
        return max(year.peak_mw for year in self.years)

    @property
    def has_units(self) -> bool:
        """Whether any unit exists or can be built."""
        return bool(self.existing) or any(station.max_new_units for station in self.stations)

    def new_unit(self, station: int, size: int, year: int) -> Unit:
        """A unit built in that year, which serves for its lifetime."""
        return Unit(station, size, year, min(len(self.years), year + self.stations[station].lifetime))

    def fleet(self, plan: Plan, year: int) -> Fleet:
        """Each station's serving units."""
        counts = [[0] * len(station.sizes) for station in self.stations]
        for unit in plan:
            counts[unit.station][unit.size] += unit.first_year <= year < unit.end_year
        return tuple(map(tuple, counts))
