"""Struck-through cells and hidden rows are seen in an open workbook as they are in its file."""

import openpyxl
import pytest
from openpyxl.styles import Font

from meritbook.excel import connection
from meritbook.excel.cells import read_book
from meritbook.tables.sources import open_book


@pytest.mark.parametrize("protected", [False, True])
def test_marks_are_read_as_from_the_file(app, office, tmp_path, protected):
    workbook, path = openpyxl.Workbook(), tmp_path / "marked.xlsx"
    sheet = workbook.active
    for row in range(120):
        sheet.append([f"G{row}", 100, None, 5])
    for cell in (*sheet[3], sheet["B7"], sheet["D120"]):
        cell.font = Font(strike=True)
    hidden = {*range(1, 50, 2), *range(60, 120)}  # too many areas for one address, and then none
    for row in hidden:
        sheet.row_dimensions[row + 1].hidden = True
    sheet.protection.sheet = protected
    workbook.save(path)
    office.load(path)

    (live,), (saved,) = read_book(connection.find_book()).sheets, open_book([path]).sheets

    assert live.struck == saved.struck == {(2, 0), (2, 1), (2, 3), (6, 1), (119, 3)}
    assert live.hidden_rows == saved.hidden_rows == hidden
