"""One `schedule` run: the asked plan, its prices, and the comparisons that go with it."""

from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.outcome import Outcome, Proof
from meritbook.problems.schedule.all_day import cost_all_day_sets
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.explain import explain, refuse_plain_shortfalls
from meritbook.problems.schedule.heuristics import schedule_by_heuristic
from meritbook.problems.schedule.optimise import FINISHING_S, optimise
from meritbook.problems.schedule.prices import Prices, find_prices
from meritbook.problems.schedule.results import outcome_of
from meritbook.problems.schedule.study import AllDaySet, Study
from meritbook.problems.schedule.windows.layout import Layout, is_long, lay_out_windows, window_ends
from meritbook.solver.control import Control
from meritbook.tables.common import TIME_LIMIT
from meritbook.words import money

DEFAULT_S_A_WINDOW = 60.0


def solve(case: Case, control: Control) -> Outcome:
    refuse_plain_shortfalls(case)
    if layout := lay_out_windows(case, control):
        return outcome_of(_study_in_windows(case, layout, control))
    unused = case.look_ahead_h and case.window_h is None
    return outcome_of(
        _study_whole(case, control, ["look ahead is not used without a window."] * bool(unused))
    )


def default_time_limit_s(case: Case) -> float | None:
    windows = len(window_ends(case))
    return max(TIME_LIMIT.default, DEFAULT_S_A_WINDOW * windows) if windows > 1 else None


def _study_whole(case: Case, control: Control, messages: list[str]) -> Study:
    try:
        if case.method == "milp":
            schedule = optimise(case, control)
            proof = Proof.of(schedule.audit.cost, schedule.bound, control)
            messages += proof.shortfall(control)
        else:
            schedule = schedule_by_heuristic(case, control, messages)
            proof = Proof("feasible", schedule.audit.cost)
    except Infeasible:
        raise explain(case, control) from None
    prices = find_prices(schedule, control.finishing(FINISHING_S))
    messages += _blank_prices(prices, control)
    optimum = None
    if case.method != "milp" or case.has_commitment:
        optimum = _free_optimum(schedule.audit.cost, case, control, messages)
        if optimum and case.method != "milp":
            proof = Proof.of(schedule.audit.cost, optimum.bound, control)
    name, sets = _name(case, "Least-cost schedule"), _sets(case, control, messages)
    return Study(case, schedule.plan, schedule.audit, prices, proof, name, optimum, sets, messages)


def _study_in_windows(case: Case, layout: Layout, control: Control) -> Study:
    from meritbook.problems.schedule.windows.roll import SolveWhole, roll  # short runs need none of it

    try:
        rolled = roll(case, layout, control)
    except SolveWhole:
        return _study_whole(
            case, control, ["Windows could not close the cycle, so it was solved in one piece."]
        )
    messages = [*layout.in_words(case, control), *rolled.messages, *_blank_prices(rolled.prices, control)]
    cost, optimum = rolled.audit.cost, None
    if case.method != "milp" or case.has_commitment:
        try:
            optimum = Proof("feasible", min(cost, roll(_set_free(case), layout, control).audit.cost))
        except (NoPlan, SolveWhole):
            why = control.why_stopped() if control.stopped else "The windows reached a dead end"
            messages.append(f"{why} before a free schedule was found, so there is no comparison.")
    name, sets = _name(case, "Schedule in windows"), _sets(case, control, messages)
    return Study(
        case, rolled.plan, rolled.audit, rolled.prices, Proof("feasible", cost), name, optimum, sets, messages
    )


def _name(case: Case, otherwise: str) -> str:
    if case.method != "milp":
        return f"Schedule by the {case.method} method"
    return "Schedule under the given Commitment" if case.has_commitment else otherwise


def _blank_prices(prices: Prices, control: Control) -> list[str]:
    if not np.isnan(prices.from_mw).any():
        return []
    why = "there was no time left to find them" if control.stopped else "no running unit can move there"
    return [f"Some prices or ranges are blank: {why}."]


def _sets(case: Case, control: Control, messages: list[str]) -> list[AllDaySet] | None:
    if not case.all_day_sets:
        return None
    if is_long(case):
        messages.append("All-day sets are not listed for a horizon of more than eight days.")
        return []
    return cost_all_day_sets(_set_free(case), control, messages)


def _set_free(case: Case) -> Case:
    free = np.full(case.periods, np.nan)
    return replace(case, method="milp", units=tuple(replace(unit, committed=free) for unit in case.units))


def _free_optimum(cost: float, case: Case, control: Control, messages: list[str]) -> Proof | None:
    """The best plan with no Commitment, to show what the plan in hand leaves on the table."""
    try:
        best = optimise(_set_free(case), control)
    except NoPlan:
        messages.append(f"{control.why_stopped()} before the optimum was found, so there is no comparison.")
        return None
    optimum = Proof.of(min(best.audit.cost, cost), best.bound, control)
    if optimum.status != "optimal":
        found = money(optimum.objective or 0.0, case.currency)
        messages.append(f"{control.why_stopped()}, so the optimum shown ({found}) is only the best found.")
    return optimum
