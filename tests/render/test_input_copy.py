"""An input workbook that is saved, by the analyst or by another run, while it is being solved."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import meritbook
from meritbook.render import workbook
from meritbook.render.ooxml.editor import WorkbookEditor
from tests.render.workbooks import UNITS, analyst_workbook, cell, edit, sheet_names

pytestmark = pytest.mark.usefixtures("in_own_folder")


@pytest.mark.parametrize("output", ["in.xlsx", "out.xlsx"])
def test_edits_saved_during_the_solve_are_kept_and_told_of(output):
    result = meritbook.schedule(analyst_workbook("in.xlsx"))
    edit("in.xlsx", Units={"C3": 40})
    with pytest.warns(UserWarning, match='The input changed.*the sheet "Units"'):
        result.save(output)
    assert cell(output, "Units", "C3") == 40
    assert cell(output, "Summary", "A3").startswith("Warning: The input changed")


@pytest.mark.filterwarnings("error")
def test_a_save_without_edits_or_our_own_write_is_no_change():
    result = meritbook.schedule(analyst_workbook("in.xlsx"))
    edit("in.xlsx")
    for output in ("in.xlsx", "in.xlsx", "out.xlsx"):
        result.save(output)
    assert "4,900" in cell("out.xlsx", "Summary", "A3")


def test_edits_saved_while_the_results_are_being_drawn_are_kept(monkeypatch):
    result, content = meritbook.schedule(analyst_workbook("in.xlsx")), WorkbookEditor.content
    saves = [{"Units": {"C3": 40}}]

    def save_meanwhile(editor, suffix):
        if saves:
            edit("in.xlsx", **saves.pop())
        return content(editor, suffix)

    monkeypatch.setattr(WorkbookEditor, "content", save_meanwhile)
    with pytest.warns(UserWarning, match="The input changed"):
        result.save("in.xlsx")
    assert cell("in.xlsx", "Units", "C3") == 40
    assert "Summary" in sheet_names("in.xlsx")


@pytest.mark.filterwarnings("ignore:.*of an earlier run")
@pytest.mark.parametrize("output", ["in.xlsx", "out.xlsx"])
def test_two_runs_that_write_at_once_both_keep_their_sheets(output, monkeypatch):
    units = [[*row, rate] for row, rate in zip(UNITS, ["Forced outage rate", 0.1, 0.1], strict=True)]
    analyst_workbook("in.xlsx", Units=units)
    results = [meritbook.schedule("in.xlsx"), meritbook.adequacy("in.xlsx")]
    both_have_read, waited, find = threading.Barrier(2), set(), workbook.input_workbook

    def wait_once(*arguments):
        if threading.get_ident() not in waited:
            waited.add(threading.get_ident())
            both_have_read.wait(60)
        return find(*arguments)

    monkeypatch.setattr(workbook, "input_workbook", wait_once)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda result: result.save(output), results))
    assert {"Summary", "Stored schedule", "Adequacy", "Stored adequacy"} <= set(sheet_names(output))
    assert not any(cell(output, name, "A3").startswith("Warning") for name in ("Summary", "Adequacy"))
    assert {path.name for path in Path().iterdir() if path.is_file()} == {"in.xlsx", output}
