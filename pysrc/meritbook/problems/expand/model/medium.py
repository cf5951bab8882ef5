"""The `station` mode with a few million fleets left: bound them all, and cost only those that matter."""

import math
from functools import partial

import numpy as np

from meritbook.problems.expand.case import Case, Year
from meritbook.problems.expand.model.ceilings import fleet_ceilings
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.picking import Fleets, lowest, pick_fleets
from meritbook.problems.expand.model.relaxation import Relaxation
from meritbook.problems.expand.model.small import JointChoices
from meritbook.problems.expand.search import Search
from meritbook.solver.matrix import Floats, Indices

MOST_FLEET_YEARS = 4_000_000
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
    ceilings = fleet_ceilings(case, search.cost, search.leaving_time(0.1))
    most_regret, listed = search.cost * (1 + 1e-7) - relaxation.bound, list[Indices]()
    for at in reversed(range(len(case.years))):  # the last year has the most, so it is tried first
        costs = [relaxation.priced(designs.place, at).cost for designs in stations]
        uses = [np.column_stack((s.new, cost - cost.min())) for s, cost in zip(stations, costs, strict=True)]
        room = MOST_FLEET_YEARS - sum(each.shape[1] for each in listed)
        if (found := _fleets_within(uses, np.append(ceilings[at], most_regret), room)) is None:
            return False
        present = [designs.design_in(best.plan, at) for designs in stations]
        listed.insert(0, np.column_stack((present, found)))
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


def _fleets_within(uses: list[Floats], limits: Floats, room: int) -> Indices | None:
    """By [station, fleet]: the designs whose uses sum to no more than the limits. None if over `room`."""
    fleets, left = np.zeros((0, 1), np.intp), limits[None]
    for use in uses:
        usable, fitting, count = np.flatnonzero((use <= limits).all(axis=1)), [np.zeros(0, np.intp)], 0
        for design in usable:
            fitting.append(np.flatnonzero((left >= use[design]).all(axis=1)))
            if (count := count + len(fitting[-1])) > room:
                return None
        earlier, designs = np.concatenate(fitting), np.repeat(usable, list(map(len, fitting[1:])))
        fleets, left = np.vstack((fleets[:, earlier], designs)), left[earlier] - use[designs]
    return fleets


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
