"""The `system` mode: a bound from the relaxed master, plans from firm capacity, then cuts until they meet."""

from itertools import cycle, islice

import numpy as np

from meritbook.problems.expand.case import Case, Plan, Unit
from meritbook.problems.expand.explain import explain
from meritbook.problems.expand.model.ceilings import narrowed
from meritbook.problems.expand.model.firm import plans_by_firm_capacity
from meritbook.problems.expand.model.listing import MOST_STATIONS
from meritbook.problems.expand.model.master import Master
from meritbook.problems.expand.model.mean import first_plan
from meritbook.problems.expand.model.operation import QUICK
from meritbook.problems.expand.model.pooled import optimise_pooled_fleets
from meritbook.problems.expand.search import Search
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats

_MOST_RELAXED_ROUNDS = 60
FEW_BERTHS, _MOST_BERTHS = 8, 100  # new units at one station
_SMALL = 600  # investment variables


def optimise_system(search: Search) -> None:
    first_plan(search)
    if search.done:
        return
    case = search.case
    # A good plan rules out most fleets and berths. In a large case a bound is of more use first.
    plans_first = len(case.stations) <= MOST_STATIONS or _most_new_units(case) > FEW_BERTHS
    if plans_first:
        _find_plans(search)
    if len(case.stations) <= MOST_STATIONS:
        optimise_pooled_fleets(search)
    if search.best and not search.done and _most_new_units(case) > FEW_BERTHS:
        case = narrowed(case, search.cost, search.leaving_time(0.15))
    if search.done or _most_new_units(case) > _MOST_BERTHS:
        return
    master = Master(case)
    search.control.watch.stage = "bounding"
    _tighten_relaxation(search, master)
    if not plans_first:
        _find_plans(search)
    search.control.watch.stage = "cutting"
    while not search.done and _solve_and_cut(search, master):
        pass


def _find_plans(search: Search) -> None:
    search.control.watch.stage = "finding plans"
    plans_by_firm_capacity(search)
    if not search.best and _most_new_units(search.case) <= _MOST_BERTHS:
        search.offer(_fullest_plan(search.case))


def _fullest_plan(case: Case) -> Plan:
    """For a lole limit that little else meets. Units that wear out are shared between their generations."""
    horizon = len(case.years)
    units = [Unit(unit.station, unit.size, 0, horizon, at) for at, unit in enumerate(case.existing)]
    for place, station in enumerate(case.stations):
        firsts = islice(cycle(reversed(range(0, horizon, station.lifetime))), station.max_new_units)
        units += [
            Unit(place, len(station.sizes) - 1, first, min(horizon, first + station.lifetime))
            for first in firsts
        ]
    return tuple(units)


def _most_new_units(case: Case) -> int:
    return max(station.max_new_units for station in case.stations)


def _tighten_relaxation(search: Search, master: Master) -> None:
    """Cut at the relaxed optimum until the bound stalls, then keep only the cuts that bind."""
    model, control = master.model, search.leaving_time(0.4)
    engine, first = Engine(model.compile(), relaxed=True), len(model.constraints)
    bounds: list[float] = []
    binding = np.zeros(0, bool)
    for _ in range(_MOST_RELAXED_ROUNDS):
        found = engine.solve(control)
        if found.values is None or found.duals is None:
            break
        search.prove(found.objective)
        bounds.append(found.objective)
        binding, known = found.duals != 0, len(model.constraints)
        stalled = len(bounds) > 3 and bounds[-1] - bounds[-4] < max(control.gap / 100, 1e-5) * bounds[-1]
        for at in range(0 if stalled else len(search.case.years)):
            master.add_planes(at, master.held_mw(at, found.values), found.values)
        if len(model.constraints) == known:
            break
        engine.add_rows(model.rows(model.constraints[known:]))
    if master.investment.own_columns > _SMALL:
        model.constraints[first:] = [
            model.constraints[row] for row in np.flatnonzero(binding) if row >= first
        ]


def _solve_and_cut(search: Search, master: Master) -> bool:
    """One solve of the master. Says whether it found anything new to cut at."""
    investment, seen = master.investment, list[Floats]()
    start = None
    if search.best:
        start = investment.values(search.best.plan)
        master.cut_at(search.best)
    # While the cuts are loose, solving the master exactly would be wasted.
    gap = max(0.8 * search.control.gap, min(0.01, (1 - search.bound / search.cost) / 4))
    gap = search.control.gap * 0.8 if master.exact or gap < 1e-4 else gap
    options = QUICK if investment.own_columns <= _SMALL else {}
    engine = Engine(master.model.compile(), options=options)
    found = engine.solve(search.leaving_time(gap=gap), start, seen.append, search.show_bound)
    if found.ending is Ending.INFEASIBLE and search.best is None:
        raise explain(investment, search.control)
    known = len(master.model.constraints)
    for values in seen[-4:] + ([] if found.values is None else [found.values]):
        master.cut_at(search.offer(investment.plan(values)))
    search.prove(found.bound)
    if len(master.model.constraints) > known:
        return found.ending is Ending.SOLVED
    was_exact, master.exact = master.exact, True
    return not was_exact
