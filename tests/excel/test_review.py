"""The Review sheet and the Mapping rows that its answers become."""

import pytest

from meritbook.errors import InputError
from meritbook.excel.buttons import press
from tests.excel.review_sheet import choose, drop_down, texts
from tests.questions import write_workbook

OWN_MAPPING = [["Table", "Column", "Source"], ["Units", "Unit", "Unit"]]


@pytest.fixture
def load(app, office, tmp_path):
    return lambda **more: office.load(write_workbook(tmp_path / "Mine.xlsx", **more))


def test_check_asks_and_its_mapping_sheet_takes_the_answer(load, told):
    document = load()
    press("check")
    assert document.CurrentController.ActiveSheet.Name == "Review"
    assert "Fleet read: 2 units, 200 MW in all" in texts(document, "Review")
    choose(document, "Actual")
    press("check")
    names = document.Sheets.ElementNames
    assert [name for name in names if name.startswith(("Mapping", "Review", "Faults"))] == ["Mapping"]
    assert "ready for schedule" in texts(document, "Check") and "180 MWh" in texts(document, "Check")
    assert told == []


def test_an_answer_to_other_figures_is_asked_again(load):
    document = load()
    press("schedule", detail="After")
    choose(document, "Actual")
    document.Sheets.getByName("Load").getCellRangeByName("C3").Value = 140
    press("schedule")
    cell, choices = drop_down(document)
    assert cell.String == "" and "200 MWh" in str(choices)
    assert "Mapping" not in document.Sheets.ElementNames


def test_the_analysts_own_review_sheet_and_notes_under_their_mapping_are_kept(load):
    mapping = [*OWN_MAPPING, [], [], ["Checked in March"]]
    document = load(Review=[["Mine"]], Mapping=mapping)
    before = texts(document, "Mapping")
    press("schedule")
    choose(document, "Forecast", document.CurrentController.ActiveSheet.Name)
    press("check")
    assert "130 MWh" in texts(document, "Check")
    assert (texts(document, "Review"), texts(document, "Mapping")) == ("Mine", before)


def test_an_answer_that_cannot_be_saved_says_so_and_stays_chosen(load, monkeypatch):
    def protected(*arguments):
        raise RuntimeError("The sheet is protected")

    document = load(Mapping=OWN_MAPPING)
    press("schedule")
    choose(document, "Actual")
    monkeypatch.setattr("tests.excel.com.ranges.Range.Copy", protected)
    with pytest.raises(InputError, match="unprotect it"):
        press("schedule")
    assert "Actual" in drop_down(document)[0].String
