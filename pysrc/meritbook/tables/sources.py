"""Files and folders as a `Book` of cells."""

import csv
from collections.abc import Sequence
from pathlib import Path

from meritbook.errors import InputError
from meritbook.tables.grid import Book, Sheet


def open_book(paths: Sequence[Path]) -> Book:
    """All sheets of the given workbooks, CSV files and folders of CSV files."""
    files = [file for path in paths for file in (sorted(path.glob("*.csv")) if path.is_dir() else [path])]
    sheets = []
    for file in files:
        if not file.is_file():
            raise InputError(f'There is no file "{file}".')
        sheets += [_csv_sheet(file)] if file.suffix.lower() == ".csv" else _workbook_sheets(file)
    return Book(paths[0].resolve().stem, sheets, files=files)


def _csv_sheet(file: Path) -> Sheet:
    with file.open(encoding="utf-8-sig", newline="") as text:
        return Sheet(file.stem, [[cell or None for cell in row] for row in csv.reader(text)])


def _workbook_sheets(file: Path) -> list[Sheet]:
    import openpyxl

    workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
    try:
        return [Sheet(sheet.title, [list(row) for row in sheet.values]) for sheet in workbook.worksheets]
    finally:
        workbook.close()
