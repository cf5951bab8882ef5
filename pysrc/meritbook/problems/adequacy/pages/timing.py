"""When the risk falls: by month, by hour of the day and by period."""

import numpy as np

from meritbook.problems.adequacy.explain.study import Study
from meritbook.problems.adequacy.pages.columns import index_heading
from meritbook.problems.common.calendar import MONTHS, UNDATED
from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.solver.matrix import Indices

RISKIEST_SHOWN = 10
_LEAST_SHARE_SHOWN = 0.05  # per cent


def dating_note(study: Study) -> list[Text]:
    """Says where the months come from, if Load does not."""
    return [Text(UNDATED, "note")] if study.case.horizon.starts is None else []


def timing_tables(study: Study) -> tuple[Table, Table]:
    """The indices by month, and by hour of the day."""
    lole_h, eens_mwh = study.indices["lole_h"], study.indices["eens_mwh"]

    def table(title: str, heading: str, field: str, names: dict[int, str]) -> Table:
        share = Heading("Share of LOLE", Format.PERCENT, formula="{1}/{1:total}")
        headings = [Heading(heading, Format.TEXT), index_heading("lole_h"), index_heading("eens_mwh"), share]
        rows = [
            [names[row[field]], row["lole_h"], row["eens_mwh"], row["lole_h"] / lole_h if lole_h else None]
            for row in study.totals_by(field)
        ]
        return Table(title, headings, rows, ["All", lole_h, eens_mwh, 1.0 if lole_h else None])

    return (
        table("By month", "Month", "month", dict(enumerate(MONTHS, start=1))),
        table("By hour of the day", "Hour from", "hour", {hour: f"{hour:02}:00" for hour in range(24)}),
    )


def timing_charts(tables: tuple[Table, Table]) -> list[Chart]:
    """A chart of each table that has more than one row. A few months say little, so the hours then lead."""
    series = [Series(colours.BLUE)]
    return [
        Chart(f"Expected hours of lost load, {table.title.lower()}", table, series, "", "Hours")
        for table in (tables if len(tables[0].rows) > 3 else tables[::-1])
        if len(table.rows) > 1
    ]


def timing_pages(study: Study, tables: tuple[Table, Table]) -> list[Page]:
    """The heat map, the tables, and last the long table of every period."""
    dating = dating_note(study)
    riskiest = np.argsort(-study.chance, kind="stable")[:RISKIEST_SHOWN]
    every = _periods(study, np.arange(len(study.chance)), "")
    return [
        Page("Risk map", "When load is at risk", [*dating, _risk_map(study)]),
        Page(
            "Risk by month and hour",
            "Risk by month and by hour",
            [*dating, *tables, _periods(study, riskiest, "The riskiest periods")],
        ),
        Page("Risk by period", "Risk in each period", [every], "sheets"),
    ]


def _periods(study: Study, periods: Indices, title: str) -> Table:
    headings = [
        period_heading(study.case.horizon),
        Heading("Load (MW)"),
        Heading("Chance of lost load", Format.FINE_PERCENT),
        Heading("Expected unserved (MW)", Format.HUNDREDTHS),
    ]
    values = np.column_stack((study.case.load_mw, study.chance, study.shortfall_mw))[periods]
    cells = period_cells(study.case.horizon)
    return Table(
        title, headings, [[cells[at], *row] for at, row in zip(periods, values.tolist(), strict=True)]
    )


def _risk_map(study: Study) -> Table:
    hours, lole_h, _ = study.by_month_and_hour
    share = 100 * lole_h / (study.indices["lole_h"] or 1.0)
    shown = share >= _LEAST_SHARE_SHOWN
    rows: list[list[Value]] = []
    fills = {}
    for down, month in enumerate(np.flatnonzero(hours.sum(axis=1))):
        rows.append(
            [MONTHS[month], *(float(share[month, at]) if shown[month, at] else None for at in range(24))]
        )
        for hour in np.flatnonzero(shown[month]).tolist():
            strength = 0.08 + 0.72 * share[month, hour] / share.max()
            fills[down, hour + 1] = colours.tint(colours.VERMILION, strength)
    headings = [Heading("Month", Format.TEXT), *(Heading(f"{hour:02}", Format.TENTHS) for hour in range(24))]
    title = "Share of the expected hours of lost load (%), by month and hour of the day"
    return Table(title, headings, rows, fills=fills, grid=True)
