"""Who runs when, and the sets of units that could run all day."""

import numpy as np

from meritbook.problems.schedule.pages.key import Key, short_labels
from meritbook.problems.schedule.study import Study
from meritbook.results.colours import tint
from meritbook.results.page import Format, Heading, Page, Table, Text, Value
from meritbook.words import priced

MAX_SETS_SHOWN = 500
MAX_ROWS_ON_PAPER = 40


def commitment_pages(study: Study, key: Key) -> list[Page]:
    """The grid of who runs, and for a large fleet a shorter one for paper."""
    page = commitment_page(study, key)
    return [page, _by_fuel_page(study, key)] if page.shown_in == "sheets" else [page]


def _by_fuel_page(study: Study, key: Key) -> Page:
    """For paper, where a large fleet's grid would run to dozens of pages."""
    running = study.by_unit(study.plan.on).astype(int)
    counts = [sum(study.case.units[index].count for index in members) for members in key.layers.values()]
    by_fuel = [running[members].sum(axis=0).tolist() for members in key.layers.values()]
    rows: list[list[Value]] = [
        [name, count, *(on or None for on in row)]
        for name, count, row in zip(key.layers, counts, by_fuel, strict=True)
    ]
    fills = {
        (down, period + 2): tint(key.colours[name], round(0.25 + 0.75 * on / counts[down], 1))
        for down, name in enumerate(key.layers)
        for period, on in enumerate(by_fuel[down])
        if on
    }
    headings = [
        Heading("Fuel", Format.TEXT),
        Heading("Count"),
        *map(Heading, short_labels(study.case.horizon)),
    ]
    note = Text("How many units run in each period. The workbook has the grid unit by unit.", "note")
    table = Table("", headings, rows, key_columns=2, fills=fills, grid=True)
    return Page("Unit commitment", "Which units run, by fuel", [note, table], "report")


def commitment_page(study: Study, key: Key) -> Page:
    """How many of each unit run in each period, as a coloured grid."""
    case = study.case
    running = study.by_unit(study.plan.on).astype(int)
    rows: list[list[Value]] = []
    fills = {}
    for down, index in enumerate(case.merit_order):
        unit = case.units[index]
        rows.append([unit.name, unit.count, *(count or None for count in running[index].tolist())])
        for period in np.flatnonzero(running[index]).tolist():
            fills[down, period + 2] = tint(
                key.unit_colours[index], 1 if running[index, period] == unit.count else 0.5
            )
    headings = [Heading("Unit", Format.TEXT), Heading("Count"), *map(Heading, short_labels(case.horizon))]
    total: list[Value] = ["Running", case.machine_count, *running.sum(axis=0).tolist()]
    note = "How many of each unit run in each period, cheapest first. A pale cell means that only some do."
    table = Table("", headings, rows, total, key_columns=2, fills=fills, grid=True)
    return Page(
        "Unit commitment",
        "Which units run",
        [Text(note, "note"), table],
        "sheets" if len(rows) > MAX_ROWS_ON_PAPER else "both",
    )


def sets_page(study: Study, key: Key) -> Page | None:
    """The all-day sets beside the optimum, if they were asked for."""
    if not study.sets:
        return None
    case, shown = study.case, study.sets[:MAX_SETS_SHOWN]
    best = study.optimum.objective if study.optimum and study.optimum.objective else study.audit.cost
    rows: list[list[Value]] = [
        [
            each.off or "None",
            each.cost,
            each.cost / study.energy_mwh if study.energy_mwh else None,
            each.cost - best,
            *(each.running[index] or None for index in case.merit_order),
        ]
        for each in shown
    ]
    fills = {
        (down, 4 + across): key.unit_colours[index]
        for down, each in enumerate(shown)
        for across, index in enumerate(case.merit_order)
        if each.running[index]
    }
    headings = [
        Heading("Units off", Format.TEXT),
        Heading(priced("Cost", case.currency)),
        Heading(priced("Cost", case.currency, "per MWh"), Format.HUNDREDTHS),
        Heading(priced("Above the optimum", case.currency)),
        *(Heading(case.units[index].name) for index in case.merit_order),
    ]
    note = (
        f"{len(study.sets):,} sets can stay on all day. The optimum, free to start and "
        f"stop units, costs {best:,.0f}."
    )
    if len(shown) < len(study.sets):
        note += f" The cheapest {len(shown)} are shown."
    table = Table("", headings, rows, key_columns=4, fills=fills, grid=True)
    return Page("All-day sets", "Sets of units kept on all day", [Text(note, "note"), table])
