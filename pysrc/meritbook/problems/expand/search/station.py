"""The search of the `station` mode, where the whole model is too large to solve as it stands.

The relaxation gives a bound and says which designs to try. Plans come from small models around those.
If a gap is left, every design and commitment whose reduced cost is under a threshold enters the model:
a plan that uses any other costs at least the relaxation's bound plus the threshold.
"""

import math
import random
from functools import partial

import numpy as np

from meritbook.problems.expand.case import Plan
from meritbook.problems.expand.model.designs import Designs, can_enumerate
from meritbook.problems.expand.model.station import Allowed, station_model
from meritbook.problems.expand.search.bound_tightening import designs_near, station_bounds
from meritbook.problems.expand.search.column_generation import Relaxation
from meritbook.problems.expand.search.first_plan import first_plan
from meritbook.problems.expand.search.operation import BRANCHING_ONLY
from meritbook.problems.expand.search.state import Search
from meritbook.problems.expand.search.station_fleets import select_station_fleets
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Mask

_STATIONS_FREED = 4
_MAX_ROUNDS_WITHOUT_GAIN = 8
_COMMITMENTS_TRIED = 4  # of each design, in each season
_FIRST_COMMITMENTS, _MAX_COMMITMENTS = 25_000, 300_000
# The last round starts from a good plan, and gains more from branching early than from long cut rounds.
_LAST_ROUND = {
    **BRANCHING_ONLY,
    "mip_lp_age_limit": 5,
    "mip_pool_soft_limit": 200,
    "mip_pscost_minreliable": 2,
}


def optimise_stations(search: Search) -> None:
    """Go on until the gap is met, time is up, or the models grow too large."""
    first_plan(search)
    if search.done or search.best is None:
        return
    search.control.watch.stage = "pricing designs"
    case, plan, max_new = search.case, search.best.plan, station_bounds(search)
    if can_enumerate(stations := [Designs(case, k, bounds) for k, bounds in enumerate(max_new)]):
        _optimise(search, stations)
    elif can_enumerate(stations := designs_near(case, plan, max_new)):
        # The best of those near the first plan is a plan, but proves nothing.
        nearby = Search(case, search.bases, search.control)
        nearby.offer(plan)
        _optimise(nearby, stations)
        search.offer(nearby.best.plan if nearby.best else plan)


def _optimise(search: Search, stations: list[Designs]) -> None:
    assert search.best
    relaxation = Relaxation(search.case, stations)
    relaxation.solve(search.best.plan, search.budget(0.5, max(search.control.gap / 50, 1e-6)))
    search.raise_bound(relaxation.bound)
    if math.isfinite(relaxation.bound):
        search.control.watch.stage = "improving the plan"
        tried = select_station_fleets(search, relaxation)
        _search_neighbourhoods(search, relaxation)
        search.control.watch.stage = "closing the gap"
        if not tried:  # a cheaper plan rules out more designs
            select_station_fleets(search, relaxation)
        _close_gap(search, relaxation)


def _search_neighbourhoods(search: Search, relaxation: Relaxation) -> None:
    """Round the relaxation at all stations, then rework a few at a time."""
    chance, stations = random.Random(0), range(len(search.case.stations))
    freed, radius, without_gain = set(stations), 0, 0
    while (
        search.best and not search.done and without_gain < min(_MAX_ROUNDS_WITHOUT_GAIN, len(stations) // 2)
    ):
        before = search.cost
        allowed = partial(_neighbourhood, relaxation, search.best.plan, freed, radius)
        gap = max(search.control.gap / 10, 2e-4) * (1 if radius else 4)
        _solve(search, relaxation, allowed, False, search.budget(0.15 if radius else 0.4, gap))
        without_gain = 0 if search.cost < before * (1 - 1e-6) else without_gain + 1
        # Stations that the relaxation would have otherwise are the likeliest to pay.
        priority = [
            chance.random() ** (1 / (1 + relaxation.years_apart(k, search.best.plan))) for k in stations
        ]
        freed, radius = set(np.argsort(priority)[-_STATIONS_FREED:].tolist()), 1


def _neighbourhood(relaxation: Relaxation, plan: Plan, freed: set[int], radius: int, k: int, y: int) -> Mask:
    """The plan's design; if freed, also those between it and the relaxation's, or `radius` units off."""
    designs = relaxation.designs[k]
    present, units = designs.design_in(plan, y), designs.units
    near = np.arange(designs.number) == present
    if k in freed:
        years = range(max(0, y - 1 - radius), min(len(designs.case.years), y + 2 + radius))
        ends = [design for year in years for design in relaxation.used[k, year]]
        ends += [designs.design_in(plan, year) for year in years if radius]
        near |= ((units >= units[ends].min(0)) & (units <= units[ends].max(0))).all(1)
        near |= np.abs(units - units[present]).sum(axis=1) <= radius
    near &= np.isfinite(designs.exclusion_cost[y])
    net = relaxation.priced(k, y).net
    allowed = np.zeros(net.shape, bool)
    for design in np.flatnonzero(near):
        first, end = designs.edges[design : design + 2]
        cheapest = net[:, first:end].argsort(axis=1)[:, :_COMMITMENTS_TRIED]
        np.put_along_axis(allowed[:, first:end], cheapest, True, 1)
    return allowed


def _close_gap(search: Search, relaxation: Relaxation) -> None:
    """Reduced-cost fixing, with a threshold that rises until it proves the gap."""
    if search.done:
        return
    keys = list(np.ndindex(len(search.case.stations), len(search.case.years)))
    reduced_costs = {key: relaxation.reduced_costs(*key) for key in keys}
    ranked = np.sort(np.concatenate([each[np.isfinite(each)] for each in reduced_costs.values()]))
    count = _FIRST_COMMITMENTS
    while search.best and not search.done and count <= _MAX_COMMITMENTS:
        enough = search.cost * (1 - 0.99 * search.control.gap) - relaxation.bound
        threshold = min(enough, ranked[count] if count < len(ranked) else math.inf)

        def allowed(k: int, y: int, plan: Plan = search.best.plan, most: float = threshold) -> Mask:
            designs = relaxation.designs[k]
            present = designs.design_of == designs.design_in(plan, y)
            return np.asarray(present | (reduced_costs[k, y] <= most + 1e-7 * relaxation.bound))

        # Whole running units matter little and slow the solver much, so they wait for the last round.
        last = threshold == enough
        control = search.budget(1 if last else 0.4, max(0.99 * search.control.gap, 0 if last else 1e-3))
        bound = _solve(search, relaxation, allowed, last, control)
        search.raise_bound(min(bound, relaxation.bound + threshold))
        count = _MAX_COMMITMENTS + 1 if last else 3 * count


def _solve(
    search: Search, relaxation: Relaxation, allowed: Allowed, integer: bool, control: Control
) -> float:
    """Offer the best allowed plan, and return a bound on those. The best so far must be one."""
    assert search.best
    if (investment := station_model(search.case, relaxation.designs, allowed, control, integer)) is None:
        return -math.inf
    engine = Engine(investment.model.compile(), options=_LAST_ROUND if integer else {})
    found = engine.solve(control, investment.values(search.best.plan))
    if found.values is not None:
        search.offer(investment.plan(found.values))
    return found.bound
