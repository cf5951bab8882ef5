"""One week of a long horizon, shown in full."""

from dataclasses import replace

import numpy as np

from meritbook.problems.schedule.case import Case, of_periods
from meritbook.problems.schedule.pages.commitment import commitment_page
from meritbook.problems.schedule.pages.control_room import control_room_pages
from meritbook.problems.schedule.pages.dispatch import dispatch_chart
from meritbook.problems.schedule.pages.grid import flow_chart
from meritbook.problems.schedule.pages.key import Key
from meritbook.problems.schedule.pages.prices import price_chart
from meritbook.problems.schedule.pages.stores import level_chart
from meritbook.problems.schedule.rolling_horizon.layout import SLACK_H
from meritbook.problems.schedule.study import Study
from meritbook.results.page import Block, Page, Text

WEEK_H = 168.0


def week_pages(study: Study, key: Key) -> list[Page]:
    """The charts and the commitment of the week asked for, or of the peak's."""
    number, first, last, why = _choose(study.case)
    week, labels = _part(study, first, last), study.case.horizon.labels
    note = (
        f'From {labels[first]} to {labels[last - 1]}. {why} To see another, change the setting "week shown".'
    )
    blocks: list[Block] = [Text(note, "note"), dispatch_chart(week, key), price_chart(week)]
    if week.case.stores:
        blocks.append(level_chart(week, key))
    if week.case.lines:
        blocks.append(flow_chart(week))
    running = replace(
        commitment_page(week, key), title=f"Which units run in week {number}", shown_in="sheets"
    )
    orders = replace(
        control_room_pages(study, range(first, last))[1],
        title=f"Orders for the control room in week {number}",
    )
    return [
        Page("Week", f"Week {number}, period by period", blocks),
        *[running] * bool(week.case.units),
        orders,
    ]


def _choose(case: Case) -> tuple[int, int, int, str]:
    """The week's number, its first period and the one after its last, and why it is the one."""
    hours = case.horizon.duration_h
    weeks = ((np.cumsum(hours) - hours + SLACK_H) // WEEK_H).astype(int) + 1
    if case.week_shown is None and case.is_merchant:
        number, why = weeks[case.markets[0].price.argmax()], "This week has the highest price."
    elif case.week_shown is None:
        number, why = weeks[case.load_mw.sum(axis=0).argmax()], "This week has the peak load."
    else:
        number = weeks[weeks <= case.week_shown][-1]
        why = (
            "This is the week asked for."
            if number == case.week_shown
            else f"There is no week {case.week_shown}."
        )
    periods = np.flatnonzero(weeks == number)
    return int(number), int(periods[0]), int(periods[-1]) + 1, why


def _part(study: Study, first: int, last: int) -> Study:
    span = slice(first, last)
    plan, prices, audit = (
        of_periods(study.plan, span),
        of_periods(study.prices, span),
        of_periods(study.audit, span),
    )
    return replace(study, case=study.case.take(span), plan=plan, prices=prices, audit=audit)
