"""The chosen commitment, dispatched again for loads above and below the forecast."""

from dataclasses import dataclass, replace

import numpy as np

from meritbook.collector import collector_paused
from meritbook.errors import refuse_unverified
from meritbook.problems.schedule.daily.machines import kept_commitment
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.model.no_limit import Capped
from meritbook.problems.schedule.model.quadratic import first_chord_ends, with_chords
from meritbook.problems.schedule.search.dispatch import dispatch
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.verify import audit
from meritbook.problems.schedule.verify.inspection import PLAN
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine, Options
from meritbook.solver.matrix import Floats

MIN_S = 10.0  # for each side, even once the time limit has passed
# What a MWh that is missed weighs, in times the dearest MWh of the case. It is not part of the cost.
RESERVE_WEIGHT, LOAD_WEIGHT = 100, 2000
GAP = 1e-5
MAX_ROUNDS = 4
_PRESOLVE: Options = {"presolve": "on"}  # with the commitment given, it leaves little but a linear programme


@dataclass(frozen=True, eq=False)
class Side:
    """What one error in the forecast does. Each array is by period."""

    error: float  # a share of the load, with its sign
    cost: float  # nothing is charged for what is missed, but for load shed at the unserved cost
    load_mw: Floats
    short_mw: Floats
    surplus_mw: Floats  # output that cannot be turned down
    reserve_short_mw: Floats


def load_range(study: Study, error: float, control: Control) -> list[Side] | None:
    """The lower side, then the higher. None if the time ran out. Raises `NoPlan` if one fails its check."""
    sides = []
    for signed in (-error, error):
        if control.watch.cancelled or not (side := _side(study, signed, control.finishing(MIN_S))):
            return None
        sides.append(side)
    return sides


def _side(study: Study, error: float, control: Control) -> Side | None:
    """Miss as little as can be, and then cost as little as can be. The reserve's MW stay as planned."""
    given = study.case
    case = replace(given, load_mw=given.load_mw + error * abs(given.load_mw))
    case = case.with_commitment(kept_commitment(given, study.by_unit(study.plan.on)))
    capped = Capped.of(with_chords(case, first_chord_ends(Capped.of(case).case)))
    try:
        with collector_paused():
            formulation = Formulation(capped.case.per_unit(), control, elastic=True)
            matrix = formulation.model.compile()
    except OutOfTime:
        return None
    slacks, hours = formulation.slacks, case.horizon.duration_h
    columns = formulation.model.columns(slack.mw for slack in slacks)
    dearest = float(abs(matrix.cost[~matrix.integer]).max(initial=0)) / hours.min() or 1.0
    cost = matrix.cost.copy()
    cost[columns] = [
        dearest * hours[s.period] * (RESERVE_WEIGHT if s.zone is None else LOAD_WEIGHT) for s in slacks
    ]
    matrix = replace(matrix, cost=cost)
    for _ in range(MAX_ROUNDS):  # until the dispatch calls for no further tangent or contingency
        found = Engine(matrix, options=_PRESOLVE).solve(replace(control, gap=min(control.gap, GAP)))
        if found.ending is not Ending.SOLVED or found.values is None:
            return None
        rows, (matrix, values) = len(matrix.rows), dispatch(formulation, matrix, found.values, control)
        if len(matrix.rows) == rows:
            break
    plan = capped.restored(case.base.multiply(formulation.plan(values)))
    missed_mw = {side: np.zeros(case.load_mw.shape) for side in ("short", "above")}
    reserve_short_mw = np.zeros(case.periods)
    for slack, mw in zip(slacks, (values[columns] * case.base.mw).tolist(), strict=True):
        if slack.zone is None:
            reserve_short_mw[slack.period] += mw
        else:
            missed_mw[slack.words.split()[0]][slack.zone, slack.period] += mw
    served = replace(case, load_mw=case.load_mw - missed_mw["short"] + missed_mw["above"])
    checked = audit(served, plan)
    refuse_unverified(breach for breach in checked.breaches if not _is_missed_reserve(breach))
    short_mw, surplus_mw = (missed_mw["short"] + plan.unserved_mw).sum(axis=0), missed_mw["above"].sum(axis=0)
    short_mw, surplus_mw, reserve_short_mw = (
        np.where(mw > 100 * study.noise_mw, study.rounded(mw), 0.0)
        for mw in (short_mw, surplus_mw, reserve_short_mw)
    )
    return Side(error, checked.cost, case.load_mw.sum(axis=0), short_mw, surplus_mw, reserve_short_mw)


def _is_missed_reserve(breach: str) -> bool:
    """The one kind of rule that is let go here, and measured instead."""
    return breach.startswith(PLAN) and ("reserve" in breach or "pro rata" in breach)
