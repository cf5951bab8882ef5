"""Built files match their sources, and the installed package runs."""

import io
import json
import os
import re
import runpy
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from meritbook import problems
from meritbook.app.templates import example_names, new_workbook
from meritbook.cli import main
from tests.support import ROOT, command_json

EXAMPLES = [(problem, name) for problem in problems.QUESTIONS for name in example_names(problem)]


def parts(workbook):
    with zipfile.ZipFile(workbook) as package:
        return {name: package.read(name) for name in package.namelist()}


@pytest.mark.parametrize(("problem", "example"), EXAMPLES)
def test_an_example_workbook_is_built_from_its_sources(problem, example):
    built = parts(io.BytesIO(new_workbook(problem, example)))
    assert parts(ROOT / "workbooks" / f"{problem}-{example}.xlsx") == built, "run workbooks/build.py"


def test_the_column_reference_is_built_from_the_declarations():
    builder = runpy.run_path(str(ROOT / "docs" / "build_columns.py"))
    assert builder["PAGE"].read_text(encoding="utf-8") == builder["reference"](), "run docs/build_columns.py"


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [
        page.parent / link
        for page in pages
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    ]
    assert links and [link for link in links if not link.exists()] == []


@pytest.mark.parametrize("problem", problems.QUESTIONS)
def test_a_template_has_a_note_on_every_header_and_asks_to_be_filled_in(problem, tmp_path, capsys):
    assert main(["new", problem, str(tmp_path / "new.xlsx")]) == 0
    book = openpyxl.load_workbook(tmp_path / "new.xlsx")
    declared = problems.load(problem)
    for spec in (declared.template or declared.schema).tables:
        noted = [cell.value for cell in book[spec.name][1] if cell.comment]
        assert sorted(noted) == sorted(column.header for column in spec.columns)
    assert main(["new", problem, str(tmp_path / "new.xlsx")]) == 2
    capsys.readouterr()
    assert command_json(capsys, problem, tmp_path / "new.xlsx")[1]["status"] == "invalid"


def test_a_filled_in_template_solves(tmp_path, capsys):
    book = openpyxl.load_workbook(io.BytesIO(new_workbook("schedule")))
    assert any("cyclic" in rule.formula1 for rule in book["Settings"].data_validations.dataValidation)
    rows = {"Units": {"Unit": "A", "Max (MW)": 100, "Variable cost (per MWh)": 10}, "Load": {"Load (MW)": 70}}
    for name, row in rows.items():
        book[name].append([row.get(cell.value) for cell in book[name][1]])
    book.save(tmp_path / "filled.xlsx")
    assert command_json(capsys, "schedule", tmp_path / "filled.xlsx")[1]["objective"] == 700


def test_the_built_wheel_runs_an_example_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "uv", "build", "--quiet", "--wheel", "-o", tmp_path, ROOT], check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")

    def run(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    assert run("-c", "import meritbook; print(meritbook.__file__)").startswith(str(tmp_path))
    run("-m", "meritbook", "new", "schedule", "ghana.xlsx", "--example", "ghana")
    result = json.loads(run("-m", "meritbook", "schedule", "ghana.xlsx", "--json", "-"))
    assert result["objective"] == pytest.approx(4_747_445.49, rel=1e-4)
    assert list((tmp_path / "site").rglob("meritbook.xlam"))
    assert (tmp_path / "site/meritbook/manual/tutorial.html").exists()


def test_a_small_solve_loads_no_heavy_library(tmp_path):
    code = "import sys; from meritbook.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, "schedule", ROOT / "workbooks" / "schedule-ghana.xlsx"]
    loaded = set(subprocess.check_output(command, cwd=tmp_path, text=True).split())
    assert (tmp_path / "schedule-ghana results.xlsx").exists()
    assert not loaded & {"pandas", "matplotlib", "xlwings", "dask", "reportlab", "docx"}
