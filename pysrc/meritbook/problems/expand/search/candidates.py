"""Every whole fleet that could be in a plan cheaper than the best so far."""

import numpy as np

from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.search.bound_tightening import fleet_bounds
from meritbook.problems.expand.search.state import Search
from meritbook.solver.matrix import Floats, Indices

MAX_FLEET_YEARS = 4_000_000
MAX_STATIONS = 16


def candidate_fleets(
    search: Search, stations: list[Designs], reduced_costs: list[list[Floats]], max_reduced_cost: float
) -> list[Indices] | None:
    """Each year's designs by [station, fleet], the best plan's fleet first. None if there are too many.

    `reduced_costs` are by year, station and design. A fleet's sum to no more than `max_reduced_cost`.
    """
    assert search.best
    max_new, listed = fleet_bounds(search), list[Indices]()
    for y in reversed(range(len(reduced_costs))):  # the last year tends to have the most
        uses = [np.column_stack((s.new, cost)) for s, cost in zip(stations, reduced_costs[y], strict=True)]
        room = MAX_FLEET_YEARS - sum(each.shape[1] for each in listed)
        found = _fleets_within(uses, np.append(max_new[y], max_reduced_cost), room)
        if found is None or search.control.stopped:
            return None
        present = [designs.design_in(search.best.plan, y) for designs in stations]
        listed.insert(0, np.column_stack((present, found)))
    return listed


def _fleets_within(uses: list[Floats], limits: Floats, room: int) -> Indices | None:
    """By [station, fleet]: the designs whose uses sum to no more than the limits. None if over `room`."""
    fleets, left = np.zeros((0, 1), np.intp), limits[None]
    for use in uses:
        usable, fitting, count = np.flatnonzero((use <= limits).all(axis=1)), [np.zeros(0, np.intp)], 0
        for design in usable:
            fitting.append(np.flatnonzero((left >= use[design]).all(axis=1)))
            if (count := count + len(fitting[-1])) > room:
                return None
        earlier, designs = np.concatenate(fitting), np.repeat(usable, list(map(len, fitting[1:])))
        fleets, left = np.vstack((fleets[:, earlier], designs)), left[earlier] - use[designs]
    return fleets
