"""A short name for the inputs as they were read. Formats, layout and the kind of file do not change it."""

import hashlib
from datetime import datetime

from meritbook.tables.checked import Inputs, Settings, Table
from meritbook.tables.declare import Column, Kind
from meritbook.words import figure


def fingerprint(inputs: Inputs) -> str:
    return _digest([table_prints(inputs), setting_texts(inputs.settings)])


def table_prints(inputs: Inputs) -> dict[str, str]:
    return {name: _table_print(table) for name, table in sorted(inputs.tables.items()) if len(table)}


def setting_texts(settings: Settings) -> dict[str, str]:
    """Every setting's value in force, by name."""
    return {each.name: value_text(settings[each.key], each) for each in settings.declared}


def value_text(value: object, column: Column) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{figure(100 * value, 8)}%" if column.kind is Kind.SHARE else figure(value, 8)
    return "" if value is None else str(value)


def _table_print(table: Table) -> str:
    columns = [
        (key, _digest([_comparable(value) for value in found.values]))
        for fields in (table.fields, table.series)
        for key, found in sorted(fields.items())
        if any(value is not None for value in found.values)
    ]
    return _digest(columns)


def _comparable(value: object) -> str:
    """Only what survives a trip through a workbook: not a float's last digits, nor a time zone."""
    if isinstance(value, int | float):
        return f"{value + 0.0:.11g}"
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else repr(value)


def _digest(values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]
