"""Supply meets load in each zone and period."""

import numpy as np

from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Indices


def add(system: System) -> Indices:
    """units' output + other supply + imports = load

    Returns the rows by zone and period. Their duals are the prices.
    """
    case = system.case
    rows = np.zeros(case.load_mw.shape, np.intp)
    for zone, loads_mw in enumerate(case.load_mw.tolist()):
        local = [group for group in system.groups if group.unit.zone == zone]
        for period, load_mw in enumerate(loads_mw):
            terms = [term for group in local for term in group.output(period)]
            terms += system.supply[zone][period] + system.imports[zone][period]
            terms += system.slack("short of the load", zone, period, 1)
            terms += system.slack("above the load", zone, period, -1)
            rows[zone, period] = system.model.equal(
                terms, load_mw, name=("balance", *system.in_zone(zone), period + 1)
            )
    system.priced_rows += rows.ravel().tolist()
    return rows
