"""The indices of each zone, and of each weather year."""

from meritbook.problems.adequacy.explain.study import MEAN_YEAR, SimulatedStudy, Study
from meritbook.problems.adequacy.pages.columns import index_heading
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text


def zone_page(study: SimulatedStudy) -> Page:
    """Only EENS adds up to the system's, since two zones may lose load at once."""
    names = list(study.indices)
    headings = [Heading("Zone", Format.TEXT), *map(index_heading, names)]
    rows = [[row["zone"], *(row[name] for name in names)] for row in study.zones]
    table = Table("", headings, rows, ["System", *study.indices.values()])
    note = (
        "Each zone serves its own load first. When several are short at once, help goes to the nearest, "
        "and then to the first in Load. An error is one standard error."
    )
    chart = Chart("Expected hours of lost load, by zone", table, [Series(colours.BLUE)], "", "Hours")
    return Page("Risk by zone", "Risk in each zone", [table, Text(note, "note"), chart])


def year_page(study: Study) -> Page:
    """The last row is the mean of the whole years."""
    names, (*years, mean) = [*study.indices, "hours"], study.years
    headings = [Heading("Year", Format.TEXT), *map(index_heading, study.indices), Heading("Hours")]
    if all(year.whole for year in study.case.years):
        for at, name in enumerate(names, start=1):
            headings[at].total_formula = "" if name.endswith("_error") else f"AVERAGE({{{at}:all}})"
    rows = [[str(row["year"]), *(row[name] for name in names)] for row in years]
    table = Table("", headings, rows, [MEAN_YEAR.title(), *(mean[name] for name in names)])
    chart = Chart("Expected hours of lost load, by year", table, [Series(colours.BLUE)], "", "Hours")
    return Page("Risk by year", "Risk in each weather year", [table, chart])
