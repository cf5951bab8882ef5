"""A workbook that `-o` names, and that is not the input, loses none of the analyst's work."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from meritbook.cli import main
from tests.reading import small_case
from tests.render.workbooks import UNITS, analyst_workbook, cell, decorated_notes, edit, parts, sheet_names
from tests.support import ROOT, command_json

pytestmark = pytest.mark.usefixtures("in_own_folder")
DEARER = [*UNITS[:2], ["Dear", 100, 40]]  # costs 5,600


@pytest.fixture
def solve(capsys):
    def solve(source="in.xlsx", problem="schedule", output="out.xlsx"):
        code, result = command_json(capsys, problem, source, "-o", output)
        assert code == 0, result["messages"]
        return " ".join(result["messages"])

    return solve


@pytest.fixture(params=["workbook", "csv"])
def source(request):
    """An input, and a way to make its dear unit dearer."""
    if request.param == "workbook":
        return analyst_workbook("in.xlsx"), lambda: analyst_workbook("in.xlsx", Units=DEARER)
    units = small_case(Path("case")) / "Units.csv"
    return "case", lambda: units.write_text(units.read_text().replace(",30", ",40"))


def set_aside():
    return sorted(path.name for path in Path().glob("*(old*"))


def cost_of(capsys, path):
    return command_json(capsys, "schedule", path)[1]["objective"]


def test_an_unrelated_workbook_is_set_aside_under_a_name_that_is_free(source, solve):
    Path("Budget (old).xlsx").write_bytes(b"older")
    theirs = Path(analyst_workbook("Budget.xlsx", Salaries=[["Secret"]])).read_bytes()
    assert 'kept as "Budget (old 2).xlsx"' in solve(source[0], output="Budget.xlsx")
    assert Path("Budget (old 2).xlsx").read_bytes() == theirs
    assert Path("Budget (old).xlsx").read_bytes() == b"older"
    assert "Summary" in sheet_names("Budget.xlsx")
    assert "Salaries" not in sheet_names("Budget.xlsx")


@pytest.mark.parametrize("content", [b"\xd0\xcf\x11\xe0 locked with a password", b"PK\x03\x04 cut short"])
def test_a_workbook_that_cannot_be_read_is_set_aside(solve, content):
    Path("out.xlsx").write_bytes(content)
    solve(small_case(Path("case")))
    assert Path("out (old).xlsx").read_bytes() == content


def test_our_own_output_is_replaced_without_a_word_even_after_it_was_saved(source, solve, capsys):
    solve(source[0])
    edit("out.xlsx")
    source[1]()
    assert "out.xlsx" not in solve(source[0])
    assert (set_aside(), cost_of(capsys, "out.xlsx")) == ([], 5600)


def test_sheets_that_they_added_stay_while_input_and_results_are_renewed(source, solve, capsys):
    solve(source[0])
    edit("out.xlsx", Board={"A1": "For Monday", "A2": "=Summary!B5+Units!C3"})
    names = sheet_names("out.xlsx")
    for change in (lambda: None, source[1], lambda: None):
        change()
        assert 'keeps your own sheet "Board"' in solve(source[0])
        assert cell("out.xlsx", "Board", "A2") == "=Summary!B5+Units!C3"
        assert sheet_names("out.xlsx") == names
    assert "5,600" in cell("out.xlsx", "Summary", "A3")
    assert (set_aside(), cost_of(capsys, "out.xlsx")) == ([], 5600)
    assert main(["export", "out.xlsx", "-o", "r.json"]) == 0
    assert "changed" not in capsys.readouterr().err


def test_a_result_sheet_that_they_renamed_stays(solve):
    solve(analyst_workbook("in.xlsx"))
    workbook = openpyxl.load_workbook("out.xlsx")
    workbook["Summary"].title = "Last week"
    workbook.save("out.xlsx")
    solve()
    assert {"Last week", "Summary"} <= set(sheet_names("out.xlsx"))


@pytest.mark.parametrize("added", [{}, {"Board": {"A1": "Mine"}}])
def test_a_sheet_that_the_input_has_lost_is_not_taken_for_theirs(solve, added):
    solve(analyst_workbook("in.xlsx", Remarks=[["Draft"]]))
    edit("out.xlsx", **added)
    solve(analyst_workbook("in.xlsx"))
    assert {"Remarks", "Board"} & set(sheet_names("out.xlsx")) == set(added)
    assert set_aside() == []


@pytest.mark.parametrize("formula", ["=Notes!D3", "=Dearest", "=SUM(Prices[Column2])", "=1"])
def test_a_sheet_that_the_input_has_lost_stays_if_their_formula_reads_it(solve, formula):
    solve(analyst_workbook("in.xlsx", decorated_notes))
    edit("out.xlsx", Board={"A1": formula})
    told = "because you refer to it" in solve(analyst_workbook("in.xlsx"))
    workbook = openpyxl.load_workbook("out.xlsx")
    assert told == ("Notes" in workbook) == ("Dearest" in workbook.defined_names) == (formula != "=1")


def test_their_edits_to_the_copied_input_are_set_aside(source, solve):
    solve(source[0])
    edit("out.xlsx", Units={"B2": 90}, Board={"A1": "Mine"})
    assert 'edits of yours on sheet "Units"' in solve(source[0])
    assert [cell(name, "Units", "B2") for name in ("out (old).xlsx", "out.xlsx")] == [90, 100]
    assert cell("out.xlsx", "Board", "A1") == "Mine"


def test_a_workbook_of_theirs_that_was_solved_in_place_is_no_mere_output(solve):
    solve(analyst_workbook("out.xlsx", Units=DEARER))
    solve(analyst_workbook("in.xlsx"))
    assert cell("out (old).xlsx", "Units", "C3") == 40


def test_a_sheet_added_to_a_released_output_stays(solve):
    shutil.copy(ROOT / "tests/released/format-1/schedule-ghana.xlsx", "in.xlsx")
    edit(shutil.copy("in.xlsx", "out.xlsx"), Board={"A1": "Mine"})
    solve()
    assert (cell("out.xlsx", "Board", "A1"), set_aside()) == ("Mine", [])


def test_a_new_input_sheet_arrives_with_its_styles_table_chart_and_names(solve):
    solve(analyst_workbook("in.xlsx"))
    workbook = openpyxl.load_workbook("out.xlsx")
    board = workbook.create_sheet("Board")
    board.append(["Mine"])
    board.add_table(openpyxl.worksheet.table.Table(displayName="Mine", ref="A1:A2"))
    workbook.save("out.xlsx")
    solve(analyst_workbook("in.xlsx", decorated_notes))
    workbook = openpyxl.load_workbook("out.xlsx")
    notes = workbook["Notes"]
    first = notes["A1"]
    assert (first.value, first.font.i, first.number_format) == ("Remember", True, "0.00 kW")
    assert (first.comment.text, notes["A2"].hyperlink.target) == ("A comment", "https://example.org/")
    assert notes.tables["Prices"].id != workbook["Board"].tables["Mine"].id
    assert [rules.rules[0].dxf.font.color.rgb for rules in notes.conditional_formatting] == ["FFFF0000"]
    assert (len(notes._charts), workbook.defined_names["Dearest"].value) == (1, "Notes!$D$3")
    assert set_aside() == []


def test_an_output_that_cannot_take_an_input_sheet_is_set_aside_whole(solve):
    def spill(workbook):
        workbook.add_worksheet("Sorted").write_dynamic_array_formula("A1:A3", "=SORT(Load!B2:B4)", value=80)

    solve(analyst_workbook("in.xlsx"))
    edit("out.xlsx", Board={"A1": "Mine"})
    assert '"Sorted" has a dynamic array' in solve(analyst_workbook("in.xlsx", spill))
    assert cell("out (old).xlsx", "Board", "A1") == "Mine"
    assert "xl/metadata.xml" in parts("out.xlsx")


def test_two_problems_share_an_output(solve):
    units = [[*row, rate] for row, rate in zip(UNITS, ["Forced outage rate", 0.1, 0.1], strict=True)]
    solve(analyst_workbook("in.xlsx", Units=units))
    assert "keeps the schedule sheets" in solve(problem="adequacy")
    names = sheet_names("out.xlsx")
    assert {"Summary", "Stored schedule", "Adequacy", "Stored adequacy"} <= set(names)
    solve()
    assert (sheet_names("out.xlsx"), set_aside()) == (names, [])


@pytest.mark.parametrize("edited", [False, True])
def test_an_output_that_the_release_drew_is_replaced_unless_it_was_edited(solve, edited):
    shutil.copy(ROOT / "tests/released/drawn-0.1.0.xlsx", "out.xlsx")
    if edited:
        edit("out.xlsx", Units={"A2": "Mine"})
    solve(small_case(Path("case")))
    assert set_aside() == ["out (old).xlsx"] * edited
    assert edited or "Scenarios" not in sheet_names("out.xlsx")
