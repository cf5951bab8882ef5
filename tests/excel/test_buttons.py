"""The buttons that do not solve."""

import openpyxl
import pypdfium2
import pytest

from meritbook.errors import InputError
from meritbook.excel import desktop
from meritbook.excel.buttons import press
from tests.support import command_json


@pytest.fixture
def opened(monkeypatch):
    paths = []
    monkeypatch.setattr(desktop, "open_file", paths.append)
    return paths


@pytest.fixture
def home(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))


def test_new_opens_a_template_or_an_example_and_replaces_no_file(home, opened):
    for detail in ("schedule", "schedule/ghana", "schedule/ghana"):
        press("new", detail=detail)
    assert [path.stem for path in opened] == ["Schedule template", "Schedule ghana", "Schedule ghana 2"]
    assert [openpyxl.load_workbook(path)["Load"]["B9"].value is None for path in opened[:2]] == [True, False]


def test_help_opens_the_manual(opened, monkeypatch, tmp_path):
    monkeypatch.setattr("meritbook.excel.help.MANUAL", tmp_path)
    with pytest.raises(InputError, match="no manual"):
        press("help")
    (tmp_path / "index.html").touch()
    press("help")
    assert opened == [tmp_path / "index.html"]


def test_cancel_with_nothing_running_says_so(home, told):
    press("cancel")
    assert "nothing to cancel" in told[0]


@pytest.mark.slow
def test_export_writes_the_stored_results_and_warns_once_inputs_change(
    app, open_example, opened, told, monkeypatch, tmp_path
):
    document = open_example()
    monkeypatch.setattr(desktop, "ask_where_to_save", lambda name: tmp_path / name)
    with pytest.raises(InputError, match="Solve it first"):
        press("export", detail="pdf")
    press("schedule")
    press("export", detail="pdf")
    press("export", detail="csv")
    assert opened == [tmp_path / "Ghana report.pdf", tmp_path / "Ghana report.csv"]
    assert len(pypdfium2.PdfDocument(opened[0])) > 1
    assert told == []

    document.Sheets.getByName("Load").getCellRangeByName("B2").Value += 1
    press("export", detail=str(tmp_path / "mine.docx"))
    assert (tmp_path / "mine.docx").exists()
    assert "inputs have changed" in told[0]


@pytest.mark.slow
def test_check_offers_a_mapping_that_changes_nothing_until_it_is_edited(app, open_example, capsys):
    document = open_example()
    sheet = document.Sheets.getByName
    _, before = command_json(capsys, "schedule", "--open")
    press("check")
    assert document.CurrentController.ActiveSheet.Name == "Check"
    mapping = sheet("Mapping").getCellRangeByName("A1:C80").DataArray
    source = sheet("Mapping").getCellByPosition(2, mapping.index(("Units", "Max (MW)", "Max (MW)")))
    assert "Max (MW)" in str(sheet("Mapping").getCellRangeByName(source.Validation.Formula1).DataArray)
    _, after = command_json(capsys, "schedule", "--open")
    assert (after["objective"], after["messages"]) == (before["objective"], before["messages"])

    source.String = "No such header"
    press("check")
    assert source.String == "No such header"
    assert "Mapping!C" in str(sheet("Faults").getCellRangeByName("A1:A12").DataArray)
