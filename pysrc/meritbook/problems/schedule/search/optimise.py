"""The least-cost plan of a case, verified, with a bound that holds for the whole case."""

import math
from dataclasses import dataclass, replace

import numpy as np

from meritbook.collector import collector_paused
from meritbook.errors import Infeasible, NoPlan, refuse_unverified
from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.model.extract import extract_plan
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.search.hints import hints_for
from meritbook.problems.schedule.verify import Audit, audit
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats, Matrix
from meritbook.solver.restrict import restrict
from meritbook.solver.search import search

FINISHING_S = 3.0
ROWS_FINISHED_PER_S = 40_000
MOST_TANGENT_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class Schedule:
    case: Case
    plan: Plan
    audit: Audit
    bound: float
    # The model behind it, for prices.
    formulation: Formulation
    matrix: Matrix
    values: Floats


def optimise(case: Case, control: Control) -> Schedule:
    """Raises a bare `Infeasible`, for `explain` to put into words, or `NoPlan`."""
    try:
        with collector_paused():
            formulation = Formulation(case, control)
            matrix = formulation.model.compile()
    except OutOfTime:
        raise _no_plan(control) from None
    # Part of the gap is left for what the tangents miss.
    searching = replace(control, gap=0.7 * control.gap) if formulation.squares else control
    # And part of the time for the last dispatch and the prices.
    searching = searching.within(
        max(0.8 * control.remaining_s, control.remaining_s - len(matrix.rows) / ROWS_FINISHED_PER_S)
    )
    best: Schedule | None = None
    bound, exacting = -math.inf, False
    while True:
        options = {"mip_feasibility_tolerance": 1e-9} if exacting else {}
        found = search(
            matrix, hints_for(formulation, matrix), searching, best.values if best else None, options
        )
        control.watch.out_of_time |= searching.stopped
        if found.ending is Ending.INFEASIBLE and best is None:
            raise Infeasible
        if found.values is None:
            break
        bound, rows_before = max(bound, found.bound), len(matrix.rows)
        matrix, values = _settle_dispatch(formulation, matrix, found.values, control.finishing(FINISHING_S))
        plan = extract_plan(formulation, values)
        checked = audit(case, plan)
        if not checked.breaches and (best is None or checked.cost < best.audit.cost):
            best = Schedule(case, plan, checked, bound, formulation, matrix, values)
        if searching.stopped or (
            best and (not control.prove or control.proves(best.audit.cost, min(bound, best.audit.cost)))
        ):
            break
        if len(matrix.rows) == rows_before:
            # No tangent was missing, so what is left is the solver's own tolerance.
            if exacting:
                refuse_unverified(checked.breaches if best is None else [])
                break
            exacting = True
    if best is None:
        raise _no_plan(control)
    if bound > best.audit.cost + 1e-6 * abs(best.audit.cost) + 1e-6:
        refuse_unverified([f"Its true cost, {best.audit.cost}, is below the model's bound, {bound}."])
    return replace(best, bound=min(bound, best.audit.cost))


def _no_plan(control: Control) -> NoPlan:
    if not control.stopped and not control.watch.out_of_time:
        return NoPlan(
            "The solver gave up before it found a plan. Look for a huge or tiny number in the input."
        )
    return NoPlan(f"{control.why_stopped()} before any plan was found. Allow a longer time limit.")


def _settle_dispatch(
    formulation: Formulation, matrix: Matrix, values: Floats, control: Control
) -> tuple[Matrix, Floats]:
    """The best dispatch of these integers under the true squares, and the model with the tangents it took."""
    values = np.where(matrix.integer, np.rint(values), values)
    dispatch = restrict(matrix, matrix.integer, values)
    if dispatch is None:
        return matrix, values
    engine = Engine(dispatch.matrix, relaxed=True)
    for _ in range(MOST_TANGENT_ROUNDS):
        found = engine.solve(control)
        if found.ending is not Ending.SOLVED or found.values is None:
            break
        values = dispatch.whole(found.values)
        if not formulation.squares or not len(cuts := formulation.squares.cuts(values)):
            break
        matrix = matrix.with_rows(cuts)
        engine.add_rows(dispatch.narrowed(cuts))
    return matrix, values
