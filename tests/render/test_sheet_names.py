import io

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from meritbook.render.layout import lay_out
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Page
from meritbook.tables.stamp import is_replaceable
from tests.render.workbooks import analyst_workbook, sheet_names
from tests.support import command_json


@settings(max_examples=15)
@given(st.text("🔥a'[ &\nİß_\ufffe", max_size=40))
@example("🔥" * 16)
@example("History")
@example("a_x0041_")
def test_any_name_becomes_one_that_excel_takes_and_the_stamp_matches(wanted):
    content = workbook_bytes(lay_out([Page(wanted, "Title", [])] * 3, "schedule"))
    for sheet in openpyxl.load_workbook(io.BytesIO(content)):
        assert len(sheet.title.encode("utf-16-le")) <= 2 * 31
        assert sheet.title != "History" and "_x0041_" not in sheet.title
        assert is_replaceable(sheet["A1"].value, "schedule", sheet.title)


@pytest.mark.usefixtures("in_own_folder")
@pytest.mark.parametrize("output", ["in.xlsx", "out.xlsx"])
def test_sheets_and_scenarios_named_with_emoji_solve_twice_alike(output, capsys):
    scenarios = [["Scenario", "Table", "Column", "Multiply by"], ["🔥" * 14, "Load", "Load", 1.1]]
    analyst_workbook("in.xlsx", Scenarios=scenarios, **{"Notes 📝": [["Mine"]]})
    seen = []
    for _ in range(2):
        assert (
            command_json(capsys, "schedule", "in.xlsx", "-o", output, "--set", "scenario pages=all")[0] == 0
        )
        seen.append(sheet_names(output))
    assert seen[0] == seen[1]
    assert "Notes 📝" in seen[0]
    assert sum(name.startswith("🔥") for name in seen[0]) > 3
