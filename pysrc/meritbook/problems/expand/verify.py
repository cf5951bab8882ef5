"""A plan's rules and true cost, in plain arithmetic. Shares no code with the models."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from meritbook.problems.common.reliability.outages import (
    Group,
    OutageTable,
    empty_fleet,
    outage_table,
    with_groups,
)
from meritbook.problems.expand.case import Case, Counts, Operation, Plan, Running, Station, Unit, Year

INVESTMENT = ("install", "extend", "decommission")
KINDS = (*INVESTMENT, "fixed", "start", "fuel", "downtime", "unmet")
SLACK_MW = 1e-6


class Action(NamedTuple):
    year: int
    unit: Unit
    name: str


@dataclass
class SeasonAudit:
    output_mw: list[float]  # expected, by station
    unmet_mw: float
    availability: float


@dataclass
class YearAudit:
    costs: dict[str, float]  # discounted, by kind
    capacity_mw: float
    lole_h: float
    eens_mwh: float
    seasons: list[SeasonAudit] = field(default_factory=list)


def groups_of(station: Station, counts: Counts) -> list[Group]:
    return [
        Group(s.size_mw, 1 - station.reliability, n) for s, n in zip(station.sizes, counts, strict=True) if n
    ]


def fleet_table(case: Case, fleet: tuple[Counts, ...]) -> OutageTable:
    return outage_table([g for each in zip(case.stations, fleet, strict=True) for g in groups_of(*each)])


def size_mw(station: Station, counts: Counts) -> float:
    return sum(size.size_mw * count for size, count in zip(station.sizes, counts, strict=True))


def within_limit(lole_h: float, limit_h: float | None) -> bool:
    return limit_h is None or lole_h <= limit_h * (1 + 1e-9)


def actions_of(case: Case, unit: Unit) -> list[Action]:
    if unit.existing is None:
        return [Action(unit.first_year, unit, "install")]
    expiry = case.existing[unit.existing].last_year + 1
    if unit.end_year > expiry:
        return [Action(expiry, unit, "extend")]
    if unit.end_year < len(case.years):
        return [Action(unit.end_year, unit, "retire" if unit.end_year == expiry else "decommission")]
    return []


class Audit:
    """`shortfalls` are breaches of the reserve margin or lole limit, and `faults` of any other rule."""

    def __init__(self, case: Case, plan: Plan, operation: Operation) -> None:
        self.case, self.plan, self.operation = case, plan, operation
        self.faults = list(self._broken_lives())
        self.actions = sorted(
            (a for unit in plan for a in actions_of(case, unit)), key=lambda a: (a.year, a.unit[:2])
        )
        self.years = [self._audit_year(at, year) for at, year in enumerate(case.years)]

    @cached_property
    def costs(self) -> dict[str, float]:
        return {kind: sum(year.costs[kind] for year in self.years) for kind in KINDS}

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def unmet_mwh(self) -> float:
        return sum(hours * season.unmet_mw for hours, season in self._timed_seasons())

    @property
    def availability(self) -> float:
        seasons = self._timed_seasons()
        return sum(hours * season.availability for hours, season in seasons) / sum(h for h, _ in seasons)

    @cached_property
    def shortfalls(self) -> list[str]:
        found, margin, limit_h = [], self.case.reserve_margin, self.case.lole_limit_h
        for year, audit in zip(self.case.years, self.years, strict=True):
            if (
                margin is not None
                and audit.capacity_mw < (needed_mw := (1 + margin) * year.peak_mw) - SLACK_MW
            ):
                found.append(
                    f"Year {year.label} has {audit.capacity_mw:,.1f} MW, and the reserve margin needs "
                    f"{needed_mw:,.1f} MW."
                )
            if not within_limit(audit.lole_h, limit_h):
                found.append(
                    f"Year {year.label} has a LOLE of {audit.lole_h:,.4g} hours, above the lole limit of "
                    f"{limit_h:g}."
                )
        return found

    def _timed_seasons(self) -> list[tuple[float, SeasonAudit]]:
        years = zip(self.case.years, self.years, strict=True)
        return [
            pair for year, audit in years for pair in zip(year.hours.tolist(), audit.seasons, strict=True)
        ]

    def _broken_lives(self) -> Iterator[str]:
        case, horizon = self.case, len(self.case.years)
        if sorted(u.existing for u in self.plan if u.existing is not None) != list(range(len(case.existing))):
            yield "The plan does not hold each existing unit once."
        for at, built in Counter(unit.station for unit in self.plan if unit.existing is None).items():
            if built > case.stations[at].max_new_units:
                yield f"{case.stations[at].name} builds more than Max new units."
        for unit in self.plan:
            station = case.stations[unit.station]
            if unit.existing is None:
                valid = unit.end_year == min(horizon, unit.first_year + station.lifetime)
            else:
                was = case.existing[unit.existing]
                valid = unit[:3] == (was.station, was.size, 0)
                valid &= unit.end_year <= was.last_year + 1 or unit.end_year == horizon
            if not valid or not 0 <= unit.first_year < unit.end_year <= horizon:
                yield f"A unit of {station.name} serves in years that its life does not allow."

    def _audit_year(self, at: int, year: Year) -> YearAudit:
        case, fleet = self.case, self.case.fleet(self.plan, at)
        costs = dict.fromkeys(KINDS, 0.0)
        for action in self.actions:
            if action.year == at and action.name != "retire":
                size = case.size_of(action.unit)
                prices = size.install_cost, size.extension_cost, size.decommission_cost
                costs[action.name] += prices[INVESTMENT.index(action.name)]
        serving = [case.size_of(unit) for unit in self.plan if unit.first_year <= at < unit.end_year]
        costs["fixed"] = sum(size.fixed_cost for size in serving)
        if case.mode == "system":
            seasons, table = self._pooled_seasons(year, fleet)
        else:
            table = fleet_table(case, fleet)
            runs = zip(year.hours.tolist(), year.load_mw.tolist(), self.operation[at], strict=True)
            seasons = [self._station_season(*run, fleet, costs) for run in runs]
        for hours, season in zip(year.hours.tolist(), seasons, strict=True):
            fuel = sum(s.fuel_cost * mw for s, mw in zip(case.stations, season.output_mw, strict=True))
            costs["fuel"] += hours * fuel
            costs["unmet"] += hours * case.unmet_penalty * season.unmet_mw
        lole_h, eens_mwh = (float(rate @ year.curve_hours) for rate in table.risk(year.curve_mw))
        discounted = {kind: year.weight * cost for kind, cost in costs.items()}
        return YearAudit(discounted, sum(size.size_mw for size in serving), lole_h, eens_mwh, seasons)

    def _pooled_seasons(self, year: Year, fleet: tuple[Counts, ...]) -> tuple[list[SeasonAudit], OutageTable]:
        """A station gives what it takes off the expected shortfall of the cheaper ones."""
        groups = [groups_of(*each) for each in zip(self.case.stations, fleet, strict=True)]
        loaded = empty_fleet([group for station in groups for group in station])
        output_mw, unmet_mw = np.zeros((len(fleet), len(year.hours))), year.load_mw
        for at in self.case.merit_order:
            if groups[at]:
                loaded = with_groups(loaded, groups[at])
                before_mw, unmet_mw = unmet_mw, loaded.table().shortfall_mw(year.load_mw)
                output_mw[at] = before_mw - unmet_mw
        table = loaded.table()
        served = 1 - table.chance_below(year.load_mw)
        seasons = zip(output_mw.T.tolist(), unmet_mw.tolist(), served.tolist(), strict=True)
        return [SeasonAudit(*season) for season in seasons], table

    def _station_season(
        self,
        hours: float,
        load_mw: float,
        runs: list[Running],
        fleet: tuple[Counts, ...],
        costs: dict[str, float],
    ) -> SeasonAudit:
        covered = []
        for station, counts, run in zip(self.case.stations, fleet, runs, strict=True):
            states = _failure_states(station, counts, self.case.working_chance(station))
            running_mw = size_mw(station, run.units)
            least_mw, most_mw = (
                sum(chance * min(aim_mw, working_mw) for working_mw, chance in states.items())
                for aim_mw in (station.min_load * running_mw, running_mw)
            )
            if not all(0 <= running <= count for running, count in zip(run.units, counts, strict=True)):
                self.faults.append(f"{station.name} runs units that it does not have.")
            if not least_mw - SLACK_MW <= run.output_mw <= most_mw + SLACK_MW:
                self.faults.append(f"{station.name}'s expected output is not one its running units can give.")
            down = sum(chance for working_mw, chance in states.items() if working_mw < running_mw - SLACK_MW)
            costs["downtime"] += hours * self.case.downtime_penalty * down
            costs["start"] += sum(s.start_cost * n for s, n in zip(station.sizes, run.units, strict=True))
            if running_mw:
                covered.append(1 - down)
        output_mw = [run.output_mw for run in runs]
        unmet_mw = load_mw - sum(output_mw)
        availability = sum(covered) / len(covered) if covered else float(load_mw == 0)
        return SeasonAudit(output_mw, unmet_mw if unmet_mw > 1e-9 else 0.0, availability)


@lru_cache(maxsize=4096)
def _failure_states(station: Station, counts: Counts, working_chance: float) -> dict[float, float]:
    """The chance of each size of working units, found unit by unit."""
    states = {0.0: 1.0}
    for size, count in zip(station.sizes, counts, strict=True):
        for _ in range(count):
            before, states = states, defaultdict(float)
            for working_mw, chance in before.items():
                states[round(working_mw + size.size_mw, 9)] += chance * working_chance
                states[working_mw] += chance * (1 - working_chance)
    return states
