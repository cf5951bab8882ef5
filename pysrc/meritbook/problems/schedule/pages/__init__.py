"""What the analyst sees of a schedule."""

from meritbook.problems.schedule.pages.commitment import commitment_page, sets_page
from meritbook.problems.schedule.pages.control_room import control_room_page
from meritbook.problems.schedule.pages.dispatch import dispatch_chart, dispatch_pages, reserve_page
from meritbook.problems.schedule.pages.fleet import merit_chart, units_page
from meritbook.problems.schedule.pages.key import Key
from meritbook.problems.schedule.pages.prices import cost_chart, price_chart, prices_page
from meritbook.problems.schedule.pages.summary import summary_page
from meritbook.problems.schedule.study import Study
from meritbook.render.page import Page


def draw_pages(study: Study) -> list[Page]:
    key = Key(study.case)
    charts = [price_chart(study), cost_chart(study)]
    pages = [
        summary_page(study, [dispatch_chart(study, key), merit_chart(study, key)]),
        control_room_page(study),
        commitment_page(study, key),
        *dispatch_pages(study, key),
        reserve_page(study),
        prices_page(study, charts),
        units_page(study, key),
        sets_page(study, key),
    ]
    return [page for page in pages if page]
