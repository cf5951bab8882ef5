"""The `station` mode with a few million fleets left: bound them all, and cost only those that matter."""

import math
from functools import partial

import numpy as np

from meritbook.problems.expand.case import Case, Year
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.listing import MOST_STATIONS, list_fleets
from meritbook.problems.expand.model.picking import Fleets, lowest, pick_fleets
from meritbook.problems.expand.model.relaxation import Relaxation
from meritbook.problems.expand.model.small import JointChoices
from meritbook.problems.expand.search import Search
from meritbook.solver.matrix import Floats, Indices

_MOST_JOINT_CHOICES = 300_000  # of one fleet
_PRICES_ABOVE_FUEL = 8
_FIRST_COSTED = 200  # fleets a year


def optimise_if_medium(search: Search, relaxation: Relaxation) -> bool:
    """Says whether there were few enough fleets."""
    case = search.case
    if search.done or len(case.stations) > MOST_STATIONS:
        return False
    stations = [relaxation.designs[place] for place in case.merit_order]
    costs = [[relaxation.priced(s.place, at).cost for s in stations] for at in range(len(case.years))]
    regrets = [[cost - cost.min() for cost in year] for year in costs]
    listed = list_fleets(search, stations, regrets, search.cost * (1 + 1e-7) - relaxation.bound)
    if listed is None:
        return False
    years, first = [], []
    for at, (year, fleets) in enumerate(zip(case.years, listed, strict=True)):
        if search.leaving_time().stopped:
            return False
        least = _least_costs(case, year, stations, fleets)
        years.append(Fleets(stations, fleets, least, partial(_true_cost, case, year, stations)))
        prices = np.concatenate([relaxation.unit_prices(designs.place, at) for designs in stations])
        first.append(np.union1d([0], lowest(years[at].net_costs(prices), _FIRST_COSTED)))
    pick_fleets(search, years, first)
    return True


def _least_costs(case: Case, year: Year, stations: list[Designs], fleets: Indices) -> Floats:
    """At any price of energy, a season costs at least the load's worth less the most each station earns."""
    fuels = [designs.station.fuel_cost for designs in stations]
    above = (case.unmet_penalty - max(fuels)) * np.geomspace(1e-3, 1, _PRICES_ABOVE_FUEL)
    least = np.zeros((len(year.hours), fleets.shape[1]))
    for price in np.unique(np.clip([0.0, *fuels, *(max(fuels) + above)], 0, case.unmet_penalty)):
        load_prices = year.weight * year.hours * price
        nets = [designs.net_costs(year, load_prices)[2] for designs in stations]
        for season, worth in enumerate(load_prices * year.load_mw):
            costs = worth + sum(net[season][designs] for net, designs in zip(nets, fleets, strict=True))
            np.maximum(least[season], costs, out=least[season])
    return np.asarray(least.sum(axis=0))


def _true_cost(case: Case, year: Year, stations: list[Designs], fleet: list[int]) -> float:
    """Or 0, which leaves the bound as it is, if there are too many ways to run the fleet."""
    choices = [designs.parts[design] for designs, design in zip(stations, fleet, strict=True)]
    if math.prod(len(each.running) for each in choices) > _MOST_JOINT_CHOICES:
        return 0.0
    ways = JointChoices(case, choices)
    return year.weight * sum(
        float(ways.costs(*season).min()) for season in zip(year.hours, year.load_mw, strict=True)
    )
