import io

import openpyxl
import pytest

from meritbook import problems
from meritbook.app.inputs import read_book
from meritbook.app.run import run_book
from meritbook.app.templates import new_workbook
from meritbook.tables.files.workbooks import read_workbook
from meritbook.tables.samples import SAMPLE_MARK


def columns_in_view(sheet):
    folded = {
        at for each in sheet.column_dimensions.values() if each.hidden for at in range(each.min, each.max + 1)
    }
    return [cell for cell in sheet[1] if cell.value and cell.column not in folded]


@pytest.mark.parametrize("problem", problems.QUESTIONS)
def test_a_template_shows_a_few_columns_and_samples_that_are_not_read(problem, tmp_path):
    content = new_workbook(problem)
    _, *tables, settings = (
        s for s in openpyxl.load_workbook(io.BytesIO(content)) if s.sheet_state == "visible"
    )
    assert 1 <= len(tables) <= 6
    for sheet in tables:
        assert len(columns_in_view(sheet)) <= 12
        assert sheet["A2"].value.startswith(SAMPLE_MARK), sheet.title
    assert [cell.value for cell in settings[1]] == ["Setting", "Value", "Default", "Meaning"]
    (tmp_path / "new.xlsx").write_bytes(content)
    inputs = read_book(problems.load(problem), read_workbook(tmp_path / "new.xlsx", content), None, {})
    assert not any(map(len, inputs.tables.values()))
    assert (inputs.settings.given, inputs.warnings, inputs.questions) == ({}, [], [])


@pytest.mark.parametrize("row", [2, 3])
def test_a_template_solves_whether_its_samples_are_typed_over_or_left(row, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(new_workbook("schedule")))
    typed = {
        "Units": {"Unit": "Mine", "Max (MW)": 100, "Variable cost (per MWh)": 10},
        "Load": {"Load (MW)": 40},
    }
    for name, values in typed.items():
        for cell in book[name][1]:
            if cell.value in values:
                book[name].cell(row, cell.column, values[cell.value])
    next(cell for cell in book["Settings"]["A"] if cell.value == "all-day sets").offset(column=1).value = "no"
    book.save(path := tmp_path / "filled.xlsx")
    outcome = run_book(problems.load("schedule"), read_workbook(path, path.read_bytes())).outcome
    assert (outcome.proof.objective, outcome.messages) == (400, [])
