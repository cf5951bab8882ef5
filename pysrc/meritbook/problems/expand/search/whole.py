"""The one model of a case that any solver can take to the optimum alone, where there is room for it."""

import numpy as np

from meritbook.problems.expand.case import Case
from meritbook.problems.expand.model.designs import Designs, can_enumerate
from meritbook.problems.expand.model.fleet_selection import fleet_selection_model
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.no_failures import no_failures_model
from meritbook.problems.expand.model.station import station_model
from meritbook.problems.expand.search.enumeration import all_fleets
from meritbook.solver.control import Control
from meritbook.solver.matrix import Mask

MAX_COMMITMENTS = 1_000_000  # over all designs, stations and seasons


def whole_model(case: Case, control: Control, for_reading: bool = False) -> Investment | None:
    """None if it would be too large, or could not be built in time.

    Under `station` a list of fleets solves far sooner than the paper's model, but tells a reader little.
    """
    if case.mode == "none":
        return no_failures_model(case)
    years = None if case.mode == "station" and for_reading else all_fleets(case, control)
    if years and all(len(fleets.valid) for fleets in years):
        return fleet_selection_model(case, years, [fleets.valid for fleets in years])[0]
    if case.mode == "station":
        return whole_station_model(case, [Designs(case, k) for k in range(len(case.stations))], control)
    return None


def whole_station_model(case: Case, stations: list[Designs], control: Control) -> Investment | None:
    """With every commitment of these designs."""
    if not can_enumerate(stations) or not all(designs.enumerate_commitments(control) for designs in stations):
        return None

    def allowed(k: int, y: int) -> Mask:
        kept = np.isfinite(stations[k].exclusion_cost[y])[stations[k].design_of]
        return np.broadcast_to(kept, (len(case.years[y].seasons), len(kept)))

    count = sum(np.count_nonzero(allowed(k, y)) for k, y in np.ndindex(len(stations), len(case.years)))
    return station_model(case, stations, allowed, control) if count <= MAX_COMMITMENTS else None
