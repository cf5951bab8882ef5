"""A short cut for cases with only a few thousand possible fleets: cost them all, then pick one a year.

Arrays have an axis per station, in merit order. The other models prove the same optimum more slowly.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from meritbook.problems.expand.case import Case, Year
from meritbook.problems.expand.model.designs import MOST_DESIGNS, Designs
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.operation import QUICK
from meritbook.problems.expand.search import Search
from meritbook.reliability.outages import TOLERANCE_MW, Group, outage_table
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Floats, Indices
from meritbook.solver.model import weighted

MOST_FLEET_YEARS = 60_000
_MOST_STATES = 2_000_000  # joint choices, or joint failure states, of all fleets
_MOST_STATIONS = 16
_FIRST_KEPT = 40  # fleets a year, on average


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
    _pick_fleets(search, stations, costs)


def _along(axis: int, values: Floats, axes: int) -> Floats:
    return values.reshape([-1 if each == axis else 1 for each in range(axes)])


def _joined(parts: Sequence[Floats]) -> Floats:
    return np.asarray(reduce(np.add.outer, parts), float)


def _by_design(combine: np.ufunc, values: Floats, edges: Sequence[Indices]) -> Floats:
    for axis in reversed(range(values.ndim)):
        values = combine.reduceat(values, edges[axis][:-1], axis)
    return values


def _station_costs(case: Case, stations: list[Designs]) -> Floats:
    """Running cost by [year, fleet]: the best of all joint choices of running units, season by season."""
    choices, edges = [designs.choices for designs in stations], [designs.edges for designs in stations]
    fuels = [designs.station.fuel_cost for designs in stations]
    floor_mw = _joined([each.least_mw for each in choices])
    floor_cost = _joined([fuel * each.least_mw for fuel, each in zip(fuels, choices, strict=True)])
    floor_cost += case.downtime_penalty * _joined([each.down_chance for each in choices])
    start_cost = _joined([each.start_cost for each in choices])

    def season_cost(hours: float, load_mw: float) -> Floats:
        hourly, left_mw = floor_cost.copy(), np.maximum(load_mw - floor_mw, 0.0)
        for axis, (fuel, each) in enumerate(zip(fuels, choices, strict=True)):
            if fuel <= case.unmet_penalty:
                more_mw = np.minimum(left_mw, _along(axis, each.most_mw - each.least_mw, len(choices)))
                hourly += fuel * more_mw
                left_mw -= more_mw
        return _by_design(
            np.minimum, start_cost + hours * (hourly + case.unmet_penalty * left_mw), edges
        ).ravel()

    return np.array([year.weight * sum(map(season_cost, year.hours, year.load_mw)) for year in case.years])


def _system_costs(case: Case, stations: list[Designs]) -> Floats:
    """Running cost by [year, fleet]; infinite where the fleet breaks the lole limit."""
    prices = [*(designs.station.fuel_cost for designs in stations), case.unmet_penalty]
    costs = np.array([prices[0] * (year.hours @ year.load_mw) for year in case.years])
    capacity_mw, chance, edges = np.zeros(()), np.ones(()), []
    for designs, dearer in zip(stations, np.diff(prices), strict=True):
        station = designs.station
        tables = [
            outage_table(
                [
                    Group(s.size_mw, 1 - station.reliability, n)
                    for s, n in zip(station.sizes, counts, strict=True)
                ]
            )
            for counts in designs.counts
        ]
        capacity_mw = np.add.outer(capacity_mw, np.concatenate([table.capacity_mw for table in tables]))
        chance = np.multiply.outer(chance, np.concatenate([table.chance for table in tables]))
        edges.append(np.cumsum([0, *(len(table.chance) for table in tables)]))
        short_mwh = [_by_design(np.add, chance * _short_mwh(year, capacity_mw), edges) for year in case.years]
        costs = costs[..., None] + dearer * np.array(short_mwh)
    for at, year in enumerate(case.years):
        costs[at] *= year.weight
        if case.lole_limit_h is not None:
            lole_h = _by_design(np.add, chance * _short_hours(year, capacity_mw), edges)
            costs[at][lole_h > case.lole_limit_h * (1 + 1e-9)] = np.inf
    return costs.reshape(len(case.years), -1)


def _short_mwh(year: Year, capacity_mw: Floats) -> Floats:
    seasons = zip(year.hours, year.load_mw, strict=True)
    return np.asarray(sum(hours * np.maximum(load_mw - capacity_mw, 0.0) for hours, load_mw in seasons))


def _short_hours(year: Year, capacity_mw: Floats) -> Floats:
    order = np.argsort(-year.curve_mw)
    above = np.searchsorted(-year.curve_mw[order], -capacity_mw - TOLERANCE_MW)
    return np.append(0.0, np.cumsum(year.curve_hours[order]))[above]


def _pick_fleets(search: Search, stations: list[Designs], costs: Floats) -> None:
    """Solve the relaxation, then ever more of the fleets that its prices regret least."""
    designs = np.indices([each.number for each in stations]).reshape(len(stations), -1)
    units = np.hstack([each.units[design] for each, design in zip(stations, designs, strict=True)])
    investment, rows = _model(search.case, stations, units, costs)
    relaxed = Engine(investment.model.compile(), relaxed=True).solve(search.leaving_time())
    if relaxed.duals is None or relaxed.values is None:
        return
    if np.allclose(relaxed.values, relaxed.values.round(), rtol=0, atol=1e-9):
        search.offer(investment.plan(relaxed.values))
        search.prove(relaxed.objective)
    regret = costs - relaxed.duals[rows] @ units.T
    regret -= regret.min(axis=1, keepdims=True)
    ranked, kept = np.sort(regret[np.isfinite(regret)]), _FIRST_KEPT * len(costs)
    while not search.done:
        threshold = min(search.cost - relaxed.objective, ranked[kept] if kept < len(ranked) else math.inf)
        allowed = np.where(regret <= threshold + 1e-7 * relaxed.objective, costs, np.inf)
        investment, _ = _model(search.case, stations, units, allowed)
        found = Engine(investment.model.compile(), options=QUICK).solve(search.leaving_time())
        if found.values is not None:
            search.offer(investment.plan(found.values))
        if search.best:
            search.prove(min(found.bound, relaxed.objective + threshold))
        if kept >= len(ranked):
            return
        kept *= 4


def _model(case: Case, stations: list[Designs], units: Floats, costs: Floats) -> tuple[Investment, Indices]:
    """One fleet a year, of those with a finite cost. With the rows that count units, by [year, kind]."""
    investment = Investment(case)
    model, rows = investment.model, []
    for at, cost in enumerate(costs):
        fleets = np.flatnonzero(np.isfinite(cost))
        flags = [model.variable(integer=True) for _ in fleets]  # an upper bound would distort the prices
        model.equal(((flag, 1.0) for flag in flags), 1)
        model.charge(weighted(zip(flags, cost[fleets].tolist(), strict=True)))
        kinds = zip((kind for each in stations for kind in each.kinds), units[fleets].T.tolist(), strict=True)
        rows.append(
            [
                model.equal([*zip(flags, held, strict=True), *investment.serving_of(kind, at, -1.0)])
                for kind, held in kinds
            ]
        )
    return investment, np.array(rows)
