"""`-o folder/` removes an earlier run's tables, and never a file of the analyst's."""

import os
import shutil
from pathlib import Path

import pytest

from meritbook.cli import main
from tests.reading import small_case
from tests.render.workbooks import UNITS, analyst_workbook
from tests.support import ROOT, command_json

pytestmark = pytest.mark.usefixtures("in_own_folder")
OUT = Path("out")
SCENARIOS = "Scenario,Table,Row,Column,Set to\nDearer,Units,Dear,Variable cost,40"


def names(folder=OUT):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*")}


@pytest.fixture
def plain_tables(capsys):
    """The files of the case that each test solves last."""
    assert command_json(capsys, "schedule", small_case(Path("case")), "-o", "plain/")[0] == 0
    return names(Path("plain"))


@pytest.fixture(params=["this release", "0.1.0"])
def earlier_run(request, capsys):
    if request.param == "0.1.0":
        shutil.unpack_archive(ROOT / "tests/released/folder-0.1.0.zip", OUT)
    else:
        command_json(capsys, "schedule", small_case(Path("first"), Scenarios=SCENARIOS), "-o", "out/")
    assert "scenarios.csv" in names()


def test_earlier_tables_go_and_their_files_stay(earlier_run, plain_tables, capsys):
    shutil.copy(OUT / "scenarios.csv", OUT / "scenarios for the board.csv")
    (OUT / "units.csv").write_bytes("unit,owner\r\nCheap,Us\r\n".encode("utf-8-sig"))
    (OUT / "notes.txt").write_text("Mine")
    assert command_json(capsys, "schedule", "case", "-o", "out/")[0] == 0
    assert names() == plain_tables | {"scenarios for the board.csv", "units.csv", "notes.txt"}


def test_a_table_that_they_edited_is_theirs(earlier_run, plain_tables, capsys):
    edited = {}
    for name in ("scenarios", "dispatch"):
        path = OUT / f"{name}.csv"
        path.write_bytes(edited.setdefault(name, path.read_bytes() + b"Checked\r\n"))
        os.utime(path, (later := path.stat().st_mtime + 3600, later))
    result = command_json(capsys, "schedule", "case", "-o", "out/")[1]
    assert "dispatch (old).csv" in result["messages"][-1]
    assert (OUT / "scenarios.csv").read_bytes() == edited["scenarios"]
    assert (OUT / "dispatch (old).csv").read_bytes() == edited["dispatch"]


def test_a_summary_cannot_have_a_file_outside_the_folder_removed(plain_tables, capsys):
    shutil.copy("plain/prices.csv", "prices.csv")
    summary = Path("plain/summary.csv")
    summary.write_bytes(summary.read_bytes().replace(b"file,prices.csv", b"file,../prices.csv"))
    assert command_json(capsys, "schedule", "case", "-o", "plain/")[0] == 0
    assert Path("prices.csv").exists()


def test_a_refusal_leaves_the_earlier_run_whole(earlier_run, plain_tables, capsys):
    (OUT / "~$scenarios.csv").touch()
    before = {name: (OUT / name).read_bytes() for name in names()}
    assert command_json(capsys, "schedule", "case", "-o", "out/")[0] == 2
    assert {name: (OUT / name).read_bytes() for name in names()} == before


def test_one_problem_and_several_take_each_others_place(plain_tables):
    units = [[*row, rate] for row, rate in zip(UNITS, ["Forced outage rate", 0.1, 0.1], strict=True)]
    analyst_workbook("in.xlsx", Units=units)
    assert main(["schedule", "in.xlsx", "-o", "in.xlsx", "-o", "out/"]) == 0
    assert main(["adequacy", "in.xlsx", "-o", "in.xlsx"]) == 0
    assert main(["export", "in.xlsx", "-o", "out/"]) == 0
    assert {path.name for path in OUT.iterdir()} == {"schedule", "adequacy"}
    assert main(["adequacy", "in.xlsx", "-o", "out/adequacy/"]) == 0
    on_its_own = {name for name in names() if name.startswith("adequacy")}
    assert main(["schedule", "case", "-o", "out/"]) == 0
    assert names() == plain_tables | on_its_own
