"""A table whose rows or columns are split over several places, joined by name."""

from meritbook.tables.checked import Field, Inputs, Row, Table
from meritbook.tables.matching.columns import Match
from meritbook.words import listing, plain, suggestion


def join(table: Table, part: Table, match: Match, inputs: Inputs) -> bool:
    """Add the part's rows and columns by name. False if the two disagree."""
    key = table.spec.label or ""
    rows = {plain(row.label): row.index for row in table} | {row.label: row.index for row in table}
    places = [rows.get(row.label, rows.get(plain(row.label)) if not match.complete else None) for row in part]
    for name in (set(table.fields) & set(part.fields)) - {key}:
        pairs = (
            (table.fields[name].values[at], v)
            for at, v in zip(places, part.fields[name].values, strict=True)
            if at is not None
        )
        if any(None not in pair and pair[0] != pair[1] for pair in pairs):
            return False
    labels = [row.label for row in table]
    if not match.complete and (left_out := [label for at, label in enumerate(labels) if at not in places]):
        inputs.warnings.append(f"{match.slab} has no row for {listing(left_out)}.")
    for name in part.fields:
        table.fields.setdefault(name, Field([None] * len(table), list(table.fields[key].cells)))
    for found in table.fields.values():
        found.cells = list(found.cells)
    for row, at in zip(part, places, strict=True):
        if at is None and not match.complete:
            inputs.faults.append(
                row.fault(key, f"{table.spec.name} has no such name.{suggestion(row.label, labels)}")
            )
        else:
            _copy_row(row, table, len(table) if at is None else at)
    inputs.warnings.append(f"{table.spec.name} also takes {match.slab}, joined by name.")
    return True


def _copy_row(row: Row, table: Table, at: int) -> None:
    if at == len(table):
        table.size += 1
        for key, found in table.fields.items():
            found.values.append(None)
            if isinstance(found.cells, list):
                found.cells.append(row.cell(key))
    for key, given in row.table.fields.items():
        found = table.fields[key]
        if found.values[at] is None and isinstance(found.cells, list):
            found.values[at], found.cells[at] = given.values[row.index], given.cells[row.index]
    if row.faulty:
        table.faulty_rows.add(at)
