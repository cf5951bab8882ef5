"""Running and backup units in each season."""

from collections import defaultdict
from typing import Literal

from meritbook.problems.expand.results import Study
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text, Value

_MAX_ROWS_ON_PAPER = 40
_FIELDS = {
    "year": Heading("Year", Format.PLAIN),
    "season": Heading("Season", Format.TEXT),
    "station": Heading("Station", Format.TEXT),
    "running": Heading("Running units"),
    "backup": Heading("Backup units"),
    "running_mw": Heading("Running (MW)"),
    "backup_mw": Heading("Backup (MW)"),
    "output_mw": Heading("Expected output (MW)"),
}


def season_pages(study: Study) -> list[Page]:
    """One page for the whole fleet, and one with a row for each station."""
    records = [each | {"year": study.audit.case.shown_year(each["year"])} for each in study.operation]
    fields = [name for name in _FIELDS if study.audit.operation or not name.startswith(("running", "backup"))]
    table = Table(
        "", [_FIELDS[name] for name in fields], [[r[name] for name in fields] for r in records], None, 3
    )
    chart = _season_chart(study)
    note = (
        []
        if study.audit.operation
        else [Text("Every working unit is on call, so none is set aside.", "note")]
    )
    return [
        Page("Seasons", "The fleet in each season", [*note, chart, chart.data], _where(len(chart.data.rows))),
        Page(
            "Stations by season",
            "Each station in each season",
            [table],
            _where(len(records)),
        ),
    ]


def _where(rows: int) -> Literal["both", "sheets"]:
    return "both" if rows <= _MAX_ROWS_ON_PAPER else "sheets"


def _season_chart(study: Study) -> Chart:
    audit = study.audit
    totals: dict[tuple[int, str, str], float] = defaultdict(float)
    for record in study.operation:
        for name in ("running", "backup", "running_mw", "backup_mw", "output_mw"):
            totals[record["year"], record["season"], name] += record[name] or 0.0
    rows: list[list[Value]] = []
    for year, each in zip(audit.case.years, audit.years, strict=True):
        for season, hours, load_mw, result in zip(
            year.seasons, year.hours.tolist(), year.load_mw.tolist(), each.seasons, strict=True
        ):
            used_mw = totals[year.label, season, "running_mw" if audit.operation else "output_mw"]
            units = [totals[year.label, season, name] for name in ("running", "backup") if audit.operation]
            label = f"{audit.case.shown_year(year.label)} {season}"
            rows.append([label, used_mw, each.capacity_mw - used_mw, load_mw, result.unmet_mw, hours, *units])
    names = ("Running", "Backup") if audit.operation else ("Expected output", "Spare or out")
    headings = [
        Heading("Year and season", Format.TEXT),
        *(Heading(f"{name} (MW)") for name in (*names, "Load", "Unserved")),
        Heading("Hours"),
        *(_FIELDS[name] for name in ("running", "backup") if audit.operation),
    ]
    series = [Series(colours.BLUE), Series(colours.tint(colours.SKY, 0.55)), Series(colours.INK, "line")]
    title = "Running and backup units" if audit.operation else "Expected output and spare capacity"
    return Chart(title, Table("", headings, rows), series, "Year and season", "MW")
