"""What a fleet gives and costs in each season of a year, over every failure state."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from meritbook.problems.expand.case import Case, Counts, Running, Station, Year
from meritbook.problems.expand.verify.outages import EQUAL, Alike, States, cumulative_states, failure_states

ROUNDING = 1e-9  # of the MW compared


@dataclass
class SeasonAudit:
    """One season's expected figures, and any rule that its operation breaks."""

    output_mw: list[float]  # by station
    unmet_mw: float
    availability: float
    start_cost: float = 0.0
    stations_down: float = 0.0  # how many have less working than running
    faults: list[str] = field(default_factory=list)


def units_at(station: Station, counts: Counts, reliability: float) -> list[Alike]:
    """A station's units, as the failure states take them."""
    return [Alike(size.size_mw, reliability, n) for size, n in zip(station.sizes, counts, strict=True) if n]


def system_seasons(case: Case, year: Year, fleet: Sequence[Counts]) -> tuple[list[SeasonAudit], States]:
    """A station gives what it takes off the cheaper ones' expected shortfall. With the fleet's states."""
    order = sorted((station.fuel_cost, at) for at, station in enumerate(case.stations) if any(fleet[at]))
    units = [units_at(case.stations[at], fleet[at], case.stations[at].reliability) for _, at in order]
    output_mw, states = np.zeros((len(fleet), len(year.hours))), States(np.zeros(1), np.ones(1))
    lost, unmet_mw = states.loss(year.load_mw)
    for (_, at), states in zip(order, cumulative_states(units, year.curve_mw.max()), strict=True):
        before_mw = unmet_mw
        lost, unmet_mw = states.loss(year.load_mw)
        output_mw[at] = before_mw - unmet_mw
    seasons = zip(output_mw.T.tolist(), unmet_mw.tolist(), (1 - lost).tolist(), strict=True)
    return [SeasonAudit(*season) for season in seasons], states


def station_season(case: Case, load_mw: float, fleet: Sequence[Counts], runs: list[Running]) -> SeasonAudit:
    """Each station's backup units cover its own failures. Under `none` there are no failures."""
    output_mw = [run.output_mw for run in runs]
    unmet_mw = load_mw - sum(output_mw)
    season = SeasonAudit(output_mw, unmet_mw if unmet_mw > EQUAL * load_mw else 0.0, float(load_mw == 0))
    covered = []
    for station, counts, run in zip(case.stations, fleet, runs, strict=True):
        reliability = 1.0 if case.mode == "none" else station.reliability
        min_mw, max_mw, down = _output_range(station, counts, run.units, reliability)
        if not all(0 <= running <= count for running, count in zip(run.units, counts, strict=True)):
            season.faults.append(f"{station.name} runs units that it does not have.")
        if not min_mw <= run.output_mw <= max_mw:
            season.faults.append(f"{station.name}'s expected output is not one its running units can give.")
        season.stations_down += down
        season.start_cost += sum(s.start_cost * n for s, n in zip(station.sizes, run.units, strict=True))
        if any(run.units):
            covered.append(1 - down)
    if covered:
        season.availability = sum(covered) / len(covered)
    return season


@lru_cache(maxsize=16_384)
def _output_range(
    station: Station, counts: Counts, running: Counts, reliability: float
) -> tuple[float, float, float]:
    """E[min(x, W)] at the least and the most aim x, widened by rounding, and Pr(W < running MW)."""
    working_mw, chance = failure_states(units_at(station, counts, reliability))
    running_mw = sum(size.size_mw * n for size, n in zip(station.sizes, running, strict=True))
    min_mw = float(chance @ np.minimum(working_mw, station.min_load * running_mw))
    max_mw = float(chance @ np.minimum(working_mw, running_mw))
    down = float(chance[working_mw < running_mw * (1 - EQUAL)].sum())
    return min_mw - ROUNDING * running_mw, max_mw + ROUNDING * running_mw, down
