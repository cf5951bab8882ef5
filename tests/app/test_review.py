"""The digest and what was left out, wherever a result is shown; and `--strict`."""

import openpyxl
import pytest

import meritbook
from meritbook.cli import main
from meritbook.results.review import MAX_LEFT_OUT_SHOWN, Review
from meritbook.tables.questions import LeftOut
from tests.questions import write_workbook
from tests.reading import pdf_pages
from tests.support import command_json

LOAD = [["Load (MW)"], [60], [120]]
LIMITS = [["Limit", "Measure", "Units", "Max"], ["Pipeline", "energy", "Gas", 5]]
FLEET = "Fleet read: 2 units, 200 MW in all, costing 10 to 50 per MWh at full output."


@pytest.fixture
def path(tmp_path):
    return write_workbook(tmp_path / "mine.xlsx", Load=LOAD, Limits=LIMITS)


def test_they_stand_straight_under_the_headline(path, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("meritbook.render.pictures.DPI", 30)
    assert main(["schedule", str(path), "-o", str(path), "-o", str(tmp_path / "out.pdf")]) == 0
    shown = capsys.readouterr()
    lines = shown.out.splitlines()[:4]
    assert "2,600" in lines[0]
    assert lines[1:3] == [FLEET, "Load read: 2 periods, 180 MWh, peak 120 MW."]
    assert lines[3].startswith("Left out: ") and "Limits" in lines[3]
    assert "Limits" not in shown.err
    assert [cell.value for cell in openpyxl.load_workbook(path)["Summary"]["A"][2:6]] == lines
    assert "".join("".join(lines).split()) in "".join(pdf_pages(tmp_path / "out.pdf")[0].split())


@pytest.mark.parametrize("command", [["schedule"], ["check", "--problem=schedule"]])
def test_strict_refuses_until_a_mapping_row_says_none(path, capsys, command):
    code, result = command_json(capsys, *command, path)
    assert code == 0 and "Limits" in result["left_out"][0]["source"]
    code, refused = command_json(capsys, *command, path, "--strict")
    assert (code, refused["status"], refused["left_out"]) == (2, "invalid", result["left_out"])
    row = refused["messages"][0].rpartition("Mapping: ")[2].split(" | ")
    write_workbook(path, Load=LOAD, Limits=LIMITS, Mapping=[["Table", "Column", "Source"], row])
    code, result = command_json(capsys, *command, path, "--strict")
    assert (code, result["left_out"]) == (0, [])


def test_python_has_strict_and_left_out(path):
    left_out = meritbook.schedule(path).left_out
    with pytest.raises(meritbook.InputError, match="Limits") as raised:
        meritbook.schedule(path, strict=True)
    assert raised.value.left_out == left_out != []


def test_a_run_with_no_plan_still_says_what_it_read(tmp_path, capsys):
    path = write_workbook(tmp_path / "mine.xlsx", Load=[["Load (MW)"], [250]], Limits=LIMITS)
    code, result = command_json(capsys, "schedule", path)
    assert (code, result["digest"]["peak_mw"], len(result["left_out"])) == (3, 250, 1)
    assert main(["schedule", str(path)]) == 3
    assert FLEET in capsys.readouterr().err


def test_an_input_that_cannot_be_opened_has_the_fields_too(tmp_path, capsys):
    for command in ("check", "size"):
        _, result = command_json(capsys, command, tmp_path / "absent.xlsx")
        assert (set(result["digest"].values()), result["questions"], result["left_out"]) == ({None}, [], [])


def test_a_long_list_goes_on_in_the_notes():
    items = tuple(LeftOut(f"c{number}", "not known") for number in range(MAX_LEFT_OUT_SHOWN + 2))
    review = Review(left_out=items)
    assert review.lines()[-1] == "Left out: 2 more, which the notes list."
    assert review.lines()[:-1] + review.notes(list(map(str, items))) == review.lines(most=None)
