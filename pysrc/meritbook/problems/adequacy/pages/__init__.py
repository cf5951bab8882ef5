"""What the analyst sees of a fleet's adequacy."""

from meritbook.problems.adequacy.explain.study import ExactStudy, SimulatedStudy
from meritbook.problems.adequacy.pages.breakdown import year_page, zone_page
from meritbook.problems.adequacy.pages.capacity import firm_chart, outage_page
from meritbook.problems.adequacy.pages.events import event_page
from meritbook.problems.adequacy.pages.summary import summary_page
from meritbook.problems.adequacy.pages.timing import timing_charts, timing_pages, timing_tables
from meritbook.problems.common.pages import with_enough_digits
from meritbook.results.page import Page


def draw_pages(study: ExactStudy | SimulatedStudy) -> list[Page]:
    """The summary, then when and where the risk falls, and what the events are like."""
    tables = timing_tables(study)
    charts = timing_charts(tables)
    *when, by_period = timing_pages(study, tables)
    pages = [year_page(study)] if study.years else []
    if isinstance(study, ExactStudy):
        charts.append(firm_chart(study))
        pages.append(outage_page(study))
    else:
        pages += [zone_page(study)] if len(study.zones) > 1 else []
        pages += [event_page(study)] if study.tally.with_loss else []
    return with_enough_digits([summary_page(study, charts), *when, *pages, by_period])
