"""The search of the `system` mode: plans from firm capacity, then a bound from candidate fleets or cuts."""

from itertools import cycle, islice

import numpy as np

from meritbook.problems.expand.case import Case, Plan, Unit
from meritbook.problems.expand.explain import explain
from meritbook.problems.expand.model.benders import Master
from meritbook.problems.expand.model.firm_capacity import firm_capacity_model, largest_unit_mw
from meritbook.problems.expand.search.bound_tightening import tightened_case
from meritbook.problems.expand.search.candidates import MAX_STATIONS
from meritbook.problems.expand.search.first_plan import first_plan
from meritbook.problems.expand.search.fleet_selection import select_fleets
from meritbook.problems.expand.search.operation import SMALL_MODEL_OPTIONS
from meritbook.problems.expand.search.state import Search
from meritbook.problems.expand.search.system_fleets import system_fleets
from meritbook.problems.expand.verify.audit import breaks_lole_limit
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats

FEW_SLOTS, _MAX_SLOTS = 8, 100  # new units at one station
_FIRM_CAPACITY_ROUNDS = 6
_MAX_RELAXED_ROUNDS = 60
_FEW_COLUMNS = 600  # investment variables


def optimise_system(search: Search) -> None:
    """Go on until the gap is met, time is up, or the models grow too large."""
    first_plan(search)
    if search.done:
        return
    # A good plan rules out most fleets and slots. In a large case a bound is of more use first.
    plans_first = len(search.case.stations) <= MAX_STATIONS or _max_new_units(search.case) > FEW_SLOTS
    if plans_first:
        find_plans(search)
    if not search.done and (years := system_fleets(search)):
        select_fleets(search, years, [np.zeros(1, np.intp)] * len(years))
    if not search.done and (master := relaxed_master(search)):
        if not plans_first:
            find_plans(search)
        cut_until_proven(search, master)


def find_plans(search: Search) -> None:
    """Look for good plans near the latest, and failing that for any valid one."""
    search.control.watch.stage = "finding plans"
    _plans_by_firm_capacity(search)
    if not search.best and _max_new_units(search.case) <= _MAX_SLOTS:
        search.offer(_fullest_plan(search.case))


def relaxed_master(search: Search) -> Master | None:
    """The master, with the cuts that its linear relaxation needs. None if it would have too many slots."""
    case = search.case
    if search.best and _max_new_units(case) > FEW_SLOTS:
        case = tightened_case(search)
    if _max_new_units(case) > _MAX_SLOTS or not case.has_units:
        return None
    master = Master(case)
    search.control.watch.stage = "bounding"
    _cut_relaxation(search, master)
    return master


def cut_until_proven(search: Search, master: Master) -> None:
    """Benders' loop: solve the master, and cut at the plans that it gives."""
    search.control.watch.stage, to_full_gap = "cutting", False
    while not search.done:
        cuts = len(master.model.constraints)
        solved = _solve_and_cut(search, master, to_full_gap)
        if len(master.model.constraints) == cuts:
            if to_full_gap:
                return
            to_full_gap = True
        elif not solved:
            return


def _plans_by_firm_capacity(search: Search) -> None:
    """Each round takes the last one's plan as its reference."""
    case, reference = search.case, search.latest
    extra_mw = np.zeros(len(case.years))
    for attempt in range(_FIRM_CAPACITY_ROUNDS):
        if search.done or reference is None:
            return
        investment = firm_capacity_model(case, reference.plan, extra_mw)
        gap = max(search.control.gap / 2, 0.01 / 2**attempt)
        found = Engine(investment.model.compile()).solve(search.budget(0.2, gap))
        if found.values is None:
            return
        before, reference = reference, search.offer(investment.plan(found.values))
        if reference is before and not reference.shortfalls:
            return
        failed = [breaks_lole_limit(case, year.lole_h) for year in reference.years]
        extra_mw += attempt * 0.02 * largest_unit_mw(case) * np.array(failed)


def _fullest_plan(case: Case) -> Plan:
    """For a lole limit that little else meets. Units that wear out are shared between their generations."""
    horizon = len(case.years)
    units = [Unit(unit.station, unit.size, 0, horizon, at) for at, unit in enumerate(case.existing)]
    for k, station in enumerate(case.stations):
        firsts = islice(cycle(reversed(range(0, horizon, station.lifetime))), station.max_new_units)
        units += [case.new_unit(k, len(station.sizes) - 1, first) for first in firsts]
    return tuple(units)


def _max_new_units(case: Case) -> int:
    return max(station.max_new_units for station in case.stations)


def _cut_relaxation(search: Search, master: Master) -> None:
    """Cut at the relaxed optimum until the bound stalls, then keep only the cuts that bind."""
    model, control = master.model, search.budget(0.4)
    engine, first = Engine(model.compile(), relaxed=True), len(model.constraints)
    bounds: list[float] = []
    binding = np.zeros(0, bool)
    for _ in range(_MAX_RELAXED_ROUNDS):
        found = engine.solve(control)
        if found.values is None or found.duals is None:
            break
        search.raise_bound(found.objective)
        bounds.append(found.objective)
        binding, known = found.duals != 0, len(model.constraints)
        stalled = len(bounds) > 3 and bounds[-1] - bounds[-4] < max(control.gap / 100, 1e-5) * bounds[-1]
        for y in range(0 if stalled else len(search.case.years)):
            master.add_benders_cuts(y, master.capacity_mw(y, found.values), found.values)
        if len(model.constraints) == known:
            break
        engine.add_rows(model.rows(model.constraints[known:]))
    if master.investment.own_columns > _FEW_COLUMNS:
        kept = [row for row in np.flatnonzero(binding) if row >= first]
        model.constraints[first:] = [model.constraints[row] for row in kept]
        model.constraint_names[first:] = [model.constraint_names[row] for row in kept]


def _solve_and_cut(search: Search, master: Master, to_full_gap: bool) -> bool:
    """One solve of the master, and cuts at its last few plans. Says whether the solve was finished."""
    investment, seen = master.investment, list[Floats]()
    start = None
    if search.best:
        start = investment.values(search.best.plan)
        master.cut_at(search.best.plan)
    # While the cuts are loose, solving the master exactly would be wasted.
    gap = max(0.8 * search.control.gap, min(0.01, (1 - search.bound / search.cost) / 4))
    gap = search.control.gap * 0.8 if to_full_gap or gap < 1e-4 else gap
    options = SMALL_MODEL_OPTIONS if investment.own_columns <= _FEW_COLUMNS else {}
    engine = Engine(master.model.compile(), options=options)
    found = engine.solve(search.budget(gap=gap), start, seen.append, search.show_bound)
    if found.ending is Ending.INFEASIBLE and search.best is None:
        raise explain(investment, search.control)
    for values in seen[-4:] + ([] if found.values is None else [found.values]):
        master.cut_at(search.offer(investment.plan(values)).plan)
    search.raise_bound(found.bound)
    return found.ending is Ending.SOLVED
