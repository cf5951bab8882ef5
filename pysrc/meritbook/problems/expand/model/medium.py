"""The `station` mode with a few million fleets left: bound them all, and cost only those that matter."""

import math
from functools import partial

import numpy as np

from meritbook.problems.expand.case import Case, Year
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.picking import Fleets, joined, lowest, pick_fleets
from meritbook.problems.expand.model.relaxation import Relaxation
from meritbook.problems.expand.model.small import JointChoices
from meritbook.problems.expand.search import Search
from meritbook.solver.matrix import Floats, Indices

MOST_FLEET_YEARS = 15_000_000
_MOST_STATIONS = 16
_MOST_JOINT_CHOICES = 300_000  # of one fleet
_PRICES_ABOVE_FUEL = 8
_FIRST_COSTED = 200  # fleets a year


def optimise_if_medium(search: Search, relaxation: Relaxation) -> bool:
    """Says whether there were few enough fleets."""
    case, best = search.case, search.best
    if search.done or best is None or len(case.stations) > _MOST_STATIONS:
        return False
    stations = [relaxation.designs[place] for place in case.merit_order]
    room = search.cost * (1 + 1e-7) - relaxation.bound
    offered = []  # by year and station: the designs that could be in a cheaper plan
    for at in range(len(case.years)):
        costs = [relaxation.priced(designs.place, at).cost for designs in stations]
        offered.append(
            [
                np.union1d(np.flatnonzero(cost - cost.min() <= room), [designs.design_in(best.plan, at)])
                for designs, cost in zip(stations, costs, strict=True)
            ]
        )
    if sum(math.prod(map(len, each)) for each in offered) > MOST_FLEET_YEARS:
        return False
    years, first = [], []
    for at, (year, each) in enumerate(zip(case.years, offered, strict=True)):
        if search.leaving_time().stopped:
            return False
        least = _least_costs(case, year, stations, each)
        years.append(Fleets(stations, each, least, partial(_true_cost, case, year, stations)))
        prices = np.concatenate([relaxation.unit_prices(designs.place, at) for designs in stations])
        likely = lowest(years[at].net_costs(prices), _FIRST_COSTED)
        first.append(np.union1d(likely, [years[at].place_of(best.plan, at)]))
    pick_fleets(search, years, first)
    return True


def _least_costs(case: Case, year: Year, stations: list[Designs], offered: list[Indices]) -> Floats:
    """At any price of energy, a season costs at least the load's worth less the most each station earns."""
    fuels = [designs.station.fuel_cost for designs in stations]
    above = (case.unmet_penalty - max(fuels)) * np.geomspace(1e-3, 1, _PRICES_ABOVE_FUEL)
    prices = np.unique(np.clip([0.0, *fuels, *(max(fuels) + above)], 0, case.unmet_penalty))
    nets = [
        [
            designs.net_costs(year, year.weight * year.hours * price)[2][:, its]
            for designs, its in zip(stations, offered, strict=True)
        ]
        for price in prices
    ]
    total = np.zeros(tuple(map(len, offered)))
    for season, worth in enumerate(year.weight * year.hours * year.load_mw):
        least = np.zeros_like(total)
        for price, (first, *others) in zip(prices, nets, strict=True):
            parts = [price * worth + first[season], *(net[season] for net in others)]
            np.maximum(least, joined(parts), out=least)
        total += least
    return total


def _true_cost(case: Case, year: Year, stations: list[Designs], fleet: list[int]) -> float:
    """Or 0, which leaves the bound as it is, if there are too many ways to run the fleet."""
    choices = [designs.parts[design] for designs, design in zip(stations, fleet, strict=True)]
    if math.prod(len(each.running) for each in choices) > _MOST_JOINT_CHOICES:
        return 0.0
    ways = JointChoices(case, choices)
    return year.weight * sum(
        float(ways.costs(*season).min()) for season in zip(year.hours, year.load_mw, strict=True)
    )
