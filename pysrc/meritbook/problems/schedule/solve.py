"""One `schedule` run: the asked plan, its prices, and the comparisons that go with it."""

from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.outcome import Outcome, Proof
from meritbook.problems.schedule.all_day import cost_all_day_sets
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.explain import explain, refuse_plain_shortfalls
from meritbook.problems.schedule.heuristics import schedule_by_heuristic
from meritbook.problems.schedule.optimise import FINISHING_S, Schedule, optimise
from meritbook.problems.schedule.prices import find_prices
from meritbook.problems.schedule.results import outcome_of
from meritbook.problems.schedule.study import Study
from meritbook.solver.control import Control
from meritbook.words import money


def solve(case: Case, control: Control) -> Outcome:
    refuse_plain_shortfalls(case)
    try:
        study = _study(case, control)
    except Infeasible:
        raise explain(case, control) from None
    return outcome_of(study)


def _study(case: Case, control: Control) -> Study:
    messages: list[str] = []
    if case.method == "milp":
        name = "Schedule under the given Commitment" if case.has_commitment else "Least-cost schedule"
        schedule = optimise(case, control)
        proof = Proof.of(schedule.audit.cost, schedule.bound, control)
        messages += proof.shortfall(control)
    else:
        name = f"Schedule by the {case.method} method"
        schedule = schedule_by_heuristic(case, control, messages)
        proof = Proof("feasible", schedule.audit.cost)
    prices = find_prices(schedule, control.finishing(FINISHING_S))
    if np.isnan(prices.from_mw).any():
        messages.append(
            "Some prices or ranges are blank: "
            + (
                "there was no time left to find them."
                if control.stopped
                else "no running unit can move there."
            )
        )
    optimum = None
    if case.method != "milp" or case.has_commitment:
        optimum = _free_optimum(schedule, case, control, messages)
        if optimum and case.method != "milp":
            proof = Proof.of(schedule.audit.cost, optimum.bound, control)
    sets = cost_all_day_sets(_set_free(case), control, messages) if case.all_day_sets else None
    return Study(case, schedule.plan, schedule.audit, prices, proof, name, optimum, sets, messages)


def _set_free(case: Case) -> Case:
    free = np.full(case.periods, np.nan)
    return replace(case, units=tuple(replace(unit, committed=free) for unit in case.units))


def _free_optimum(schedule: Schedule, case: Case, control: Control, messages: list[str]) -> Proof | None:
    """The best plan with no Commitment, to show what the plan in hand leaves on the table."""
    try:
        best = optimise(_set_free(case), control)
    except NoPlan:
        messages.append(f"{control.why_stopped()} before the optimum was found, so there is no comparison.")
        return None
    optimum = Proof.of(min(best.audit.cost, schedule.audit.cost), best.bound, control)
    if optimum.status != "optimal":
        found = money(optimum.objective or 0.0, case.currency)
        messages.append(f"{control.why_stopped()}, so the optimum shown ({found}) is only the best found.")
    return optimum
