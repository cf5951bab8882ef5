"""Figures that are allowed, but more likely a slip of the hand than meant."""

from statistics import median

from meritbook.tables.checked import Inputs, Row, Table
from meritbook.tables.declare import Column, Kind
from meritbook.words import figure, listing, percent

_KW_AMONG_MW = 200  # times the usual size; a slip of kW for MW gives about 1,000
_LARGEST_UNIT_MW = 2000
_HIGHEST_USUAL_RATE = 0.5
_FAR_LARGER = 10  # times the size, at which a start should cost far more too


def is_rate(column: Column) -> bool:
    """Whether the column is a share that is usually a few percent, so that 1 may be meant as 1%."""
    return column.kind is Kind.SHARE and any(word in column.name for word in ("rate", "growth", "escalation"))


def note_slips(table: Table, inputs: Inputs) -> None:
    """Add a warning for each likely slip in a list of units, types or sizes."""
    if table.spec.label == "period":
        return
    rows = [row for row in table if not row.faulty]
    others = (
        other
        for other in inputs.tables.values()
        if other is not table and other.spec.label == table.spec.label
    )
    costed = {
        row.label
        for other in others
        if any(c.money and c.required for c in other.spec.columns)
        for row in other
    }
    for column in (column for column in table.spec.columns if table.has(column.key) and not column.ignored):
        if column.money and column.default == 0:
            note = _blank_cost(
                column, [row for row in rows if row.label not in costed or not table.spec.unique]
            )
        elif is_rate(column):
            note = _high_rate(column, rows)
        elif column.required and column.measure == "MW" and table.spec.unique:
            note = _far_too_large(column, rows)
        else:
            continue
        if note:
            inputs.warnings.append(note)
    if note := _start_cost_per_mw(table, rows):
        inputs.warnings.append(note)


def _blank_cost(column: Column, rows: list[Row]) -> str:
    """A row that has its cost in another column than the rest do has not forgotten it."""
    key, spec = column.key, rows[0].table.spec if rows else None
    filled = [row for row in rows if row.has(key)]
    others = (
        [c.key for c in spec.columns if c.money and not any(r.has(c.key) for r in filled)] if spec else []
    )
    blank = [row for row in rows if not row.has(key) and not any(map(row.has, others))]
    if not blank or len(blank) > sum(bool(row[key]) for row in filled):
        return ""
    return (
        f"{blank[0].cell(key)}: {column.header} is blank for {listing([row.label for row in blank])} "
        "but filled for others, and is taken as 0. If it is free, write 0."
    )


def _high_rate(column: Column, rows: list[Row]) -> str:
    key = column.key
    high = [row for row in rows if row.has(key) and row[key] >= _HIGHEST_USUAL_RATE]
    if not any(row[key] == 1 for row in high) and not 0 < len(high) == sum(bool(row[key]) for row in rows):
        return ""
    rates = listing([f"{percent(row[key])} for {row.label}" for row in high], most=4)
    return f"{high[0].cell(key)}: {column.header} is read as {rates}. For one percent, write 1% or 0.01."


def _far_too_large(column: Column, rows: list[Row]) -> str:
    key = column.key
    sizes = sorted(row[key] for row in rows if row[key])
    if len(sizes) < 2:
        return ""
    usual = median(sizes[:-1])
    odd = [row for row in rows if (row[key] or 0) > max(_KW_AMONG_MW * usual, _LARGEST_UNIT_MW)]
    if not odd:
        return ""
    said = listing([f"{figure(row[key])} for {row.label}" for row in odd], most=4)
    advice = "If that is in kW, correct it."
    return f"{odd[0].cell(key)}: {column.header} is {said}, where {figure(usual)} is usual. {advice}"


def _start_cost_per_mw(table: Table, rows: list[Row]) -> str:
    """Some models take a start's cost per MW under a header that does not say so."""
    if not any(column.key == "start_cost" and not column.ignored for column in table.spec.columns):
        return ""
    costed = [row for row in rows if table.has("max_mw") and row["max_mw"] and row["start_cost"]]
    if len(costed) < 2 or not all(row["max_mw"] <= _LARGEST_UNIT_MW for row in costed):
        return ""
    small, large = (pick(costed, key=lambda row: row["max_mw"]) for pick in (min, max))
    cost, size_mw = large["start_cost"], large["max_mw"]
    if size_mw < _FAR_LARGER * small["max_mw"] or cost > 2 * small["start_cost"] or cost > size_mw / 2:
        return ""
    return (
        f"{large.cell('start_cost')}: a start of {large.label} ({figure(size_mw)} MW) is read as costing "
        f"only {figure(cost)}, much like a far smaller unit's. If start costs are per MW, add (per MW) to "
        "their header."
    )
