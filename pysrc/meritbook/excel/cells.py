"""The live cells of an open workbook as a `Book`, each sheet in one read."""

import os
from datetime import datetime
from decimal import Decimal
from pathlib import Path, PurePath
from typing import Any

from meritbook.errors import InputError, column_letters
from meritbook.excel import native
from meritbook.excel.marks import hidden_rows, struck_cells
from meritbook.excel.merges import merged_ranges
from meritbook.excel.number_formats import apply_formats, time_or_date
from meritbook.excel.places import on_mac
from meritbook.render.links import quoted
from meritbook.tables.grid import Book, Sheet, Unreadable
from meritbook.tables.limits import MAX_CELLS
from meritbook.tables.stamp import STORED_PREFIX, is_output, stamp

Rows = list[list[Any]]

_EXCELS_OWN_NAMES = ("Print_Area", "Print_Titles", "_FilterDatabase", "Criteria", "Extract")
# COM hands over an error as a whole number with Excel's code in its low word. Real numbers are floats.
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}


def read_book(live: Any) -> Book:
    """As from a file: of our own sheets only the stamp is read, but for the stored results."""
    sheets = []
    names = _defined_names(live)
    for sheet in live.sheets:
        name, first = sheet.name, first_cell(sheet)
        if is_output(first) and not name.startswith(STORED_PREFIX):
            sheets.append(Sheet(name, [[first]]))
            continue
        rows = used_cells(sheet)
        merged, hidden, struck = (
            merged_ranges(sheet, rows),
            hidden_rows(sheet, rows),
            struck_cells(sheet, rows),
        )
        sheets.append(Sheet(name, rows, merged=merged, hidden_rows=hidden, struck=struck))
        names |= {table.name: f"{quoted(name)}!{_table_address(table)}" for table in sheet.tables}
    return Book(PurePath(live.name).stem, sheets, names, folder=_local_folder(live))


def _local_folder(live: Any) -> Path | None:
    """None for a workbook that has never been saved, or that Excel knows by a OneDrive address."""
    folder = Path(str(native.read(live.api, "Path")))
    return folder if folder.is_absolute() and os.path.isdir(folder) else None  # noqa: PTH112 (never raises)


def _defined_names(live: Any) -> dict[str, str]:
    """What each name refers to. As in a file, a name that belongs to one sheet has no sheet before it."""
    names = {}
    for name in live.names:
        sheet, _, text = name.name.rpartition("!")
        if not (sheet and text in _EXCELS_OWN_NAMES):
            names[text] = str(name.refers_to).removeprefix("=")
    return names


def first_cell(sheet: Any) -> object:
    """The value in A1, where our sheets carry their stamp."""
    return sheet.range("A1").raw_value


def is_rewritten(sheet: Any) -> bool:
    """Whether some run would rewrite the sheet. A copy under another name is the analyst's own."""
    first = first_cell(sheet)
    return is_output(first) and str(first).endswith(stamp("", sheet.name).partition(":")[2])


def _table_address(table: Any) -> str:
    area = table.range
    (rows, columns), top, left = area.shape, area.row, area.column - 1
    bottom = top + rows - 1 - bool(table.show_totals)
    return f"${column_letters(left)}${top}:${column_letters(left + columns - 1)}${bottom}"


def used_area(sheet: Any) -> Any:
    """The range from A1 to the last cell in use."""
    used = sheet.used_range
    height, width = used.shape
    # At least two by two: smaller ranges come back in other shapes.
    height, width = max(2, used.row + height - 1), max(2, used.column + width - 1)
    corner = f"{column_letters(width - 1)}{height}"
    if height * width > MAX_CELLS:
        raise InputError(
            f'The sheet "{sheet.name}" is in use as far as {corner}, which is more than Meritbook reads. '
            "Delete the empty rows and columns past your data, save, and try again."
        )
    return sheet.range(f"A1:{corner}")


def used_cells(sheet: Any) -> Rows:
    """A sheet's values by row from A1, without the blanks at the end of each."""
    area, from_1904 = used_area(sheet), bool(native.read(sheet.book.api, "Date1904"))
    rows = _mac_values(area) if on_mac() else _windows_values(area)
    if any(isinstance(value, Decimal | datetime) for row in rows for value in row) or on_mac():
        # `Value` rounds money to four decimals, and has no time without a date. `Value2` is the bare number.
        for row, numbers in zip(rows, native.read(area.api, "Value2"), strict=True):
            row[:] = [_exact(value, number, from_1904) for value, number in zip(row, numbers, strict=True)]
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    apply_formats(sheet, rows, from_1904)
    return rows


def _exact(value: object, number: object, from_1904: bool) -> object:
    if not isinstance(number, float):
        return value
    if isinstance(value, datetime):
        return time_or_date(number, from_1904)
    return number if isinstance(value, Decimal | float) else value


def _windows_values(area: Any) -> Rows:
    return [
        [_error(value) if type(value) is int else None if value == "" else value for value in row]
        for row in area.raw_value
    ]


def _error(code: int) -> Unreadable:
    return Unreadable(f"the error {_ERRORS[code & 0xFFFF]}" if code & 0xFFFF in _ERRORS else "an error")


def _mac_values(area: Any) -> Rows:
    """An error has no value here, only its text. xlwings' own `err_to_str` fails on a 2-D range."""
    values, texts = area.raw_value, area.api.string_value.get()
    return [list(map(_mac_value, *rows)) for rows in zip(values, texts, strict=True)]


def _mac_value(value: object, text: object) -> object:
    if value != "" and isinstance(value, str | int | float | datetime):
        return value
    return Unreadable(f"the error {text}") if isinstance(text, str) and text.startswith("#") else None
