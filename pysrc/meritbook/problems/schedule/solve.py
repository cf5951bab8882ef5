"""One `schedule` run: the asked plan, its prices, and the comparisons that go with it."""

from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.explain import explain, refuse_plain_shortfalls
from meritbook.problems.schedule.explain.congestion import (
    lines_limit_arbitrage,
    losses_left_out,
    without_limits,
)
from meritbook.problems.schedule.explain.shedding import why_load_is_shed
from meritbook.problems.schedule.results import outcome_of
from meritbook.problems.schedule.rolling_horizon.checkpoint import Checkpoint
from meritbook.problems.schedule.rolling_horizon.layout import Layout, is_long, lay_out_windows, window_ends
from meritbook.problems.schedule.search.all_day import AllDaySet, cost_all_day_sets
from meritbook.problems.schedule.search.chords import cheapest
from meritbook.problems.schedule.search.heuristics import schedule_by_heuristic
from meritbook.problems.schedule.search.optimise import FINISHING_S
from meritbook.problems.schedule.search.prices import find_prices
from meritbook.problems.schedule.study import Study
from meritbook.results.outcome import Outcome, Proof
from meritbook.solver.control import Control
from meritbook.words import money

DEFAULT_S_A_WINDOW = 60.0


def solve(case: Case, control: Control) -> Outcome:
    """The result of `find_study`, as JSON and pages."""
    return outcome_of(find_study(case, control))


def find_study(case: Case, control: Control) -> Study:
    """Raises `Infeasible` with its reasons, or `NoPlan`."""
    refuse_plain_shortfalls(case)
    layout = lay_out_windows(case, control)
    compared = case.method != "milp" or case.has_commitment
    more_to_solve = compared or bool(case.lines)
    study = _in_windows(case, layout, control, keep=more_to_solve) if layout else None
    if study is None:
        study = _in_one_piece(case, control)
        if layout:
            study.messages.append("The windows could not close the cycle, so it was solved in one piece.")
        elif case.look_ahead_h and case.window_h is None:
            study.messages.append("The look ahead setting is not used without a window.")
        layout = None
    if np.isnan(study.prices.from_mw).any():
        why = "there was no time left to find them" if control.stopped else "no running unit can move there"
        study.messages.append(f"Some prices or ranges are blank: {why}.")
    if compared:
        study = _beside_the_optimum(study, layout, control)
    if case.lines:
        study.messages.extend(losses_left_out(case))
        study = _with_congestion(study, layout, control)
    if layout and more_to_solve:
        Checkpoint(case, layout, control.gap).discard()
    shedding = why_load_is_shed(case, study.plan, study.audit, least_cost=study.proof.status == "optimal")
    study.messages.extend([" ".join(shedding)] if shedding else [])
    study.messages.extend(study.shortages)
    return replace(study, shedding=shedding, sets=_all_day_sets(case, control, study.messages))


def default_time_limit_s(case: Case) -> float | None:
    """A run in windows gets time for each. None leaves the usual limit."""
    windows = len(window_ends(case))
    return DEFAULT_S_A_WINDOW * windows if windows > 1 else None


def _in_one_piece(case: Case, control: Control) -> Study:
    messages: list[str] = []
    try:
        if case.method == "milp":
            schedule = cheapest(case, control)
            proof = Proof.of(schedule.audit.cost, schedule.bound, control)
            messages += proof.shortfall(control)
        else:
            schedule = schedule_by_heuristic(case, control, messages)
            proof = Proof("feasible", schedule.audit.cost)
    except Infeasible:
        raise explain(case, control) from None
    prices = find_prices(schedule, control.finishing(FINISHING_S))
    name = _name(case) or ("Most profitable schedule" if case.is_merchant else "Least-cost schedule")
    return Study(case, schedule.plan, schedule.audit, prices, proof, name, messages=messages)


def _in_windows(case: Case, layout: Layout, control: Control, keep: bool = False) -> Study | None:
    # A short run needs none of it.
    from meritbook.problems.schedule.rolling_horizon.run import solve_in_windows

    rolled = solve_in_windows(case, layout, control, keep)
    if rolled is None:
        return None
    proof, name = Proof("feasible", rolled.audit.cost), _name(case) or "Schedule in windows"
    messages = [*layout.in_words(case, control), *rolled.messages]
    return Study(case, rolled.plan, rolled.audit, rolled.prices, proof, name, messages=messages)


def _name(case: Case) -> str | None:
    if case.method != "milp":
        return f"Schedule by the {case.method} method"
    return "Schedule under the given Commitment" if case.has_commitment else None


def _cost_of_easier(easier: Case, study: Study, layout: Layout | None, control: Control) -> Proof | None:
    """A case with fewer rules, solved the same way. The plan in hand is one of its plans too."""
    try:
        if layout is None:
            best = cheapest(easier, control)
            return Proof.of(min(best.audit.cost, study.audit.cost), best.bound, control)
        rolled = _in_windows(easier, replace(layout, priced=False), control)
    except NoPlan:
        return None
    return Proof("feasible", min(rolled.audit.cost, study.audit.cost)) if rolled else None


def _why_not(control: Control) -> str:
    return control.why_stopped() if control.stopped or control.watch.out_of_time else "The search gave up"


def _beside_the_optimum(study: Study, layout: Layout | None, control: Control) -> Study:
    """The best plan with no Commitment, to show what the plan in hand leaves on the table."""
    case = study.case
    optimum = _cost_of_easier(_set_free(case), study, layout, control)
    if optimum is None:
        study.messages.append(f"{_why_not(control)} before the optimum was found, so there is no comparison.")
        return study
    if optimum.status != "optimal":
        why = "It was solved in windows too" if layout else _why_not(control)
        found = money(optimum.objective or 0.0, case.currency)
        study.messages.append(f"{why}, so the optimum shown ({found}) is only the best found.")
    proof = study.proof if case.method == "milp" else Proof.of(study.audit.cost, optimum.bound, control)
    return replace(study, optimum=optimum, proof=proof)


def _with_congestion(study: Study, layout: Layout | None, control: Control) -> Study:
    case = study.case
    if case.method != "milp":  # the difference would mix the lines' cost with the method's
        return study
    if lines_limit_arbitrage(case):
        study.messages.append("No cost of congestion is given: only the lines limit trade between markets.")
        return study
    control.watch.stage = "costing congestion"
    open_grid = _cost_of_easier(without_limits(case), study, layout, control)
    if open_grid is None or open_grid.objective is None or not (layout or open_grid.status == "optimal"):
        study.messages.append(f"{_why_not(control)} before the cost of congestion was found.")
        return study
    if layout:
        study.messages.append("The cost of congestion is an estimate: it compares two runs in windows.")
    return replace(study, congestion_cost=study.audit.cost - open_grid.objective)


def _all_day_sets(case: Case, control: Control, messages: list[str]) -> list[AllDaySet] | None:
    if not case.all_day_sets:
        return None
    if is_long(case):
        messages.append("All-day sets are not listed for a horizon of more than eight days.")
        return []
    return cost_all_day_sets(_set_free(case), control, messages)


def _set_free(case: Case) -> Case:
    return replace(case, method="milp").with_commitment(np.full((len(case.units), case.periods), np.nan))
