"""The model that `--write-lp` writes, with the sentences that say which one it is."""

from contextlib import suppress

import numpy as np

from meritbook.errors import Infeasible
from meritbook.problems.expand.case import Case
from meritbook.problems.expand.explain import refuse_plain_shortfalls
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.dispatch import mean_capacity_model
from meritbook.problems.expand.model.fleet_selection import fleet_selection_model
from meritbook.problems.expand.model.given_plan import given_plan_model
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.search.bound_tightening import station_bounds
from meritbook.problems.expand.search.first_plan import first_plan
from meritbook.problems.expand.search.fleet_selection import relax_selection, select_fleets
from meritbook.problems.expand.search.state import Search
from meritbook.problems.expand.search.system import cut_until_proven, find_plans, relaxed_master
from meritbook.problems.expand.search.system_fleets import system_fleets
from meritbook.problems.expand.search.whole import whole_model, whole_station_model
from meritbook.solver.control import Control
from meritbook.solver.model import Statement
from meritbook.words import figure

_NARROWING_S = 30.0
_MAX_FLEETS_WRITTEN = 200_000
_OPTIMUM = "Its optimum is the least discounted cost of any plan."
_MODELS = {
    "none": "Expansion with units that never fail.",
    "station": "Expansion in which each station takes a design, or set of units, for each year, and the "
    "units to run for each season. The numbers that end a name count units: running ones by size, and a "
    "design's in the order of the station's `units` rows.",
    "system": "Expansion that takes one whole fleet for each year. A fleet's cost is its expected fuel and "
    "unmet penalty over every failure state, and fleets that break the lole limit are left out.",
}
_GIVEN = "The given Plan, with its investment fixed. The optimum is that plan's discounted cost."
_PRUNED = "Only what could be in a plan as cheap as one already found is listed."
_MASTER = (
    "The master problem of Benders decomposition, with the cuts that a solve added. The cuts bound "
    "expected fuel and unmet load from below, so its optimum is a lower bound on the cost of any plan, and "
    "its plan may break the lole limit."
)
_MEAN = (
    "A relaxation, because the whole model is too large to write: each unit counts at its mean capacity, "
    "with no start costs, Min load, downtime or lole limit. Its optimum is a lower bound on the cost of "
    "any plan."
)


def formulate(case: Case, control: Control) -> Statement:
    """The whole model if it can be written. Otherwise a search narrows it, or it is a relaxation."""
    if case.given is not None or not case.has_units:
        return Statement(given_plan_model(case, case.given or ()).model, _GIVEN)
    if whole := whole_model(case, control, for_reading=True):
        return Statement(whole.model, f"{_MODELS[case.mode]} {_OPTIMUM}")
    search, narrowed = Search.of(case, control.within(_NARROWING_S)), None
    with suppress(Infeasible):  # the solve will say why
        refuse_plain_shortfalls(case)
        first_plan(search)
        narrowed = _narrowed_station(search) if case.mode == "station" else _narrowed_system(search)
    if narrowed is None:
        return Statement(mean_capacity_model(case).model, _MEAN)
    model, description = narrowed[0].model, narrowed[1]
    model.objective *= search.bases.money
    if search.bases.mw != 1:
        description += f" Power is in units of {search.bases.mw:g} MW."
    return Statement(model, description)


def _narrowed_station(search: Search) -> tuple[Investment, str] | None:
    if not search.best:
        return None
    stations = [Designs(search.case, k, bounds) for k, bounds in enumerate(station_bounds(search))]
    investment = whole_station_model(search.case, stations, search.control)
    return (investment, f"{_MODELS['station']} {_PRUNED} {_OPTIMUM}") if investment else None


def _narrowed_system(search: Search) -> tuple[Investment, str] | None:
    find_plans(search)
    if years := system_fleets(search):
        first = [np.zeros(1, np.intp)] * len(years)
        select_fleets(search, years, first)
        if relaxed := relax_selection(search, years, first):
            bound, reduced_costs = relaxed
            kept = [np.flatnonzero(each <= search.cost * (1 + 1e-7) - bound) for each in reduced_costs]
            if sum(map(len, kept)) <= _MAX_FLEETS_WRITTEN:
                investment, _ = fleet_selection_model(search.case, years, kept)
                return investment, f"{_MODELS['system']} {_PRUNED} {_OPTIMUM}"
    if (master := relaxed_master(search)) is None:
        return None
    cut_until_proven(search, master)
    if not search.best:
        return master.investment, _MASTER
    master.cut_at(search.best.plan)
    return (
        master.investment,
        f"{_MASTER} The best plan found costs {figure(search.cost * search.bases.money)}.",
    )
