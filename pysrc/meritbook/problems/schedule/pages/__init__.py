"""What the analyst sees of a schedule."""

from dataclasses import replace

from meritbook.problems.common.pages import with_enough_digits
from meritbook.problems.schedule.pages.commitment import commitment_pages, sets_page
from meritbook.problems.schedule.pages.constraints import constraint_pages
from meritbook.problems.schedule.pages.control_room import control_room_pages
from meritbook.problems.schedule.pages.dispatch import dispatch_chart, dispatch_pages, reserve_page
from meritbook.problems.schedule.pages.fleet import merit_chart, units_page
from meritbook.problems.schedule.pages.grid import flow_chart, grid_pages
from meritbook.problems.schedule.pages.key import Key
from meritbook.problems.schedule.pages.long_table import long_page
from meritbook.problems.schedule.pages.markets import market_pages, market_price_chart
from meritbook.problems.schedule.pages.prices import cost_chart, price_chart, prices_page
from meritbook.problems.schedule.pages.reserves import reserves_pages
from meritbook.problems.schedule.pages.stores import storage_pages
from meritbook.problems.schedule.pages.summary import summary_page
from meritbook.problems.schedule.pages.week import week_pages
from meritbook.problems.schedule.pages.year import Calendar, calendar_page, duration_page, energy_chart
from meritbook.problems.schedule.rolling_horizon.layout import is_long
from meritbook.problems.schedule.study import Study
from meritbook.results.page import Chart, Page


def draw_pages(study: Study) -> list[Page]:
    """Every period in full, or summaries and one week if the horizon is long."""
    draw = _in_brief if is_long(study.case) else _in_full
    pages = [page for page in draw(study, Key(study.case)) if page]
    return with_enough_digits(pages)


def _second_chart(study: Study, key: Key) -> Chart:
    """What sets the plan: the merit order, or for a plant with no load the prices."""
    by_prices = study.case.is_merchant or not study.case.units
    return market_price_chart(study, key) if by_prices else merit_chart(study, key)


def _in_full(study: Study, key: Key) -> list[Page | None]:
    prices = prices_page(study, [price_chart(study), cost_chart(study)])
    return [
        summary_page(study, [dispatch_chart(study, key), _second_chart(study, key)]),
        *control_room_pages(study),
        *(commitment_pages(study, key) if study.case.units else []),
        *dispatch_pages(study, key),
        reserve_page(study),
        replace(prices, shown_in="sheets") if study.case.is_merchant else prices,
        *market_pages(study, key),
        *reserves_pages(study, key, in_full=True),
        *storage_pages(study, key),
        *constraint_pages(study),
        *(grid_pages(study, [flow_chart(study)]) if study.case.lines else []),
        units_page(study, key) if study.case.units else None,
        sets_page(study, key),
        long_page(study),
    ]


def _in_brief(study: Study, key: Key) -> list[Page | None]:
    """Summaries and one week, then every period in tables that reports leave out."""
    calendar = Calendar.of(study.case.horizon)
    energy = energy_chart(study, key, calendar)
    detail = [dispatch_pages(study, key)[0], reserve_page(study), prices_page(study, [])]
    return [
        summary_page(study, [energy, _second_chart(study, key)]),
        calendar_page(study, calendar, energy),
        duration_page(study),
        *week_pages(study, key),
        *market_pages(study, key),
        *reserves_pages(study, key, in_full=False),
        *storage_pages(study, key),
        *constraint_pages(study),
        *(grid_pages(study, []) if study.case.lines else []),
        units_page(study, key) if study.case.units else None,
        *(replace(page, shown_in="sheets") for page in detail if page),
        long_page(study),
    ]
