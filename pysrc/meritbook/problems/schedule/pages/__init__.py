"""What the analyst sees of a schedule."""

from dataclasses import replace

from meritbook.problems.common.pages import with_enough_digits
from meritbook.problems.schedule.pages.commitment import commitment_pages, sets_page
from meritbook.problems.schedule.pages.control_room import control_room_pages
from meritbook.problems.schedule.pages.dispatch import dispatch_chart, dispatch_pages, reserve_page
from meritbook.problems.schedule.pages.fleet import merit_chart, units_page
from meritbook.problems.schedule.pages.grid import flow_chart, grid_pages
from meritbook.problems.schedule.pages.key import Key
from meritbook.problems.schedule.pages.long_table import long_page
from meritbook.problems.schedule.pages.prices import cost_chart, price_chart, prices_page
from meritbook.problems.schedule.pages.stores import storage_pages
from meritbook.problems.schedule.pages.summary import summary_page
from meritbook.problems.schedule.pages.week import week_pages
from meritbook.problems.schedule.pages.year import Calendar, calendar_page, duration_page, energy_chart
from meritbook.problems.schedule.rolling_horizon.layout import is_long
from meritbook.problems.schedule.study import Study
from meritbook.results.page import Page


def draw_pages(study: Study) -> list[Page]:
    """Every period in full, or summaries and one week if the horizon is long."""
    draw = _in_brief if is_long(study.case) else _in_full
    pages = [page for page in draw(study, Key(study.case)) if page]
    return with_enough_digits(pages)


def _in_full(study: Study, key: Key) -> list[Page | None]:
    return [
        summary_page(study, [dispatch_chart(study, key), merit_chart(study, key)]),
        *control_room_pages(study),
        *commitment_pages(study, key),
        *dispatch_pages(study, key),
        reserve_page(study),
        prices_page(study, [price_chart(study), cost_chart(study)]),
        *storage_pages(study, key),
        *(grid_pages(study, [flow_chart(study)]) if study.case.lines else []),
        units_page(study, key),
        sets_page(study, key),
        long_page(study),
    ]


def _in_brief(study: Study, key: Key) -> list[Page | None]:
    """Summaries and one week, then every period in tables that reports leave out."""
    calendar = Calendar.of(study.case.horizon)
    energy = energy_chart(study, key, calendar)
    detail = [dispatch_pages(study, key)[0], reserve_page(study), prices_page(study, [])]
    return [
        summary_page(study, [energy, merit_chart(study, key)]),
        calendar_page(study, calendar, energy),
        duration_page(study),
        *week_pages(study, key),
        *storage_pages(study, key),
        *(grid_pages(study, []) if study.case.lines else []),
        units_page(study, key),
        *(replace(page, shown_in="sheets") for page in detail if page),
        long_page(study),
    ]
