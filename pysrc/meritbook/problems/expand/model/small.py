"""A short cut for cases with only a few thousand possible fleets: cost them all, then pick one a year.

Arrays have an axis per station, in merit order. The other models prove the same optimum more slowly.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from meritbook.problems.common.reliability.outages import TOLERANCE_MW
from meritbook.problems.expand.case import Case, Year
from meritbook.problems.expand.model.choices import Choices
from meritbook.problems.expand.model.designs import MOST_DESIGNS, Designs
from meritbook.problems.expand.model.picking import Fleets, pick_fleets
from meritbook.problems.expand.search import Search
from meritbook.solver.matrix import Floats, Indices

MOST_FLEET_YEARS = 60_000
_MOST_STATES = 2_000_000  # joint choices, or joint failure states, of all fleets
_MOST_STATIONS = 16


def optimise_if_small(search: Search) -> None:
    case = search.case
    stations = [Designs(case, place) for place in case.merit_order]
    numbers = [designs.number for designs in stations]
    if (
        len(stations) > _MOST_STATIONS
        or max(numbers) > MOST_DESIGNS
        or math.prod(numbers) * len(case.years) > MOST_FLEET_YEARS
    ):
        return
    if not all(designs.weigh(search.leaving_time(0.2)) for designs in stations):
        return
    states = math.prod(int(designs.edges[-1]) for designs in stations)
    if states * sum(len(year.hours) for year in case.years) > 25 * _MOST_STATES or states > _MOST_STATES:
        return
    costs = _station_costs(case, stations) if case.mode == "station" else _system_costs(case, stations)
    costs[0] += _joined([designs.barred[0] for designs in stations]).ravel()
    every = np.indices(numbers).reshape(len(numbers), -1)
    years = [Fleets(stations, every, cost) for cost in costs]
    pick_fleets(search, years, [np.flatnonzero(np.isfinite(cost)) for cost in costs])


def _along(axis: int, values: Floats, axes: int) -> Floats:
    return values.reshape([-1 if each == axis else 1 for each in range(axes)])


def _joined(parts: Sequence[Floats]) -> Floats:
    return np.asarray(reduce(np.add.outer, parts), float)


def _by_design(combine: np.ufunc, values: Floats, edges: Sequence[Indices]) -> Floats:
    for axis in reversed(range(values.ndim)):
        values = combine.reduceat(values, edges[axis][:-1], axis)
    return values


class JointChoices:
    """Every way to take one choice of running units at each station. They are given in merit order."""

    def __init__(self, case: Case, choices: list[Choices]) -> None:
        self._penalty = case.unmet_penalty
        fuels = [case.stations[place].fuel_cost for place in case.merit_order]
        stations = list(zip(fuels, choices, strict=True))
        self._floor_mw = _joined([each.least_mw for each in choices])
        self._floor_cost = _joined(
            [fuel * each.least_mw + case.downtime_penalty * each.down_chance for fuel, each in stations]
        )
        self._start_cost = _joined([each.start_cost for each in choices])
        self._offers = [
            (fuel, _along(axis, each.most_mw - each.least_mw, len(choices)))
            for axis, (fuel, each) in enumerate(stations)
            if fuel <= case.unmet_penalty
        ]

    def costs(self, hours: float, load_mw: float) -> Floats:
        """Of one season, not discounted."""
        hourly, left_mw = self._floor_cost.copy(), np.maximum(load_mw - self._floor_mw, 0.0)
        for fuel, offered_mw in self._offers:
            more_mw = np.minimum(left_mw, offered_mw)
            hourly += fuel * more_mw
            left_mw -= more_mw
        return np.asarray(self._start_cost + hours * (hourly + self._penalty * left_mw))


def _station_costs(case: Case, stations: list[Designs]) -> Floats:
    """Running cost by [year, fleet]: the best of all joint choices of running units, season by season."""
    ways, edges = JointChoices(case, [d.choices for d in stations]), [d.edges for d in stations]

    def season_cost(hours: float, load_mw: float) -> Floats:
        return _by_design(np.minimum, ways.costs(hours, load_mw), edges).ravel()

    return np.array([year.weight * sum(map(season_cost, year.hours, year.load_mw)) for year in case.years])


def _system_costs(case: Case, stations: list[Designs]) -> Floats:
    """Running cost by [year, fleet]; infinite where the fleet breaks the lole limit."""
    prices = [*(designs.station.fuel_cost for designs in stations), case.unmet_penalty]
    costs = np.array([prices[0] * (year.hours @ year.load_mw) for year in case.years])
    capacity_mw, chance, edges = np.zeros(()), np.ones(()), []
    for designs, dearer in zip(stations, np.diff(prices), strict=True):
        tables = designs.tables
        capacity_mw = np.add.outer(capacity_mw, np.concatenate([table.capacity_mw for table in tables]))
        chance = np.multiply.outer(chance, np.concatenate([table.chance for table in tables]))
        edges.append(np.cumsum([0, *(len(table.chance) for table in tables)]))
        shorts = [_by_design(np.add, chance * short_mwh(year, capacity_mw), edges) for year in case.years]
        costs = costs[..., None] + dearer * np.array(shorts)
    for at, year in enumerate(case.years):
        costs[at] *= year.weight
        if case.lole_limit_h is not None:
            lole_h = _by_design(np.add, chance * short_hours(year, capacity_mw), edges)
            costs[at][lole_h > case.lole_limit_h * (1 + 1e-9)] = np.inf
    return costs.reshape(len(case.years), -1)


def short_mwh(year: Year, capacity_mw: Floats) -> Floats:
    seasons = zip(year.hours, year.load_mw, strict=True)
    return np.asarray(sum(hours * np.maximum(load_mw - capacity_mw, 0.0) for hours, load_mw in seasons))


def short_hours(year: Year, capacity_mw: Floats) -> Floats:
    order = np.argsort(-year.curve_mw)
    above = np.searchsorted(-year.curve_mw[order], -capacity_mw - TOLERANCE_MW)
    return np.append(0.0, np.cumsum(year.curve_hours[order]))[above]
