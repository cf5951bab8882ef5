"""`schedule` as it is offered: the plain solve, from an earlier state if one is given, then comparisons."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial

from meritbook.errors import NoPlan
from meritbook.problems.common.horizon import read_horizon
from meritbook.problems.common.pages import with_enough_digits
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.daily.actual import cost_actual
from meritbook.problems.schedule.daily.carry_over import CarryOver, prepare_after
from meritbook.problems.schedule.daily.changes import changes_of
from meritbook.problems.schedule.daily.handover import as_handover
from meritbook.problems.schedule.daily.history import History
from meritbook.problems.schedule.daily.load_range import load_range
from meritbook.problems.schedule.daily.settlement import settle
from meritbook.problems.schedule.pages import actual, carry_over, settlement
from meritbook.problems.schedule.pages import load_range as range_pages
from meritbook.problems.schedule.results import outcome_of
from meritbook.problems.schedule.solve import find_study
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.tables import read
from meritbook.problems.schedule.tables.daily import LOAD_ERROR, read_actual_output
from meritbook.results.outcome import Outcome
from meritbook.results.page import Page, Text
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs
from meritbook.words import counted

Draw = Callable[[], Page]


@dataclass(frozen=True, eq=False)
class DailyCase(Case):
    """A case with what is asked around its solve. The solve itself gets the plain case."""

    carry: CarryOver | None = None
    rows_before: int = 0  # of Load
    actual_mw: dict[str, Floats] | None = None
    load_error: float | None = None

    def per_unit(self) -> Case:
        return self.plain().per_unit()

    def plain(self) -> Case:
        return Case(**{field.name: getattr(self, field.name) for field in fields(Case)})


def prepare(inputs: Inputs) -> DailyCase:
    """Raises `InputError` with every fault."""
    actual_mw = read_actual_output(inputs, read_horizon(inputs[inputs.leading]))
    case, carry = prepare_after(inputs, inputs.earlier) if inputs.earlier else (read.prepare(inputs), None)
    return DailyCase(
        **{field.name: getattr(case, field.name) for field in fields(Case)},
        carry=carry,
        rows_before=inputs.periods_before_start,
        actual_mw=actual_mw,
        load_error=inputs.settings[LOAD_ERROR.key],
    )


def solve(case: DailyCase, control: Control) -> Outcome:
    """Raises `Infeasible` with its reasons, or `NoPlan`."""
    study = find_study(case.plain(), control)
    outcome = outcome_of(study)
    asked: list[Draw] = []
    rows = case.rows_before
    history = replace(History.of(study), rows_before=rows, rows_cut=rows, carried=case.carry is not None)
    if carry := case.carry:
        asked += _add_carry_over(outcome, study, carry)
        if carry.replans:
            history = carry.history.followed_by(carry.period, replace(history, limits_from=carry.limits_from))
        else:
            history = replace(history, releases=carry.history.in_transit_at(carry.period) + history.releases)
    if case.actual_mw:
        asked.append(_add_actual(outcome, study, case.actual_mw))
    if case.load_error:
        asked += _add_load_range(outcome, study, case.load_error, control)
    pages = partial(_pages, outcome.pages, asked, _add_settlement(outcome, study))
    return replace(outcome, pages=pages, handover=partial(as_handover, history, study.plan))


def _add_carry_over(outcome: Outcome, study: Study, carry: CarryOver) -> list[Draw]:
    outcome.tables["initial_state"] = carry_over.state_records(study)
    state = partial(carry_over.state_page, study, carry.name)
    changes = changes_of(study, carry)
    if changes is None:
        return [state]
    outcome.summary |= {"change_cost": changes.cost, "kept_cost": changes.kept_cost}
    outcome.tables["changed_orders"] = changes.orders
    return [partial(carry_over.changes_page, study, changes), state]


def _add_actual(outcome: Outcome, study: Study, given_mw: dict[str, Floats]) -> Draw:
    found = cost_actual(study, given_mw)
    outcome.summary |= {"actual_cost": found.audit.cost, "actual_excess": found.excess}
    outcome.tables |= actual.actual_tables(study, found)
    outcome.messages += actual.actual_notes(study, found)
    return partial(actual.actual_page, study, found)


def _add_load_range(outcome: Outcome, study: Study, error: float, control: Control) -> list[Draw]:
    control.watch.stage = "costing higher and lower loads"
    try:
        sides = load_range(study, error, control)
    except NoPlan as failure:  # the plan itself is sound, and must not be lost with it
        outcome.messages.append(f"The load error is not costed. {' '.join(failure.messages[:2])}")
        return []
    if sides is None:
        outcome.messages.append(f"{control.why_stopped()} before the load error was costed.")
        return []
    outcome.summary |= {"low_load_cost": sides[0].cost, "high_load_cost": sides[1].cost}
    outcome.tables["load_range"] = range_pages.range_records(sides)
    return [partial(range_pages.range_page, study, sides)]


def _add_settlement(outcome: Outcome, study: Study) -> Draw:
    settled = settle(study)
    outcome.tables["settlement"] = settled.records(study)
    if settled.unpriced:
        outcome.messages.append(
            f"The settlement counts no revenue in {counted(settled.unpriced, 'period')} with no price."
        )
    return partial(settlement.settlement_page, study, settled)


def _pages(plain: Callable[[], list[Page]], asked: list[Draw], last: Draw) -> list[Page]:
    """What was asked for comes straight after the opening pages, and the summary repeats its answer."""
    summary, *others = plain()
    added = with_enough_digits([draw() for draw in (*asked, last)])
    blocks = list(summary.blocks)
    under = 1 + next(
        at for at, block in enumerate(blocks) if isinstance(block, Text) and block.style == "lead"
    )
    blocks[under:under] = [page.blocks[0] for page in added[:-1]]
    opening = next((at for at, page in enumerate(others) if page.shown_in != "report"), len(others))
    return [replace(summary, blocks=blocks), *others[:opening], *added[:-1], *others[opening:], added[-1]]
