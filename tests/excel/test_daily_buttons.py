"""Next day, Plan again from and Why?, through the add-in's real macros in LibreOffice."""

import openpyxl
import pytest

from meritbook.cli import main
from tests.excel.review_sheet import texts
from tests.excel.test_end_to_end import log_when_finished, macros  # noqa: F401
from tests.problems.schedule.daily.days import UNITS, dated
from tests.support import book_of

pytestmark = pytest.mark.slow
TWO_DAYS = dated([80, 80, 120, 170, 60, 60, 60, 60], minutes=360)


def write(path, **tables):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for sheet in book_of(Units=UNITS, **tables).sheets:
        written = workbook.create_sheet(sheet.name)
        for row in sheet.rows:
            written.append(row)
    workbook.save(path)
    return path


@pytest.fixture
def click(macros):  # noqa: F811
    call, clicks = macros(), []

    def click(document, macro, *arguments):
        call(macro, *arguments, on=document)
        clicks.append(log_when_finished(len(clicks) + 1))
        assert "Traceback" not in clicks[-1], clicks[-1]
        return clicks[-1]

    return click


def select(document, name, row_label, column_label):
    sheet = document.Sheets.getByName(name)
    cells = {sheet.getCellByPosition(x, y).String: (x, y) for y in reversed(range(20)) for x in range(8)}
    document.CurrentController.setActiveSheet(sheet)
    document.CurrentController.select(sheet.getCellByPosition(cells[column_label][0], cells[row_label][1]))


def test_a_day_of_asking_why_a_trip_and_the_next_day(office, click, tmp_path):
    tables = {
        "Settings": "Setting,Value\nend,2030-01-07",
        "Outages": "Unit,From,To\nOil,2030-02-01,2030-02-02",
    }
    document = office.load(write(tmp_path / "Daily.xlsx", Load=TWO_DAYS, **tables))
    click(document, "MeritbookSchedule")
    dispatch = texts(document, "Dispatch")

    select(document, "Unit commitment", "Gas", "12:00")
    click(document, "MeritbookWhy")
    assert document.CurrentController.ActiveSheet.Name == "Why"
    assert "Without Gas at 12:00 the day costs 4,800 more: Oil would" in texts(document, "Why")
    select(document, "Dispatch", "2030-01-07 18:00", "Oil")
    assert "Told" not in click(document, "MeritbookWhy")
    assert "Without Oil at 18:00 there is no plan" in texts(document, "Why")
    assert texts(document, "Dispatch") == dispatch

    outage = document.Sheets.getByName("Outages").getCellRangeByName("A2:C2")
    outage.setDataArray((("Coal", "2030-01-07 06:00", "2030-01-07 12:00"),))
    assert "Told" not in click(document, "MeritbookPlanAgain", "06:00")
    assert "changes 3 orders and costs" in texts(document, "Changed orders")
    assert "Why" not in document.Sheets.ElementNames

    assert "Told" not in click(document, "MeritbookNextDay", "")
    assert "leaves at 2030-01-08 00:00, with 3 of 3 machines running" in texts(document, "Starting state")
    assert "2030-01-08 18:00" in texts(document, "Dispatch") or "47491.75" in texts(document, "Dispatch")

    select(document, "Units", "Gas", "Max (MW)")
    assert "Select one unit's cell" in click(document, "MeritbookWhy")


def test_next_day_takes_a_result_from_another_file(office, click, tmp_path):
    monday = write(tmp_path / "Monday & é.xlsx", Load=dated([80, 80, 120, 170], minutes=360))
    assert main(["schedule", str(monday), "-o", str(monday)]) == 0
    document = office.load(write(tmp_path / "Tuesday.xlsx", Load=dated([60] * 4, "2030-01-08", 360)))
    assert "Told" not in click(document, "MeritbookNextDay", str(monday))
    assert '"Monday & é" leaves at 2030-01-08 00:00' in texts(document, "Starting state")
