"""`.xls`, `.xlsb`, `.ods` and large plain `.xlsx` sheets, through python-calamine."""

import io
import zipfile
from datetime import date, datetime, time
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from meritbook.tables.files import error_cells
from meritbook.tables.grid import Book, Sheet, Unreadable
from meritbook.tables.limits import refuse_many_cells


def read_book(name: str, content: bytes) -> Book:
    """Every worksheet of an `.xls`, `.xlsb` or `.ods` file."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets = {name: _sheet(workbook.get_sheet_by_name(name)) for name in names}
    find = error_cells.in_xls
    if content.startswith(b"PK"):
        is_ods = "content.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()
        find = error_cells.in_ods if is_ods else error_cells.in_xlsb
    for position, row, column, error in find(content):
        if sheet := sheets.get(workbook.sheet_names[position]):
            rows = sheet.rows
            refuse_many_cells(name, max(row, column))
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = Unreadable(f"the error {error}")
    return Book(name, list(sheets.values()))


def sheet_rows(content: bytes, name: str) -> list[list[Any]]:
    """The values of one sheet."""
    return _rows(CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name))


def _sheet(sheet: CalamineSheet) -> Sheet:
    return Sheet(sheet.name, _rows(sheet), merged=[(*a, *b) for a, b in sheet.merged_cell_ranges or ()])


def _rows(sheet: CalamineSheet) -> list[list[Any]]:
    last_row, last_column = sheet.end or (0, 0)
    refuse_many_cells(sheet.name, (last_row + 1) * (last_column + 1))
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for at, row in enumerate(rows):
        if "" in row:
            row = rows[at] = [None if value == "" else value for value in row]
        if date in map(type, row):  # midnight comes as a bare date, where other readers give a moment
            rows[at] = [datetime.combine(value, time()) if type(value) is date else value for value in row]
    return rows
