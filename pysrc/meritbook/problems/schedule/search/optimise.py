"""The least-cost plan of a case, verified, with a bound that holds for the whole case."""

import math
from dataclasses import dataclass, replace

import numpy as np

from meritbook.collector import collector_paused
from meritbook.errors import Infeasible, NoPlan, refuse_unverified
from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.model.no_limit import Capped
from meritbook.problems.schedule.search.dispatch import dispatch
from meritbook.problems.schedule.search.hints import hints_for
from meritbook.problems.schedule.search.line_limits import MonitoredGrid
from meritbook.problems.schedule.search.ties import with_fewest_switches
from meritbook.problems.schedule.verify import Audit, audit
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Options
from meritbook.solver.matrix import Floats, Matrix
from meritbook.solver.search import MAX_ROWS_FOR_HIGHS_ALONE, search

FINISHING_S = 3.0
ROWS_FINISHED_PER_S = 40_000


@dataclass(frozen=True, eq=False)
class Schedule:
    """A verified plan, and the solved model behind it."""

    case: Case
    plan: Plan
    audit: Audit
    bound: float
    # For prices. These are in per-unit.
    formulation: Formulation
    matrix: Matrix
    values: Floats
    cap_mw: float = math.inf  # what the model has in place of figures that stand for no limit


def optimise(case: Case, control: Control) -> Schedule:
    """Raises a bare `Infeasible`, for `explain` to put into words, or `NoPlan`."""
    capped = Capped.of(case)
    schedule = _optimise(capped, control)
    if capped.binds(schedule.plan):
        return _optimise(Capped(case, case), control)
    return schedule


def _optimise(capped: Capped, control: Control) -> Schedule:
    case, base = capped.given, capped.given.base
    try:
        with collector_paused():
            formulation = Formulation(capped.case.per_unit(), control)
            matrix = formulation.model.compile()
    except OutOfTime:
        raise _no_plan(control) from None
    # Part of the gap is left for what the tangents miss.
    gap = 0.7 * control.gap if formulation.tangents else control.gap
    # And part of the time for the last dispatch and the prices.
    searching = replace(control, gap=gap, objective_unit=base.money).within(
        max(0.8 * control.remaining_s, control.remaining_s - len(matrix.rows) / ROWS_FINISHED_PER_S)
    )
    # With no commitment to look for, HiGHS's presolve leaves little more than a linear programme.
    settled = all(g.always_ready or not np.isnan(g.unit.committed).any() for g in formulation.groups)
    plain: Options = {"presolve": "on"} if settled and len(matrix.rows) >= MAX_ROWS_FOR_HIGHS_ALONE else {}
    best: Schedule | None = None
    bound, exacting = -math.inf, False
    grid = MonitoredGrid(formulation, matrix)
    grid.screen(matrix, searching)
    while True:
        options = {**plain, "mip_feasibility_tolerance": 1e-9} if exacting else plain
        reduced, start = grid.reduced(matrix), grid.without_flows(best.values) if best else None
        found = search(reduced, hints_for(formulation, reduced), searching, start, options)
        control.watch.out_of_time |= searching.stopped
        if found.ending is Ending.INFEASIBLE and best is None:
            raise Infeasible
        if found.values is None:
            break
        bound, rows_before = max(bound, found.bound * base.money), len(matrix.rows) + len(grid)
        values = grid.with_flows(with_fewest_switches(formulation, reduced, found.values, searching))
        grid.monitor(values)
        matrix, values = dispatch(formulation, matrix, values, control.finishing(FINISHING_S))
        grid.monitor(values)
        plan = capped.restored(base.multiply(formulation.plan(values)))
        checked = audit(case, plan)
        if not checked.breaches and (best is None or checked.cost < best.audit.cost):
            best = Schedule(case, plan, checked, bound, formulation, matrix, values, capped.cap_mw)
        if searching.stopped or (
            best and (not control.prove or control.proves(best.audit.cost, min(bound, best.audit.cost)))
        ):
            break
        if len(matrix.rows) + len(grid) == rows_before:
            # No tangent or limit was missing, so what is left is the solver's own tolerance.
            if exacting:
                refuse_unverified(checked.breaches if best is None else [])
                break
            exacting = True
    if best is None:
        raise _no_plan(control)
    if bound > best.audit.cost + 1e-6 * (abs(best.audit.cost) + base.money):
        refuse_unverified([f"Its true cost, {best.audit.cost}, is below the model's bound, {bound}."])
    return replace(best, bound=min(bound, best.audit.cost))


def _no_plan(control: Control) -> NoPlan:
    if not control.stopped and not control.watch.out_of_time:
        return NoPlan(
            "The solver gave up before it found a plan. Look for a huge or tiny number in the input."
        )
    return NoPlan(f"{control.why_stopped()} before any plan was found. Allow a longer time limit.")
