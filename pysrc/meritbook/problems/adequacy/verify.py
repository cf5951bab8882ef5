"""The risk of each period, checked against what follows from the units with no outage table."""

import numpy as np

from meritbook.problems.adequacy.case import Case
from meritbook.solver.matrix import Floats

TOLERANCE = 1e-8  # relative


def breaches(case: Case, mean_mw: Floats, chance: Floats, shortfall_mw: Floats) -> list[str]:
    """What is wrong with these figures by period: the mean capacity, and the chance and size of a loss."""
    load_mw = case.load_mw
    direct_mw, firm_mw = np.zeros((2, len(load_mw)))
    for supply in case.supplies:
        direct_mw += supply.available_mw * (supply.units * (1 - supply.outage_rate))
        if supply.outage_rate == 0:
            firm_mw += supply.available_mw * supply.units
    rounding_mw = TOLERANCE * np.abs(load_mw)
    # Jensen's inequality gives the least. At worst, each loss leaves only the units that never fail.
    least_mw = np.maximum(load_mw - direct_mw, 0)
    worst_mw = chance * np.maximum(load_mw - firm_mw, 0)
    rules = {
        "outage table has the wrong mean capacity": np.isclose(mean_mw, direct_mw, TOLERANCE, rounding_mw),
        "chance of lost load is not from 0 to 1": (chance >= 0) & (chance <= 1 + TOLERANCE),
        "expected shortfall is below its load less its mean capacity": shortfall_mw >= least_mw - rounding_mw,
        "expected shortfall is too large for its chance of lost load": shortfall_mw <= worst_mw + rounding_mw,
    }
    return [
        f"Period {period + 1}'s {breach}."
        for breach, holds in rules.items()
        for period in np.flatnonzero(~holds)
    ]
