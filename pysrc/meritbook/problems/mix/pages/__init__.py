"""The result of `mix` as sentences, tables and charts."""

from meritbook.problems.common.pages import with_enough_digits
from meritbook.problems.mix.pages.builds import builds_page
from meritbook.problems.mix.pages.fuels import Fuels
from meritbook.problems.mix.pages.screening import screening_pages
from meritbook.problems.mix.pages.summary import summary_page
from meritbook.problems.mix.pages.week import week_page
from meritbook.problems.mix.pages.years import detail_page, years_page
from meritbook.problems.mix.study import Study
from meritbook.results.page import Page


def draw_pages(study: Study) -> list[Page]:
    """Every page, the summary first."""
    fuels = Fuels(study)
    capacity, energy = fuels.capacity_chart(), fuels.energy_chart()
    pages = [
        summary_page(study, capacity, energy),
        builds_page(study, fuels),
        years_page(study, fuels, [capacity.data, energy.data]),
        week_page(study, fuels),
        *screening_pages(study),
        detail_page(study),
    ]
    return with_enough_digits(pages)
