import io
from datetime import datetime, timedelta

import openpyxl
import pytest

import meritbook
from meritbook.app.templates import new_workbook
from meritbook.errors import InputError
from tests.support import run_tables

HALF_DAYS = [
    [datetime(2031, 3, 3) + timedelta(hours=12 * at), mw] for at, mw in enumerate([90, 90, 40, 40, 80, 80])
]
SHEETS = {
    "Units": [
        ["Unit", "Count", "Max (MW)", "Variable cost (per MWh)", "Outage rate", "Maintenance (periods)"],
        ["Coal", 1, 60, 10, 0.1, 1],
        ["Gas", 2, 50, 30, 0, 0],
    ],
    "Load": [["Period", "Load (MW)"], *HALF_DAYS],
    "Outages": [["Unit", "From", "To", "Machines"], ["Gas", "2031-03-04", "2031-03-04", 2]],
    "Settings": [
        ["Setting", "Value"],
        ["objective", "cost"],
        ["period length", 24],
        ["maintenance plan", "yes"],
    ],
}


@pytest.fixture
def planned(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "year.xlsx"
    book.remove(book.active)
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    meritbook.maintain(path).save(path)
    return path


def test_the_plan_joins_the_outages_of_adequacy_and_schedule(planned):
    assert meritbook.adequacy(planned).tables["risk"].lolp.tolist() == [0, 0, 1, 1, 0, 0]
    assert meritbook.adequacy(planned, maintenance_plan="no").summary["lole_h"] == pytest.approx(2.4)
    result = meritbook.schedule(planned, start="2031-03-04", unserved_cost=100)
    assert result.objective == pytest.approx(24 * (40 * 100 + 60 * 10 + 20 * 30))
    assert "have changed" not in str(result.messages)


def test_a_scenario_can_leave_the_plan_out_and_a_stale_plan_is_pointed_out(planned):
    book = openpyxl.load_workbook(planned)
    book["Units"]["D2"] = 11
    sheet = book.create_sheet("Scenarios")
    sheet.append(["Scenario", "Table", "Row", "Set to"])
    sheet.append(["None", "Settings", "maintenance plan", "no"])
    book.save(planned)
    result = meritbook.adequacy(planned)
    assert "changed since the maintenance plan was made: the Units table" in str(result.messages)
    assert result.tables["scenarios"].lole_h.tolist() == pytest.approx([24, 2.4])


def test_without_a_result_the_setting_is_a_fault():
    with pytest.raises(InputError, match="holds no maintain result") as error:
        run_tables(
            "adequacy",
            Units="Unit,Max (MW)\nG,9",
            Load="Load (MW)\n5",
            Settings="Setting,Value\nmaintenance plan,yes",
        )
    assert str(error.value.faults[0].cell) == "Settings!B2"


def test_the_example_workbook_keeps_what_all_three_problems_read():
    book = openpyxl.load_workbook(io.BytesIO(new_workbook("maintain", "year")), read_only=True)
    headers = {cell.value for cell in next(book["Units"].rows)}
    assert {
        "Maintenance (periods)",
        "Repair time (h)",
        "Start cost",
    } <= headers and "Storage" in book.sheetnames
