"""Checks that share no code with either method.

The exact risk of each period is held against what follows from the units with no outage table. A
simulated loss of load is worked out again, one period at a time.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from meritbook.problems.adequacy.case import Case, Line
from meritbook.solver.matrix import Floats

TOLERANCE = 1e-8  # relative


def breaches(case: Case, mean_mw: Floats, chance: Floats, shortfall_mw: Floats) -> list[str]:
    """What is wrong with these figures by period: the mean capacity, and the chance and size of a loss."""
    direct_mw, firm_mw = np.zeros((2, len(case.load_mw)))
    for unit in case.units:
        whole = 1 - unit.outage_rate - unit.derated_rate
        derated_mw = np.minimum(unit.available_mw, unit.derated_mw)
        direct_mw += unit.units * (whole * unit.available_mw + unit.derated_rate * derated_mw)
        if whole == 1:
            firm_mw += unit.available_mw * unit.units
    highest_mw = case.load_mw + 3 * case.load_uncertainty * np.abs(case.load_mw)
    rounding_mw = TOLERANCE * np.abs(case.load_mw)
    # Jensen's inequality gives the least. At worst, each loss leaves only the units that never fail.
    least_mw = np.maximum(case.load_mw - direct_mw, 0)
    worst_mw = chance * np.maximum(highest_mw - firm_mw, 0)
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


def dispatch_breaches(
    period: int, margin_mw: Sequence[float], lines: Sequence[Line], unserved_mw: float, peak_mw: float
) -> list[str]:
    """Whether this is the least loss that these working lines allow. A margin includes the zone's stores."""
    source, sink = -1, -2
    room: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for zone, mw in enumerate(margin_mw):
        room[source][zone], room[zone][sink] = max(mw, 0.0), max(-mw, 0.0)
    for line in lines:
        room[line.from_zone][line.to_zone] += line.limit_mw[period]
        room[line.to_zone][line.from_zone] += line.limit_back_mw[period]
    while True:
        paths: dict[int, list[tuple[int, int]]] = {source: []}
        for node in (waiting := [source]):
            for onward in [onward for onward, mw in room[node].items() if mw > 0 and onward not in paths]:
                paths[onward] = [*paths[node], (node, onward)]
                waiting.append(onward)
        if sink not in paths:
            break
        sent_mw = min(room[one][other] for one, other in paths[sink])
        for one, other in paths[sink]:
            room[one][other] -= sent_mw
            room[other][one] += sent_mw
    least_mw = sum(room[zone][sink] for zone in range(len(margin_mw)))
    if abs(least_mw - unserved_mw) <= 100 * TOLERANCE * max(peak_mw, least_mw):
        return []
    return [f"A history loses {unserved_mw:g} MW in period {period + 1}, where the least is {least_mw:g} MW."]
