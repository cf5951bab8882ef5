"""Complete enumeration, for cases with only a few thousand possible fleets: cost them all, then select.

Arrays have an axis per station, in merit order. The other searches prove the same optimum more slowly.
"""

import math
from collections.abc import Sequence

import numpy as np

from meritbook.problems.expand.case import Case
from meritbook.problems.expand.model.designs import Designs, can_enumerate
from meritbook.problems.expand.model.fleet_selection import Fleets
from meritbook.problems.expand.model.outages import LOLE_ROUNDING, loss_of_load_h, unserved_mwh
from meritbook.problems.expand.search.candidates import MAX_STATIONS
from meritbook.problems.expand.search.fleet_selection import select_fleets
from meritbook.problems.expand.search.joint_commitments import JointCommitments, outer_sum
from meritbook.problems.expand.search.state import Search
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices

MAX_FLEET_YEARS = 60_000
_MAX_STATES = 2_000_000  # joint commitments, or joint failure states, of all fleets


def optimise_by_enumeration(search: Search) -> None:
    """Does nothing if the fleets are too many."""
    if years := all_fleets(search.case, search.budget(0.2)):
        select_fleets(search, years, [fleets.valid for fleets in years])


def all_fleets(case: Case, control: Control) -> list[Fleets] | None:
    """Each year's possible fleets with their exact running costs. None if there are too many."""
    stations = [Designs(case, k) for k in case.merit_order]
    numbers = [designs.number for designs in stations]
    if (
        len(stations) > MAX_STATIONS
        or not can_enumerate(stations)
        or math.prod(numbers) * len(case.years) > MAX_FLEET_YEARS
        or not all(designs.enumerate_commitments(control) for designs in stations)
    ):
        return None
    states = math.prod(int(designs.edges[-1]) for designs in stations)
    if states * sum(len(year.hours) for year in case.years) > 25 * _MAX_STATES or states > _MAX_STATES:
        return None
    costs = _station_costs(case, stations) if case.mode == "station" else _system_costs(case, stations)
    costs[0] += outer_sum([designs.exclusion_cost[0] for designs in stations]).ravel()
    every = np.indices(numbers).reshape(len(numbers), -1)
    return [Fleets(stations, every, cost) for cost in costs]


def _by_design(combine: np.ufunc, values: Floats, edges: Sequence[Indices]) -> Floats:
    for axis in reversed(range(values.ndim)):
        values = combine.reduceat(values, edges[axis][:-1], axis)
    return values


def _station_costs(case: Case, stations: list[Designs]) -> Floats:
    """Running cost by [year, fleet]: the best of all joint commitments, season by season."""
    joint, edges = JointCommitments(case, [d.commitments for d in stations]), [d.edges for d in stations]

    def season_cost(hours: float, load_mw: float) -> Floats:
        return _by_design(np.minimum, joint.costs(hours, load_mw), edges).ravel()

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
        shorts = [_by_design(np.add, chance * unserved_mwh(year, capacity_mw), edges) for year in case.years]
        costs = costs[..., None] + dearer * np.array(shorts)
    for y, year in enumerate(case.years):
        costs[y] *= year.weight
        if case.lole_limit_h is not None:
            lole_h = _by_design(np.add, chance * loss_of_load_h(year, capacity_mw), edges)
            costs[y][lole_h > case.lole_limit_h * (1 + LOLE_ROUNDING)] = np.inf
    return costs.reshape(len(case.years), -1)
