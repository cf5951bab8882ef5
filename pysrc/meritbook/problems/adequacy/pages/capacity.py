"""What the exact method knows of capacity: how much is out, and what more would buy."""

import numpy as np

from meritbook.problems.adequacy.explain.study import MAX_OUTAGE_ROWS, ExactStudy
from meritbook.problems.adequacy.pages.columns import index_heading
from meritbook.results import colours
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text


def firm_chart(study: ExactStudy) -> Chart:
    """LOLE against added capacity that never fails."""
    target_h = study.case.target_h
    highest_h = min(max(1.5 * study.indices["lole_h"], 4 * target_h), 0.999 * study.case.hours)
    lole_h = np.geomspace(highest_h, target_h / 10, 40)
    firm_mw = study.deficits.firm_mw(lole_h)
    headings = [Heading("Firm MW added"), index_heading("lole_h"), Heading("Target (h)", Format.HUNDREDTHS)]
    rows = [[mw, hours, target_h] for mw, hours in zip(firm_mw.tolist(), lole_h.tolist(), strict=True)]
    return Chart(
        "What firm capacity buys",
        Table("LOLE against firm capacity", headings, rows),
        [Series(colours.BLUE, "line"), Series(colours.VERMILION, "dashed")],
        "Firm MW added",
        "Hours",
        numeric_x=True,
    )


def outage_page(study: ExactStudy) -> Page:
    """The capacity outage table. A long one stays out of reports."""
    headings = [
        Heading("Out (MW)", Format.HUNDREDTHS),
        Heading("Available (MW)", Format.HUNDREDTHS),
        Heading("Chance of just this", Format.FINE_PERCENT),
        Heading("Chance of this or more out", Format.FINE_PERCENT),
    ]
    rows = [list(row.values()) for row in study.outages]
    if all(float(mw).is_integer() for row in rows for mw in row[:2]):
        headings[0].format = headings[1].format = Format.WHOLE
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
