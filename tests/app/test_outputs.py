import json
import re
from pathlib import Path

import docx
import pytest

from meritbook import __version__, problems
from meritbook.app.outputs import write_output
from meritbook.app.run import run_book
from meritbook.app.templates import EXAMPLES
from meritbook.cli import main
from meritbook.results.page import Figures
from meritbook.tables.sources import open_book
from tests.reading import csv_records, pdf_pages, small_case, word_tables, word_text
from tests.support import command_json

EVERY_EXAMPLE = sorted((about.parents[1].name, about.parent.name) for about in EXAMPLES.glob("*/*/about.txt"))


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("meritbook.render.pictures.DPI", 30)


@pytest.mark.parametrize(("problem", "example"), EVERY_EXAMPLE)
@pytest.mark.slow
def test_each_example_exports_to_every_format_with_its_figures(problem, example, capsys):
    assert main(["new", problem, "in.xlsx", "--example", example]) == 0
    run = run_book(problems.load(problem), open_book([Path("in.xlsx")]), {"gap": 0.2})
    write_output(run, "in.xlsx")
    assert main(["export", "in.xlsx", "-o", "r.pdf", "-o", "r.docx", "-o", "r.csv", "-o", "out/"]) == 0
    assert capsys.readouterr().err == ""
    first, word = pdf_pages("r.pdf")[0], word_text("r.docx")
    figures = next(block for block in run.pages()[0].blocks if isinstance(block, Figures))
    for shown in (run.answer[0], *(figures.format_of(each).show(each.value) for each in figures.items)):
        assert shown in first
        assert shown in word
    summary = {row["field"]: row["value"] for row in csv_records(Path("out/summary.csv"))}
    assert summary["objective"] == str(run.outcome.proof.objective or "")
    for name, records in run.outcome.tables.items():
        assert len(csv_records(Path(f"out/{name}.csv"))) == len(records)
    assert csv_records(Path("r.csv"))


def test_a_schedule_report_runs_from_the_answer_to_what_it_rests_on(capsys):
    case = small_case(Path("case"), Settings="Setting,Value\ncurrency,GHS")
    outputs = ["-o", "r.pdf", "-o", "r.docx", "-o", "r.csv", "-o", "out/"]
    assert command_json(capsys, "schedule", case, *outputs, "--set", "gap=0")[0] == 0
    pages = pdf_pages("r.pdf")
    assert "Serving 350 MWh over 3 hours costs GHS 4,900" in pages[0]
    assert re.search(r"Orders for the control room.* 2 150 .*Cheap to 100 MW", pages[1])
    mark = next(row["value"] for row in csv_records(Path("out/summary.csv")) if row["field"] == "fingerprint")
    for fact in (
        "Units.csv",
        mark,
        __version__,
        "Status optimal",
        "Optimality gap 0%",
        "gap 0% set for this run",
    ):
        assert fact in " ".join(pages[-2:])
    document = docx.Document("r.docx")
    headings = [each.text for each in document.paragraphs if each.style.name == "Heading 1"]
    assert (headings[0], headings[-1]) == ("Orders for the control room", "What this report rests on")
    assert ["Total cost", "4,900", "GHS"] in word_tables("r.docx")[0]
    assert document.inline_shapes
    assert sum(float(row["cost"]) for row in csv_records(Path("r.csv"))) == pytest.approx(4900)


def test_names_stay_text_in_every_format(capsys):
    names = ["=1+1", "<b>R&D</b>", "Волга", "東京", "$x^{$", "@SUM(A1)"]
    units = "Unit,Max (MW),Variable cost (per MWh)\n" + "\n".join(f"{name},30,10" for name in names)
    case = small_case(Path("case"), Units=units)
    assert command_json(capsys, "schedule", case, "-o", "r.pdf", "-o", "r.docx", "-o", "r.csv")[0] == 0
    pdf, word = " ".join(pdf_pages("r.pdf")), word_text("r.docx")
    assert [name for name in names if name not in pdf or name not in word] == []
    assert {row["unit"] for row in csv_records(Path("r.csv"))} == {"'=1+1", "'@SUM(A1)", *names[1:-1]}


@pytest.mark.parametrize(
    "call",
    [
        ["case", "-o", "case/Units.csv"],
        ["case", "-o", "case/../case/plan.csv"],
        ["case", "-o", "case"],
        ["case/Units.csv", "case/Load.csv", "-o", "case/"],
        ["case/Units.csv", "case/Load.csv", "-o", "case/Load.csv"],
        ["case", "--json", "case/Load.csv"],
        ["case", "-o", "plan.txt"],
        ["case", "-o", "nowhere/plan.pdf"],
    ],
)
def test_a_target_that_is_wrong_or_would_harm_the_input_is_refused(call):
    case = small_case(Path("case"))
    before = {path: path.read_bytes() for path in case.iterdir()}
    assert main(["schedule", *call]) == 2
    assert {path: path.read_bytes() for path in Path().glob("**/*.*")} == before


def test_a_folder_replaces_earlier_results_but_nothing_else(capsys):
    case = small_case(Path("case"))
    assert [command_json(capsys, "schedule", case, "-o", "out/")[0] for _ in range(2)] == [0, 0]
    Path("out/prices.csv").write_text("Fuel,Price\nGas,9")
    assert command_json(capsys, "schedule", case, "-o", "out/")[0] == 2
    assert Path("out/prices.csv").read_text() == "Fuel,Price\nGas,9"


def test_one_output_that_fails_loses_neither_the_result_nor_the_others(monkeypatch, capsys):
    monkeypatch.setattr("meritbook.render.pdf.document_bytes", lambda *arguments: 1 / 0)
    code, result = command_json(capsys, "schedule", small_case(Path("case")), "-o", "r.pdf", "-o", "r.csv")
    assert (code, result["objective"]) == (2, pytest.approx(4900))
    assert '"r.pdf" was not written' in result["messages"][-1]
    assert len(csv_records(Path("r.csv"))) == 6


def test_a_result_that_no_output_could_take_is_kept_elsewhere(monkeypatch, capsys):
    monkeypatch.setattr("meritbook.render.pdf.document_bytes", lambda *arguments: 1 / 0)
    assert main(["schedule", str(small_case(Path("case"))), "-o", "r.pdf"]) == 2
    kept = re.search(r'kept in "(.+)" instead', capsys.readouterr().err)[1]
    assert main(["export", kept, "-o", "r.json"]) == 0
    assert json.loads(Path("r.json").read_text())["objective"] == pytest.approx(4900)


def test_a_wrong_call_still_gets_its_json_file():
    assert main(["schedule", "case", "--json", "r.json", "-o"]) == 2
    assert json.loads(Path("r.json").read_text())["status"] == "invalid"


def test_a_report_gives_the_time_limit_that_a_run_in_windows_had(capsys):
    case = small_case(Path("case"))
    assert command_json(capsys, "schedule", case, "-o", "r.pdf", "--set", "window=1")[0] == 0
    assert re.search(r"time limit\D+180 default", " ".join(pdf_pages("r.pdf")))


@pytest.mark.parametrize("command", ["schedule", "check"])
def test_the_json_option_sets_their_file_aside_and_replaces_ours(command, capsys):
    case = small_case(Path("case"))
    Path("r.json").write_text('{"mine": 1}')
    assert [main([command, str(case), "--json", "r.json", *more]) for more in ([], ["--set=reserve=5%"])] == [
        0,
        0,
    ]
    assert capsys.readouterr().err.count('kept as "r (old).json"') == 1
    assert [path.read_text() for path in Path().glob("*old*")] == ['{"mine": 1}']
