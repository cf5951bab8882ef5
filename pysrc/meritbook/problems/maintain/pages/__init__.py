"""What the analyst sees of a `maintain` run."""

from meritbook.problems.common.pages import with_enough_digits
from meritbook.problems.maintain.explain.study import Study
from meritbook.problems.maintain.pages.budget import budget_page, limit_pages
from meritbook.problems.maintain.pages.capacity import capacity_chart, capacity_page, periods_page, risk_page
from meritbook.problems.maintain.pages.generation import generation_chart, generation_pages
from meritbook.problems.maintain.pages.outages import gantt_charts, outage_pages
from meritbook.problems.maintain.pages.summary import summary_page
from meritbook.results.page import Page


def pages(study: Study) -> list[Page]:
    """Every page that this case has something to show on."""
    case = study.case
    capacity = capacity_chart(study)
    stack = [generation_chart(study)] if case.generates else []
    drawn = [
        summary_page(study, [*gantt_charts(study), capacity, *stack]),
        *(outage_pages(study) if case.maintained else ()),
        capacity_page(study, capacity),
        *filter(None, [risk_page(study)]),
        *([*generation_pages(study, stack[0]), budget_page(study)] if stack else ()),
        *(limit_pages(study) if case.limits else ()),
        *([periods_page(study)] if case.periods.derived else ()),
    ]
    return with_enough_digits(drawn)
