"""What the analyst sees of an expansion plan."""

from meritbook.problems.common.pages import with_enough_digits
from meritbook.problems.expand.pages.comparison import comparison_page
from meritbook.problems.expand.pages.fleet import capacity_chart, energy_chart, plan_page, timeline_page
from meritbook.problems.expand.pages.seasons import season_pages
from meritbook.problems.expand.pages.summary import cost_chart, summary_page, years_page
from meritbook.problems.expand.results import Study
from meritbook.results.page import Page


def draw_pages(study: Study) -> list[Page]:
    """Every page of a result, in the order that they are shown."""
    capacity, costs = capacity_chart(study.audit), cost_chart(study.audit)
    energy = energy_chart(study.audit)
    pages = [
        summary_page(study, [capacity, energy, costs]),
        *([comparison_page(study)] if study.comparison else []),
        timeline_page(study.audit),
        plan_page(study.audit),
        years_page(study.audit, [capacity.data, energy.data, costs.data]),
        *season_pages(study),
    ]
    return with_enough_digits(pages)
