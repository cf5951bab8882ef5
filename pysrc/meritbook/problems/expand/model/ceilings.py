"""How much a station could build and still beat a known plan. This tames a generous Max new units."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meritbook.problems.expand.case import Case, Plan
from meritbook.problems.expand.model.investment import Investment, Kind, Terms
from meritbook.problems.expand.model.mean import add_mean_dispatch
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats

FEW_DESIGNS = 40  # not worth narrowing
_SPARE_UNITS = 2


def new_unit_ceilings(case: Case, known_cost: float, control: Control) -> Floats:
    """By [station, year, measure]: the most new units, and new MW, that serve in any plan as cheap."""
    ceilings = np.full((len(case.stations), len(case.years), 2), np.inf)
    roomy = [
        place
        for place, station in enumerate(case.stations)
        if math.comb(station.max_new_units + len(station.sizes), len(station.sizes)) > FEW_DESIGNS
    ]
    if not roomy:
        return ceilings
    cheap = _CheapPlans(case, known_cost, control)
    for place in roomy:
        ceilings[place] = cheap.most_new([place])
    return ceilings


def fleet_ceilings(case: Case, known_cost: float, control: Control) -> Floats:
    """The same for all stations together, by [year, measure]."""
    return _CheapPlans(case, known_cost, control).most_new(range(len(case.stations)))


def narrowed(case: Case, known_cost: float, control: Control) -> Case:
    """With each Max new units cut to the most that any plan as cheap builds."""
    cheap, stations = _CheapPlans(case, known_cost, control), list(case.stations)
    for berth in cheap.investment.berths:
        if berth.builds:
            station = stations[berth.station]
            most = cheap.most([(built, 1.0) for built in berth.builds.values()])
            stations[berth.station] = replace(station, max_new_units=int(min(station.max_new_units, most)))
    return replace(case, stations=tuple(stations))


def ceilings_near(case: Case, plan: Plan, ceilings: Floats) -> Floats:
    """The same, but with only a few units more than this plan builds. They may rule out the optimum."""
    near = ceilings.copy()
    for place, station in enumerate(case.stations):
        built_mw = [case.size_of(u).size_mw for u in plan if u.station == place and u.existing is None]
        most = len(built_mw) + _SPARE_UNITS, sum(built_mw) + _SPARE_UNITS * station.sizes[-1].size_mw
        near[place] = np.minimum(near[place], most)
    return near


class _CheapPlans:
    """No plan costs less than it would with every unit at its mean capacity, so that model's limits hold."""

    def __init__(self, case: Case, known_cost: float, control: Control) -> None:
        self.investment, self._control = Investment(case), control
        add_mean_dispatch(self.investment)
        model, scale = self.investment.model, 1e3 / max(known_cost, 1.0)
        model.require(model.objective * scale <= known_cost * scale + 1e-3)
        self._engine = Engine(model.compile(), relaxed=True, options={"simplex_strategy": 4})

    def most_new(self, places: Sequence[int]) -> Floats:
        case = self.investment.case
        sizes = [
            (Kind(place, size), each.size_mw)
            for place in places
            for size, each in enumerate(case.stations[place].sizes)
        ]
        most = np.zeros((len(case.years), 2))
        for at, measure in np.ndindex(most.shape):
            serving = (self.investment.serving_of(kind, at, mw if measure else 1.0) for kind, mw in sizes)
            most[at, measure] = self.most([term for terms in serving for term in terms])
        return most

    def most(self, terms: Terms) -> float:
        model = self.investment.model
        costs = np.zeros(len(model.variables))
        costs[model.columns(variable for variable, _ in terms)] = [-factor for _, factor in terms]
        self._engine.set_costs(np.arange(len(costs)), costs)
        found = self._engine.solve(self._control)
        return -found.objective * (1 + 1e-6) + 1e-4 if found.ending is Ending.SOLVED else math.inf
