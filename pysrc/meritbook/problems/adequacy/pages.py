"""What the analyst sees of a fleet's adequacy."""

import numpy as np

from meritbook.problems.adequacy.explain import MAX_OUTAGE_ROWS, Study
from meritbook.problems.common.calendar import MONTHS, UNDATED
from meritbook.problems.common.pages import period_heading, with_enough_digits
from meritbook.results import colours
from meritbook.results.page import (
    Block,
    Chart,
    Figure,
    Figures,
    Format,
    Heading,
    Page,
    Series,
    Table,
    Text,
    Value,
)
from meritbook.solver.matrix import Indices
from meritbook.words import counted, figure

RISKIEST_SHOWN = 10
_INDICES = [Heading("LOLE (h)", Format.FINE), Heading("EENS (MWh)", Format.HUNDREDTHS)]


def draw_pages(study: Study) -> list[Page]:
    """The summary, then the risk by month, hour and period, and the outage table."""
    months = Table(
        "By month",
        [Heading("Month", Format.TEXT), *_INDICES],
        [[MONTHS[row["month"] - 1], row["lole_h"], row["eens_mwh"]] for row in study.totals_by("month")],
        ["All", study.lole_h, study.eens_mwh],
    )
    hours = Table(
        "By hour of the day",
        [Heading("Hour from", Format.TEXT), *_INDICES],
        [[f"{row['hour']:02}:00", row["lole_h"], row["eens_mwh"]] for row in study.totals_by("hour")],
    )
    charts = [
        Chart(
            f"Expected hours of lost load, {table.title.lower()}", table, [Series(colours.BLUE)], "", "Hours"
        )
        for table in (months, hours)
        if len(table.rows) > 1
    ]
    dating = [Text(UNDATED, "note")] if study.case.horizon.starts is None else []
    summary: list[Block] = [Text(_lead(study), "lead"), Text(_target(study)), Figures(_figures(study))]
    by_period = _periods(study, np.arange(len(study.risk.chance)), "")
    riskiest = np.argsort(-study.risk.chance, kind="stable")[:RISKIEST_SHOWN]
    pages = [
        Page("Adequacy", "Adequacy of the fleet", [*summary, *charts, _firm_chart(study), *dating]),
        Page(
            "Risk by month and hour",
            "When load is at risk",
            [*dating, months, hours, _periods(study, riskiest, "The riskiest periods")],
        ),
        Page("Risk map", "Share of the expected hours of lost load (%)", [*dating, _risk_map(study)]),
        _outage_page(study),
        Page("Risk by period", "Risk in each period", [by_period], "sheets"),
    ]
    return with_enough_digits(pages)


def _lead(study: Study) -> str:
    return (
        f"Over {counted(study.hours, 'hour')}, the fleet is expected to fall short of load for "
        f"{counted(study.lole_h, 'hour')}, leaving {figure(study.eens_mwh)} MWh unserved."
    )


def _target(study: Study) -> str:
    target = f"the target of {counted(study.case.target_h, 'hour')}"
    if study.firm_mw > 0:
        return f"Reaching {target} takes {figure(study.firm_mw)} MW more of capacity that never fails."
    return f"It meets {target}, and would with {figure(-study.firm_mw)} MW more load in every period."


def _figures(study: Study) -> list[Figure]:
    case, peak_mw = study.case, float(study.case.load_mw.max())
    firm = "Firm capacity needed" if study.firm_mw > 0 else "Firm capacity to spare"
    return [
        Figure("Loss-of-load expectation (LOLE)", study.lole_h, Format.FINE, "hours"),
        Figure("LOLE on daily peaks", study.lole_d, Format.FINE, "days"),
        Figure("Expected energy not served (EENS)", study.eens_mwh, Format.HUNDREDTHS, "MWh"),
        Figure("Highest chance of lost load", float(study.risk.chance.max()), Format.FINE_PERCENT),
        Figure("LOLE target", case.target_h, Format.FINE, "hours"),
        Figure(firm, abs(study.firm_mw), Format.HUNDREDTHS, "MW"),
        Figure("Installed capacity", case.installed_mw, Format.TENTHS, "MW"),
        Figure("Peak load", peak_mw, Format.TENTHS, "MW"),
        Figure("Margin over peak", case.installed_mw / peak_mw - 1 if peak_mw > 0 else None, Format.PERCENT),
    ]


