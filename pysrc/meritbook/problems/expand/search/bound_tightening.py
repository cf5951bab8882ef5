"""How much a station could build and still beat a known plan. This tames a generous Max new units."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meritbook.problems.expand.case import Case, Plan
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.dispatch import mean_capacity_model
from meritbook.problems.expand.model.investment import Terms, UnitClass
from meritbook.problems.expand.search.state import Search
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine, Options
from meritbook.solver.matrix import Floats

FEW_DESIGNS = 40  # not worth tightening
PRIMAL_SIMPLEX: Options = {"simplex_strategy": 4}  # a basis stays feasible when costs change or columns come
_SPARE_UNITS = 2


def station_bounds(search: Search) -> Floats:
    """By [station, year, measure]: the most new units, and new MW, in any plan as cheap as the best."""
    case = search.case
    max_new = np.full((len(case.stations), len(case.years), 2), np.inf)
    loose = [
        k
        for k, station in enumerate(case.stations)
        if math.comb(station.max_new_units + len(station.sizes), len(station.sizes)) > FEW_DESIGNS
    ]
    if loose:
        cheap = _CheapPlans(case, search.cost, search.budget(0.15))
        for k in loose:
            max_new[k] = cheap.max_new([k])
    return max_new


def fleet_bounds(search: Search) -> Floats:
    """The same for all stations together, by [year, measure]."""
    return _CheapPlans(search.case, search.cost, search.budget(0.1)).max_new(range(len(search.case.stations)))


def tightened_case(search: Search) -> Case:
    """With each Max new units cut to the most that any plan as cheap as the best builds."""
    cheap, stations = _CheapPlans(search.case, search.cost, search.budget(0.15)), list(search.case.stations)
    for slot in cheap.investment.slots:
        if slot.builds:
            most = cheap.maximum([(built, 1.0) for built in slot.builds.values()])
            stations[slot.station] = replace(
                stations[slot.station], max_new_units=int(min(slot.max_units, most))
            )
    return replace(search.case, stations=tuple(stations))


def designs_near(case: Case, plan: Plan, max_new: Floats) -> list[Designs]:
    """Those within the bounds that have few units more than this plan builds. They may miss the optimum."""
    near = []
    for k, station in enumerate(case.stations):
        built_mw = [case.size_of(u).size_mw for u in plan if u.station == k and u.existing is None]
        most = len(built_mw) + _SPARE_UNITS, sum(built_mw) + _SPARE_UNITS * station.sizes[-1].size_mw
        near.append(Designs(case, k, np.minimum(max_new[k], most)))
    return near


class _CheapPlans:
    """No plan costs less than it would with every unit at its mean capacity, so that model's limits hold."""

    def __init__(self, case: Case, known_cost: float, control: Control) -> None:
        self.investment, self._control = mean_capacity_model(case), control
        model, scale = self.investment.model, 1e3 / max(known_cost, 1.0)
        model.require(model.objective * scale <= known_cost * scale + 1e-3, name=("cutoff",))
        self._engine = Engine(model.compile(), relaxed=True, options=PRIMAL_SIMPLEX)

    def max_new(self, stations: Sequence[int]) -> Floats:
        case = self.investment.case
        sizes = [
            (UnitClass(k, s), size.size_mw) for k in stations for s, size in enumerate(case.stations[k].sizes)
        ]
        most = np.zeros((len(case.years), 2))
        for y, measure in np.ndindex(most.shape):
            serving = (self.investment.serving_of(units, y, mw if measure else 1.0) for units, mw in sizes)
            most[y, measure] = self.maximum([term for terms in serving for term in terms])
        return most

    def maximum(self, terms: Terms) -> float:
        model = self.investment.model
        costs = np.zeros(len(model.variables))
        costs[model.columns(variable for variable, _ in terms)] = [-factor for _, factor in terms]
        self._engine.set_costs(np.arange(len(costs)), costs)
        found = self._engine.solve(self._control)
        return -found.objective * (1 + 1e-6) + 1e-4 if found.ending is Ending.SOLVED else math.inf
