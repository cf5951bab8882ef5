"""`.xls`, `.xlsb`, `.ods` and large plain `.xlsx` sheets, through python-calamine."""

import io
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from meritbook.tables.grid import Book, Sheet
from meritbook.tables.limits import refuse_many_cells


def read_book(name: str, content: bytes) -> Book:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return Book(name, [Sheet(n, _rows(workbook.get_sheet_by_name(n)), hides_errors=True) for n in names])


def sheet_rows(content: bytes, name: str) -> list[list[Any]]:
    return _rows(CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name))


def _rows(sheet: CalamineSheet) -> list[list[Any]]:
    last_row, last_column = sheet.end or (0, 0)
    refuse_many_cells(sheet.name, (last_row + 1) * (last_column + 1))
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for at, row in enumerate(rows):
        if "" in row:
            rows[at] = [None if value == "" else value for value in row]
    return rows
