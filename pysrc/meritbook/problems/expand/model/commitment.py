"""The sets of units that one station can run, which the paper calls its operation modes.

Expected output only rises with the aim, so each commitment gives a plain interval of it.
"""

from dataclasses import dataclass
from functools import lru_cache
from types import EllipsisType

import numpy as np

from meritbook.problems.common.reliability.outages import outage_table
from meritbook.problems.expand.case import Case, Counts, Fleet, Station, Year
from meritbook.problems.expand.model.outages import groups_of
from meritbook.solver.matrix import Floats, Indices


@dataclass(frozen=True, eq=False)
class Commitments:
    """One entry for each total size that can be run, from nothing to all."""

    running: list[Counts]
    start_cost: Floats
    down_chance: Floats
    min_output_mw: Floats  # expected
    max_output_mw: Floats

    def cost(self, case: Case, station: Station, year: Year, chosen: Indices | EllipsisType = ...) -> Floats:
        """By [season, commitment]: starts, downtime, and fuel for output that Min load forces above the load.

        With that fuel paid here, a model can cap output at the load, and a huge size is no big M.
        """
        hourly, min_output_mw = case.downtime_penalty * self.down_chance[chosen], self.min_output_mw[chosen]
        if min_output_mw.max() > year.load_mw.min():
            hourly = hourly + station.fuel_cost * np.maximum(min_output_mw - year.load_mw[:, None], 0.0)
        return year.weight * (self.start_cost[chosen] + year.hours[:, None] * hourly)


@lru_cache(maxsize=50_000)
def commitments_of(station: Station, counts: Counts, working_chance: float) -> Commitments:
    """With R MW running and W working, backups included: Pr(W < R), and E[min(x, W)] for the aim x.

    x runs from Min load x R to R. The paper's 12 to 15.
    """
    # Only the running units' total size matters, so each total keeps its cheapest set to start.
    cheapest: dict[float, tuple[float, Counts]] = {0.0: (0.0, ())}
    decimals = 11 - int(np.floor(np.log10(station.sizes[0].size_mw)))
    for size, count in zip(station.sizes, counts, strict=True):
        before, cheapest = cheapest, {}
        for total_mw, (cost, running) in before.items():
            for units in range(count + 1):
                entry = cost + units * size.start_cost, (*running, units)
                key = round(total_mw + units * size.size_mw, decimals)
                cheapest[key] = min(cheapest.get(key, entry), entry)
    totals = sorted(cheapest)
    max_aim_mw = np.array(totals)
    min_aim_mw = station.min_load * max_aim_mw
    table = outage_table(groups_of(station, counts, working_chance))
    return Commitments(
        [cheapest[total][1] for total in totals],
        np.array([cheapest[total][0] for total in totals]),
        table.chance_below(max_aim_mw),
        min_aim_mw - table.shortfall_mw(min_aim_mw),
        max_aim_mw - table.shortfall_mw(max_aim_mw),
    )


def fleet_commitments(case: Case, fleet: Fleet) -> list[Commitments]:
    """Those of each station of a settled fleet."""
    stations = zip(case.stations, fleet, strict=True)
    return [commitments_of(station, counts, case.working_chance(station)) for station, counts in stations]
