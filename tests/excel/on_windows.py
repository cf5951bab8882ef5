"""A click by Windows' Python on a solved workbook, for the tests that have that Python under Wine."""

import pytest
import xlsxwriter

from meritbook.excel.buttons import press
from meritbook.excel.selftest import _draw_case
from tests.excel.com import remote
from tests.excel.live import RESTING, cell

BOOK = "Today's R&D é.xlsx"


def check_click(excel, office, folder, drive, run_script):
    """`run_script(path, *arguments)` runs a script with Windows' Python, and returns what it printed."""
    with xlsxwriter.Workbook(folder / BOOK) as workbook:
        _draw_case(workbook)
    document = office.load(folder / BOOK)
    document.Sheets.getByName("Load").Columns.removeByIndex(1, 1)
    cell(document, "Load", "B1").String = "Load (MW)"
    press("schedule")
    cell(document, "Mine", "A1:B1").FormulaArray = [["=Meritbook_TotalCost", "=SUM(Schedule_Dispatch[Coal])"]]
    cell(document, "Load", "B2").Value = 90

    name = BOOK.encode("utf-16-be").hex()
    said = remote.serve(excel, drive, lambda port: run_script(remote.__file__, str(port), "schedule", name))

    assert said.strip() == "[]", "a message box was shown"
    document.calculateAll()
    assert cell(document, "Mine", "A1:B1").DataArray[0] == pytest.approx((2350, 370))
    assert document.CurrentController.ActiveSheet.Charts.Count
    assert (excel._settings(), excel.Workbooks.Count) == (RESTING, 1)
    assert excel.ActiveWorkbook.LinkSources() is None
