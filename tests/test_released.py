"""Workbooks solved by each released format still export and solve. The files are never rebuilt."""

import json
import shutil

import openpyxl
import pytest

from meritbook import problems
from meritbook.cli import main
from tests.reading import pdf_pages
from tests.support import ROOT, command_json

RELEASED = ROOT / "tests" / "released"
WORKBOOKS = sorted(RELEASED.glob("format-*/*.xlsx"))


def problem_of(workbook):
    return workbook.stem.split("-")[0]


def answer(result):
    return result["summary"]["lole_h"] if result["problem"] == "adequacy" else result["objective"]


def fields(result):
    columns = {(name, field) for name, rows in result["tables"].items() for row in rows for field in row}
    return {*result, *(("summary", name) for name in result["summary"]), *columns}


def test_every_problem_has_a_released_workbook():
    assert set(map(problem_of, WORKBOOKS)) == set(problems.QUESTIONS)


@pytest.mark.parametrize("released", WORKBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_released_workbook_exports_and_solves_again(released, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("meritbook.render.pictures.DPI", 30)
    workbook = shutil.copy(released, tmp_path)
    stored, report = tmp_path / "then.json", tmp_path / "then.pdf"
    assert main(["export", workbook, "-o", str(stored), "-o", str(report)]) == 0
    assert capsys.readouterr().err == "", "the inputs must not look changed"
    assert len(pdf_pages(report)) > 1

    then = json.loads(stored.read_text(encoding="utf-8"))
    code, now = command_json(capsys, problem_of(released), workbook, "-o", workbook)
    assert (code, now["status"]) == (0, then["status"])
    assert answer(now) == pytest.approx(answer(then), rel=2e-4)
    assert fields(now) >= fields(then)

    before, after = (openpyxl.load_workbook(path).sheetnames for path in (released, workbook))
    assert set(before) <= set(after)
    doubled = [name for name in set(after) - set(before) if any(old in name for old in before)]
    assert doubled == [], "old result sheets must be replaced, not taken for the analyst's"
