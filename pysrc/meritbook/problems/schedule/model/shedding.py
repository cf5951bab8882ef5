"""Load that is left unserved, at a price."""

import numpy as np

from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Variable, weighted


def add(system: System) -> list[list[Variable]]:
    """0 <= unserved <= max(load, 0), costing unserved cost x duration

    Returns the variables by zone and period; none if load may not be shed.
    """
    case, model = system.case, system.model
    if case.unserved_cost is None:
        return []
    costs = (case.unserved_cost * case.horizon.duration_h).tolist()
    by_zone = []
    for zone, loads_mw in enumerate(np.maximum(case.load_mw, 0).tolist()):
        name = ("unserved", *system.in_zone(zone))
        unserved = [model.variable(0, mw, name=(*name, at + 1)) for at, mw in enumerate(loads_mw)]
        model.add_cost(weighted(zip(unserved, costs, strict=True)))
        system.add_supply(zone, [[(mw, 1.0)] for mw in unserved])
        by_zone.append(unserved)
    return by_zone


def read(system: System, unserved: list[list[Variable]], values: Floats) -> Floats:
    """The MW shed, by zone and period."""
    return np.maximum(system.read(unserved, values), 0) if unserved else np.zeros_like(system.case.load_mw)
