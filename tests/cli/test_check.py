import openpyxl
import pytest

from meritbook import problems
from meritbook.app.check import inspect_book
from meritbook.app.templates import EXAMPLES, example_names
from meritbook.cli import main
from meritbook.tables.sources import open_book
from tests.questions import write_workbook
from tests.support import command_json


def test_a_choice_on_the_mapping_sheet_is_remembered(tmp_path, capsys):
    workbook, path = openpyxl.Workbook(), tmp_path / "mine.xlsx"
    for row in (
        ["Name", "Pmax (GW)", "VOM"],
        ["Coal", 0.1, 10],
        [],
        ["Hour", "Forecast", "Actual"],
        [1, 50, 60],
    ):
        workbook.active.append(row)
    workbook.save(path)
    code, found = command_json(capsys, "check", path, "--mapping", path)
    assert (code, [unused["header"] for unused in found["unused"]]) == (2, ["Forecast", "Actual"])
    workbook = openpyxl.load_workbook(path)
    sheet = workbook["Mapping"]
    assert "Actual" in [cell.value for cell in sheet["E"]]
    assert sheet.data_validations.dataValidation[0].formula1.startswith("$E$2")
    next(row for row in sheet.rows if row[1].value == "Load (MW)")[2].value = "Actual"
    workbook.save(path)
    assert command_json(capsys, "schedule", path)[1]["objective"] == 600
    assert main(["check", str(path)]) == 0
    assert "GW × 1000" in capsys.readouterr().out
    assert "left as it is" in command_json(capsys, "check", path, "--mapping", path)[1]["messages"][0]


def test_a_filled_in_mapping_settles_no_question_and_changes_no_reading(tmp_path, capsys):
    units = [["Name", "Pmax", "VOM", "initial"], ["Coal", 100, 10, 47.5], ["Gas", 100, 50, 32.5]]
    path, copy = write_workbook(tmp_path / "mine.xlsx", Units=units), tmp_path / "copy.xlsx"
    _, before = command_json(capsys, "check", path, "--mapping", copy)
    assert command_json(capsys, "check", copy)[1]["questions"] == before["questions"]
    assert len(before["questions"]) == 2

    copy.unlink()
    answers = [f"--answer={question['id']}=1" for question in before["questions"]]
    _, before = command_json(capsys, "check", path, "--mapping", copy, *answers)
    code, after = command_json(capsys, "check", copy)
    assert (code, after["digest"]) == (0, before["digest"])
    assert ("Units", "Max (MW)", "Pmax") in [
        row[:3] for row in openpyxl.load_workbook(copy)["Mapping"].values
    ]


@pytest.mark.parametrize("problem", problems.QUESTIONS)
def test_the_problem_is_worked_out_from_the_tables(problem):
    inspection = inspect_book(open_book([EXAMPLES / problem / example_names(problem)[0]]))
    assert problem in [finding.problem for finding in inspection.findings]
    assert inspection.faults == []
