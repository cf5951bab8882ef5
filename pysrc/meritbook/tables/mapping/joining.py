"""A table put together from its parts, and checked as a whole."""

from collections.abc import Collection, Sequence

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Field, Inputs, Row, Table
from meritbook.tables.declare import Kind
from meritbook.tables.layout.source import SourceTable
from meritbook.words import listing, plain, suggestion


def append(table: Table, part: Table, inputs: Inputs) -> None:
    """Add the part's rows below the table's."""
    spec = table.spec
    if spec.label and spec.column(spec.label).kind is Kind.PERIOD:
        text = f"{spec.name} is mapped to two places. Give one row the Source stack(first, second)."
        inputs.faults.append(Fault(text, part.header_cell))
        return
    _make_room(table, part)
    for row in part:
        _copy_row(row, table, len(table))


def join(table: Table, part: Table, first: SourceTable, place: SourceTable, inputs: Inputs) -> None:
    """Add the part's columns by name, and its rows too if it has all that a row needs."""
    complete = all(column.key in part.fields for column in table.spec.columns if column.required)
    key = table.spec.label or ""
    rows = {plain(row.label): row.index for row in table} | {row.label: row.index for row in table}
    places = [rows.get(row.label, rows.get(plain(row.label)) if not complete else None) for row in part]
    for name in (set(table.fields) & set(part.fields)) - {key}:
        pairs = (
            (table.fields[name].values[at], v)
            for at, v in zip(places, part.fields[name].values, strict=True)
            if at is not None
        )
        if any(None not in pair and pair[0] != pair[1] for pair in pairs):
            advice = f"choose on a Mapping sheet: Table {table.spec.name}, no Column, and the range as Source"
            text = f"{table.spec.name} could be {first} or {place}, which disagree. Correct one, or {advice}."
            inputs.faults.append(Fault(text, first.block.corner))
            return
    labels = [row.label for row in table]
    if not complete and (left_out := [label for at, label in enumerate(labels) if at not in places]):
        inputs.warnings.append(f"{place} has no row for {listing(left_out)}.")
    _make_room(table, part)
    for row, at in zip(part, places, strict=True):
        if at is None and not complete:
            inputs.faults.append(
                row.fault(key, f"{table.spec.name} has no such name.{suggestion(row.label, labels)}")
            )
        else:
            _copy_row(row, table, len(table) if at is None else at)
    inputs.warnings.append(f"{table.spec.name} also takes {place}, joined by name.")


def check_unique(table: Table, inputs: Inputs) -> None:
    """A fault for each name that stands twice."""
    seen: dict[str, Cell | None] = {}
    key = table.spec.label or ""
    for row in table if table.spec.unique and key else ():
        if row.label in seen:
            text = f"this name stands twice, here and in {seen[row.label]}. Rename one."
            inputs.faults.append(row.fault(key, text))
        elif row.label:
            seen[row.label] = row.cell(key)


def check_required(table: Table, unsettled: Collection[str], spare: Sequence[str], inputs: Inputs) -> None:
    """A fault for each needed column or cell that is missing. `spare` are the headers that were not read."""
    for column in table.spec.columns if len(table) else ():
        found = table.fields.get(column.key)
        for at, value in enumerate(found.values if found and column.required else ()):
            if value is None and at not in table.faulty_rows:
                inputs.faults.append(
                    Row(table, at).fault(column.key, f"{column.header} is blank. Fill it in.")
                )
                table.faulty_rows.add(at)
    for column in table.spec.columns if len(table) else ():
        if column.key in table.fields or not (column.required or (column.main and not table.series)):
            continue
        if column.key not in unsettled:
            headers = listing([f'"{header}"' for header in spare if header], most=20)
            advice = f"Its headers {headers} were not understood" if headers else "If it stands elsewhere"
            text = f"{table.spec.name} needs a column {column.header}. {advice}"
            inputs.faults.append(
                Fault(
                    f"{text}: say where it is on a Mapping sheet. `meritbook check` fills one in.",
                    table.header_cell,
                )
            )
        table.faulty_rows.update(range(len(table)))
        if column.main:
            table.fields[column.key] = Field([None] * len(table), [table.header_cell] * len(table))
    if unsettled:
        table.faulty_rows.update(range(len(table)))


def _make_room(table: Table, part: Table) -> None:
    first = next(iter(table.fields.values()), None)
    cells = table.fields.get(table.spec.label or "", first)
    for name in part.fields:
        table.fields.setdefault(
            name, Field([None] * len(table), cells.cells if cells else [None] * len(table))
        )
    for found in table.fields.values():
        found.cells = list(found.cells)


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
