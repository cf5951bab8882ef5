"""The ways one station's units can be run.

Expected output only rises with the aim, so each choice of running units gives a plain interval of it.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from meritbook.problems.common.reliability.outages import Group, outage_table
from meritbook.problems.expand.case import Case, Counts, Station, Year
from meritbook.solver.matrix import Floats


@dataclass(frozen=True, eq=False)
class Choices:
    """One entry per choice, from running nothing to running all."""

    running: list[Counts]
    start_cost: Floats
    down_chance: Floats
    least_mw: Floats
    most_mw: Floats

    def standing_cost(self, case: Case, year: Year) -> Floats:
        """Starts and downtime by [season, choice], not discounted."""
        return self.start_cost + np.outer(year.hours * case.downtime_penalty, self.down_chance)


@lru_cache(maxsize=50_000)
def choices_of(station: Station, counts: Counts, working_chance: float) -> Choices:
    # Only the running units' total size matters, so each total keeps its cheapest set to start.
    cheapest: dict[float, tuple[float, Counts]] = {0.0: (0.0, ())}
    for size, count in zip(station.sizes, counts, strict=True):
        before, cheapest = cheapest, {}
        for total_mw, (cost, running) in before.items():
            for units in range(count + 1):
                entry = cost + units * size.start_cost, (*running, units)
                key = round(total_mw + units * size.size_mw, 9)
                cheapest[key] = min(cheapest.get(key, entry), entry)
    totals = sorted(cheapest)
    most_aim_mw = np.array(totals)
    least_aim_mw = station.min_load * most_aim_mw
    sizes = zip(station.sizes, counts, strict=True)
    table = outage_table([Group(size.size_mw, 1 - working_chance, count) for size, count in sizes if count])
    return Choices(
        [cheapest[total][1] for total in totals],
        np.array([cheapest[total][0] for total in totals]),
        table.chance_below(most_aim_mw),
        least_aim_mw - table.shortfall_mw(least_aim_mw),
        most_aim_mw - table.shortfall_mw(most_aim_mw),
    )