def _firm_chart(study: Study) -> Chart:
    target_h = study.case.target_h
    highest_h = min(max(1.5 * study.lole_h, 4 * target_h), 0.999 * study.hours)
    lole_h = np.geomspace(highest_h, target_h / 10, 40)
    firm_mw = study.risk.deficits.firm_mw(lole_h)
    headings = [Heading("Firm MW added", Format.TENTHS), _INDICES[0], Heading("Target (h)", Format.FINE)]
    rows = [[mw, hours, target_h] for mw, hours in zip(firm_mw.tolist(), lole_h.tolist(), strict=True)]
    return Chart(
        "What firm capacity buys",
        Table("LOLE against firm capacity", headings, rows),
        [Series(colours.BLUE, "line"), Series(colours.VERMILION, "dashed")],
        "Firm MW added",
        "Hours",
        numeric_x=True,
    )


def _periods(study: Study, periods: Indices, title: str) -> Table:
    headings = [
        period_heading(),
        Heading("Load (MW)", Format.TENTHS),
        Heading("Chance of lost load", Format.FINE_PERCENT),
        Heading("Expected unserved (MW)", Format.FINE),
    ]
    values = np.column_stack((study.case.load_mw, study.risk.chance, study.risk.shortfall_mw))[periods]
    labels = study.case.horizon.labels
    return Table(
        title, headings, [[labels[at], *row] for at, row in zip(periods, values.tolist(), strict=True)]
    )


def _risk_map(study: Study) -> Table:
    hours, lole_h, _ = study.by_month_and_hour
    share = 100 * lole_h / (study.lole_h or 1.0)
    rows: list[list[Value]] = []
    fills = {}
    for down, month in enumerate(np.flatnonzero(hours.sum(axis=1))):
        rows.append([MONTHS[month], *(part if part >= 0.05 else None for part in share[month].tolist())])
        for hour in np.flatnonzero(share[month] >= 0.05).tolist():
            fills[down, hour + 1] = colours.tint(
                colours.VERMILION, 0.08 + 0.72 * share[month, hour] / share.max()
            )
    headings = [Heading("Month", Format.TEXT), *(Heading(f"{hour:02}", Format.TENTHS) for hour in range(24))]
    return Table("By month and hour of the day", headings, rows, fills=fills, grid=True)


def _outage_page(study: Study) -> Page:
    headings = [
        Heading("Out (MW)", Format.HUNDREDTHS),
        Heading("Available (MW)", Format.HUNDREDTHS),
        Heading("Chance of just this", Format.FINE_PERCENT),
        Heading("Chance of this or more out", Format.FINE_PERCENT),
    ]
    rows = [list(row.values()) for row in study.outages]
    note = (
        "Every unit is taken at the most it ever gives. The rarest states are left out, and a table of "
        f"over {MAX_OUTAGE_ROWS:,} rows is thinned evenly. The indices use the whole table."
    )
    likely = [[row[0], row[3]] for row in rows if row[3] >= 1e-4]
    curve = Table("Outage curve", [headings[0], headings[3]], likely[:: len(likely) // 100 + 1])
    line = [Series(colours.BLUE, "line")]
    chart = Chart("Chance that at least this much is out", curve, line, "MW out", numeric_x=True)
    blocks: list[Block] = [Text(note, "note"), chart, Table("", headings, rows)]
    return Page("Outage table", "Capacity outage table", blocks, "both" if len(rows) <= 60 else "sheets")
