"""The `station` mode with a few million candidate fleets: bound them all, and cost only those that matter."""

import math
from functools import partial

import numpy as np

from meritbook.problems.expand.case import Case, Year
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.fleet_selection import Fleets
from meritbook.problems.expand.search.candidates import MAX_STATIONS, candidate_fleets
from meritbook.problems.expand.search.column_generation import Relaxation, price_commitments
from meritbook.problems.expand.search.fleet_selection import lowest, select_fleets
from meritbook.problems.expand.search.joint_commitments import JointCommitments
from meritbook.problems.expand.search.state import Search
from meritbook.solver.matrix import Floats, Indices

_MAX_JOINT_COMMITMENTS = 300_000  # of one fleet
_PRICES_ABOVE_FUEL = 8
_FIRST_COSTED = 200  # fleets a year


def select_station_fleets(search: Search, relaxation: Relaxation) -> bool:
    """Search the fleets that the relaxation does not rule out. Says whether they were few enough."""
    case = search.case
    if search.done or len(case.stations) > MAX_STATIONS:
        return False
    stations = [relaxation.designs[k] for k in case.merit_order]
    costs = [[relaxation.priced(s.k, y).cost for s in stations] for y in range(len(case.years))]
    reduced_costs = [[cost - cost.min() for cost in year] for year in costs]
    listed = candidate_fleets(search, stations, reduced_costs, search.cost * (1 + 1e-7) - relaxation.bound)
    if listed is None:
        return False
    years, first = [], []
    for y, (year, fleets) in enumerate(zip(case.years, listed, strict=True)):
        if search.budget().stopped:
            return False
        bounds = _lagrangian_bounds(case, year, stations, fleets)
        years.append(Fleets(stations, fleets, bounds, partial(_exact_cost, case, year, stations)))
        prices = np.concatenate([relaxation.unit_prices(designs.k, y) for designs in stations])
        first.append(np.union1d([0], lowest(years[y].net_costs(prices), _FIRST_COSTED)))
    select_fleets(search, years, first)
    return True


def _lagrangian_bounds(case: Case, year: Year, stations: list[Designs], fleets: Indices) -> Floats:
    """At any price of energy, a season costs at least the load's worth less the most each station earns."""
    fuels = [designs.station.fuel_cost for designs in stations]
    above = (case.unmet_penalty - max(fuels)) * np.geomspace(1e-3, 1, _PRICES_ABOVE_FUEL)
    least = np.zeros((len(year.hours), fleets.shape[1]))
    for price in np.unique(np.clip([0.0, *fuels, *(max(fuels) + above)], 0, case.unmet_penalty)):
        load_prices = year.weight * year.hours * price
        nets = [price_commitments(designs, year, load_prices)[2] for designs in stations]
        for season, worth in enumerate(load_prices * year.load_mw):
            costs = worth + sum(net[season][designs] for net, designs in zip(nets, fleets, strict=True))
            np.maximum(least[season], costs, out=least[season])
    return np.asarray(least.sum(axis=0))


def _exact_cost(case: Case, year: Year, stations: list[Designs], fleet: list[int]) -> float:
    """Or 0, which leaves the bound as it is, if there are too many ways to run the fleet."""
    commitments = [
        designs.commitments_by_design[design] for designs, design in zip(stations, fleet, strict=True)
    ]
    if math.prod(len(each.running) for each in commitments) > _MAX_JOINT_COMMITMENTS:
        return 0.0
    joint = JointCommitments(case, commitments)
    return year.weight * sum(
        float(joint.costs(*season).min()) for season in zip(year.hours, year.load_mw, strict=True)
    )
