"""Why? from the question to its outcome: the plan in hand, the other plan, and their difference."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from meritbook.errors import Infeasible, InputError
from meritbook.problems.common.follow_ups import Query
from meritbook.problems.common.horizon import read_horizon
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.daily.carry_over import prepare_after
from meritbook.problems.schedule.daily.handover import by_unit, history_of, plan_of
from meritbook.problems.schedule.daily.machines import needs_order
from meritbook.problems.schedule.daily.moments import find_period
from meritbook.problems.schedule.daily.why import Decision, rules_against, solve_with
from meritbook.problems.schedule.pages.why import Answer, Difference, forbidden, why_pages
from meritbook.problems.schedule.results import outcome_of
from meritbook.problems.schedule.rolling_horizon.layout import window_ends
from meritbook.problems.schedule.search.prices import Prices
from meritbook.problems.schedule.solve import find_study
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.tables.read import prepare
from meritbook.problems.schedule.verify import audit
from meritbook.results.earlier import Earlier
from meritbook.results.outcome import Outcome, Proof, Records
from meritbook.results.page import Page, Text
from meritbook.solver.control import ZERO_GAP, Control
from meritbook.tables.checked import Inputs
from meritbook.tables.values import text_of
from meritbook.words import money, plain, suggestion

SEARCH_SHARE = 0.5  # of the time limit, for a plan that must be found first
COST_ROUNDING = 1e-5  # of a plan's cost: what its stored figures may have lost
IN_WINDOWS = (
    "The plan was solved in windows, and the other choice sees the whole horizon. What that saves is in "
    "this figure too, so the choice itself may cost more."
)


@dataclass(frozen=True, eq=False)
class Inquiry:
    """A case, the unit and period asked about, and the plan if it is in hand."""

    case: Case
    unit: int
    period: int
    plan: Earlier | None
    thorough: bool


def prepare_why(query: Query, inputs: Inputs) -> Inquiry:
    """Raises `InputError` for a unit or a period that the case does not have, or a plan of another case."""
    earlier = inputs.earlier
    if earlier and earlier.handover and query.in_hand and not inputs.periods_before_start:
        # A period's number counts the rows before start, which a result saved as a new workbook has lost.
        inputs = replace(inputs, periods_before_start=history_of(earlier).rows_cut)
    if earlier and not query.about_earlier:
        case, _ = prepare_after(inputs, earlier)
    elif earlier and earlier.handover and (history := history_of(earlier)).carried:
        labels = read_horizon(inputs[inputs.leading]).labels
        is_as_solved = labels[:1] == (history.horizon.labels[history.first],)
        case, _ = prepare_after(inputs, earlier, history.first if is_as_solved else None)
    else:
        case = prepare(inputs)
    if earlier and query.in_hand and (misfit := _misfit(case, earlier)):
        raise InputError(
            f'Why? gives no figure, because the plan in "{earlier.name}" does not fit these inputs. '
            f"{misfit} Solve again, then ask."
        )
    unit, period = _find_unit(case, query.unit), find_period(case.horizon, query.period)
    thorough = query.thorough or (case.gap_is_set and not query.in_hand)
    return Inquiry(case, unit, period, earlier if query.in_hand else None, thorough)


def _misfit(case: Case, earlier: Earlier) -> str | None:
    """What shows that a stored plan was solved for another case, if anything does."""
    plan = plan_of(earlier)
    if plan is None:
        return None
    if plan.on.shape != (case.machine_count, case.periods):
        return "It has other periods or machines."
    checked, cost = audit(case, plan), earlier.result["objective"]
    if checked.breaches:
        return checked.breaches[0]
    if abs(checked.cost - cost) > COST_ROUNDING * (abs(checked.period_cost).sum() + case.base.money):
        return (
            f"It cost {money(cost, case.currency)}, and would now cost {money(checked.cost, case.currency)}."
        )
    return None


def _find_unit(case: Case, name: str) -> int:
    names = [unit.name for unit in case.units]
    found = [at for at, each in enumerate(names) if each == name]
    found = found or [at for at, each in enumerate(names) if plain(each) == plain(name)]
    if len(found) == 1 and case.units[found[0]].count:
        return found[0]
    if len(found) == 1:
        raise InputError(f"{names[found[0]]}'s Count is 0, so it has no machine to run.")
    if any(plain(store.name) == plain(name) for store in case.stores):
        raise InputError(f"{name} is a store. Why? asks about a unit that starts and stops.")
    raise InputError(f'There is no unit "{name}".{suggestion(name, names)}')


def solve_why(inquiry: Inquiry, control: Control) -> Outcome:
    """Raises `Infeasible`, naming the rules, if the other decision is forbidden."""
    case, in_hand = inquiry.case, inquiry.plan
    if in_hand is None:
        study = find_study(
            replace(case, all_day_sets=False), control.within(SEARCH_SHARE * control.remaining_s)
        )
        in_hand = _as_earlier(outcome_of(study))
    counts = by_unit(in_hand, "on")
    running = np.array([counts[unit.name] for unit in case.units])
    now = int(running[inquiry.unit, inquiry.period])
    decision = Decision(inquiry.unit, inquiry.period, now - 1 if now else 1)
    control.watch.stage = "solving with the other decision"
    if not np.isnan(case.units[decision.unit].committed[decision.period]):
        raise Infeasible(forbidden(case, decision, now, [f"{case.units[decision.unit].name}'s Commitment"]))
    try:
        found, bound = solve_with(case, running, decision, control, inquiry.thorough)
    except Infeasible:
        control.watch.stage = "finding what forbids it"
        raise Infeasible(forbidden(case, decision, now, rules_against(case, decision, control))) from None
    plan_cost, plan_bound = in_hand.result["objective"], in_hand.result["bound"]
    bounds = [each for each in (bound, plan_bound) if each is not None]
    proof = Proof.of(found.audit.cost, min(max(bounds), found.audit.cost) if bounds else None, control)
    other = outcome_of(Study(case, found.plan, found.audit, Prices.blank(case), proof))
    extra_cost = found.audit.cost - plan_cost
    noise = ZERO_GAP * (abs(plan_cost) + case.base.money)
    answer = Answer(
        case,
        decision,
        now,
        plan_cost,
        0.0 if abs(extra_cost) <= noise else extra_cost,
        gap=max(control.gap * abs(plan_cost), 0 if plan_bound is None else plan_cost - plan_bound),
        least_extra=None if proof.bound is None else proof.bound - plan_cost,
        differences=_differences(case, in_hand, _as_earlier(other)),
        shed_mwh=other.summary["unserved_mwh"] - in_hand.result["summary"]["unserved_mwh"],
        bought_mwh=_bought_mwh(case, other.tables) - _bought_mwh(case, in_hand.result["tables"]),
    )
    summary = {"extra_cost": answer.extra_cost, "plan_cost": plan_cost, "within_gap": answer.within_gap}
    tables = {"changes": [each.record() for each in answer.differences], "dispatch": other.tables["dispatch"]}
    caveats = [IN_WINDOWS] if len(window_ends(case)) > 1 else []
    words = " ".join([answer.in_words(), *caveats])
    return Outcome(proof, summary | {"answer": words}, tables, pages=partial(_pages, answer, caveats))


def _pages(answer: Answer, caveats: list[str]) -> list[Page]:
    (page,) = why_pages(answer)
    lead, *others = page.blocks
    return [replace(page, blocks=[lead, *(Text(caveat, "lead") for caveat in caveats), *others])]


def _as_earlier(outcome: Outcome) -> Earlier:
    return Earlier("the plan", outcome.as_json("schedule"), {})


def _bought_mwh(case: Case, tables: dict[str, Records]) -> float:
    hours = case.horizon.duration_h
    return float(sum(row["bought_mw"] * hours[row["period"] - 1] for row in tables.get("trades", ())))


def _differences(case: Case, plan: Earlier, other: Earlier) -> list[Difference]:
    """The units and stores that do something else, the largest change of energy first."""
    hours, fields = case.horizon.duration_h, ("on", "starts", "output_mw", "cost")
    before, after = ({field: by_unit(each, field) for field in fields} for each in (plan, other))
    ordered = {unit.name for unit in case.units if needs_order(unit)}
    found = []
    for name in after["on"]:
        on, starts, mw, cost = (after[field][name] - before[field][name] for field in fields)
        on, starts = on * (name in ordered), starts * (name in ordered)
        if on.any() or (abs(mw) > 1e-4 * case.base.mw).any():
            figures = float(on @ hours), int(starts.sum()), float(mw @ hours), float(cost.sum())
            found.append(Difference(name, *figures, mw))
    return sorted(found, key=lambda each: -abs(each.energy_mwh))


def query_at(plan: Earlier, rows: Sequence[Sequence[object]], row: int, column: int) -> Query | None:
    """The unit and the period of a cell, in a table that has one of them across and the other down."""

    def cell(down: int, across: int) -> object:
        return rows[down][across] if down < len(rows) and across < len(rows[down]) else None

    top = next((at for at in reversed(range(row)) if cell(at, 0) in ("Unit", "Period")), None)
    if top is None or not column:
        return None
    headers = list(rows[top])
    if "Unit" in headers and "Period" in headers:
        unit, period = (cell(row, headers.index(name)) for name in ("Unit", "Period"))
    elif headers[0] == "Unit":
        unit, period = cell(row, 0), cell(top, column)
    else:
        unit, period = cell(top, column), cell(row, 0)
    history = history_of(plan)
    if period is None or text_of(unit) not in (*history.counts, *history.stores):
        return None
    try:
        find_period(history.solved_horizon, period)
    except InputError:
        return None
    return Query(text_of(unit), period)
