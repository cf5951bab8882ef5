"""A `Book` of cells as a problem's checked tables."""

from collections.abc import Mapping
from datetime import datetime
from itertools import pairwise

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Field, Inputs, Row, Settings, Table
from meritbook.tables.common import SETTINGS
from meritbook.tables.declare import Column, Schema, TableSpec
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.stamp import is_output
from meritbook.tables.values import BadValue, parse
from meritbook.words import plain, suggestion


def read_inputs(book: Book, schema: Schema, overrides: Mapping[str, object] | None = None) -> Inputs:
    """Read all that the schema declares. Faults are collected in the result, not raised."""
    inputs = Inputs(schema, {spec.name: Table(spec) for spec in schema.tables}, Settings(schema.settings))
    sheets = {plain(s.name): s for s in book.sheets if s.rows and not (s.rows[0] and is_output(s.rows[0][0]))}
    for spec in sorted(schema.tables, key=lambda spec: spec.series is not None):
        if plain(spec.name) in sheets:
            inputs.tables[spec.name] = _read_table(sheets[plain(spec.name)], spec, inputs)
        if spec.required and not inputs[spec.name]:
            inputs.faults.append(Fault(f"There is no {spec.name} table with rows in it. Add one."))
    if "settings" in sheets:
        for row in _read_table(sheets["settings"], SETTINGS, inputs):
            apply_setting(inputs, row.label, row["value"], row.cell("value"))
    for name, value in (overrides or {}).items():
        apply_setting(inputs, name, value, None)
    return inputs


def apply_setting(inputs: Inputs, name: str, raw: object, cell: Cell | None) -> None:
    """Set one setting by the name a user gave it, or add a fault."""
    declared = inputs.settings.declared
    setting = next((s for s in declared if plain(name) in (plain(s.name), plain(s.header))), None)
    if setting is None:
        nearest = suggestion(name, [s.name for s in declared])
        inputs.faults.append(Fault(f'There is no setting "{name}".{nearest}', cell))
        return
    inputs.settings.given.pop(setting.key, None)
    inputs.settings.cells.pop(setting.key, None)
    try:
        value = parse(raw, setting)
    except BadValue as error:
        inputs.faults.append(Fault(str(error), cell))
        return
    if value is not None:
        inputs.settings.given[setting.key] = value
        if cell:
            inputs.settings.cells[setting.key] = cell


def _read_table(sheet: Sheet, spec: TableSpec, inputs: Inputs) -> Table:
    body = [(at, row) for at, row in enumerate(sheet.rows) if at and any(cell is not None for cell in row)]
    table = Table(spec, len(body), header_cell=Cell(sheet.name, 0, 0))
    known = {plain(name): c for c in spec.columns for name in (c.header, c.name, *c.spellings)}
    names = {}
    if spec.series:
        for source, key in spec.series.named_by:
            for name in inputs[source].values(key):
                names[name] = names[f"{name} ({spec.series.column.measure})"] = name

    def read(column: Column, across: int) -> Field:
        found = Field([], [Cell(sheet.name, at, across) for at, _ in body])
        for index, (_, row) in enumerate(body):
            value = None
            try:
                value = parse(row[across] if across < len(row) else None, column)
                if value is None and column.required:
                    raise BadValue(f"{column.header} is blank. Fill it in.")
            except BadValue as error:
                table.faulty_rows.add(index)
                inputs.faults.append(
                    Fault(Row(table, index).fault(column.key, str(error)).text, found.cells[index])
                )
            found.values.append(value)
        return found

    for across, header in enumerate(sheet.rows[0]):
        if spec.series and str(header) in names:
            table.series[names[str(header)]] = read(spec.series.column, across)
        elif plain(header) in known:
            table.fields[known[plain(header)].key] = read(known[plain(header)], across)
        elif header is not None:
            inputs.warnings.append(f'{Cell(sheet.name, 0, across)}: column "{header}" was not used.')
    for column in spec.columns:
        if column.required and column.key not in table.fields and body:
            inputs.faults.append(Fault(f"{spec.name} needs a column {column.header}.", table.header_cell))
            table.faulty_rows.update(range(len(body)))
    if spec.unique and spec.label:
        seen = set()
        for row in table:
            if row.label and row.label in seen:
                inputs.faults.append(row.fault(spec.label, "this name stands twice. Rename one."))
            seen.add(row.label)
    _fill_durations(table)
    return table


def _fill_durations(table: Table) -> None:
    """Give a table of timestamps with no durations their spacing."""
    keys = {column.key for column in table.spec.columns}
    if not {"period", "duration_h"} <= keys or table.has("duration_h"):
        return
    stamps = table.values("period")
    if len(stamps) > 1 and all(isinstance(stamp, datetime) for stamp in stamps):
        hours = [(later - earlier).total_seconds() / 3600 for earlier, later in pairwise(stamps)]
        table.fields["duration_h"] = Field([*hours, hours[-1]], table.fields["period"].cells)
