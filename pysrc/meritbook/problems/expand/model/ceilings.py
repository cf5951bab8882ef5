"""How much a station could build and still beat a known plan. This tames a generous Max new units."""

import math

import numpy as np

from meritbook.problems.expand.case import Case
from meritbook.problems.expand.model.investment import Investment, Kind
from meritbook.problems.expand.model.mean import add_mean_dispatch
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats

FEW_DESIGNS = 40  # not worth narrowing


def new_unit_ceilings(case: Case, known_cost: float, control: Control) -> Floats:
    """By [station, year, measure]: the most new units, and new MW, that serve in any plan as cheap as that.

    No plan costs less than it would with every unit at its mean capacity, so that model's limits hold.
    """
    ceilings = np.full((len(case.stations), len(case.years), 2), np.inf)
    roomy = [
        place
        for place, station in enumerate(case.stations)
        if math.comb(station.max_new_units + len(station.sizes), len(station.sizes)) > FEW_DESIGNS
    ]
    if not roomy or known_cost <= 0:
        return ceilings
    investment = Investment(case)
    add_mean_dispatch(investment)
    model = investment.model
    model.require(model.objective * (1e3 / known_cost) <= 1e3 * (1 + 1e-6))
    engine = Engine(model.compile(), relaxed=True, options={"simplex_strategy": 4})
    for place in roomy:
        for at, measure in np.ndindex(len(case.years), 2):
            costs = np.zeros(len(model.variables))
            for size, each in enumerate(case.stations[place].sizes):
                serving = investment.serving_of(Kind(place, size), at, 1.0)
                costs[model.columns(built for built, _ in serving)] = -each.size_mw if measure else -1.0
            engine.set_costs(np.arange(len(costs)), costs)
            if (found := engine.solve(control)).ending is Ending.SOLVED:
                ceilings[place, at, measure] = -found.objective * (1 + 1e-6) + 1e-4
    return ceilings
