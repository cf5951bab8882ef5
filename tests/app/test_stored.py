import json
import random

import openpyxl
import pytest

from meritbook.app.outputs import export_stored
from meritbook.cli import main
from meritbook.errors import InputError
from meritbook.render.layout import lay_out
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page_data import page_as_data, page_from_data
from meritbook.tables.sources import open_book
from tests.reading import csv_records, pdf_pages, small_case
from tests.support import book_of, run_tables

TABLES = {"Units": "Unit,Max (MW),Variable cost (per MWh)\nA,100,10", "Load": "Load (MW)\n80"}


@pytest.fixture
def solved(tmp_path):
    path = tmp_path / "plan.xlsx"
    case = small_case(tmp_path / "case")
    assert main(["schedule", str(case), "-o", str(path), "--json", str(tmp_path / "solved.json")]) == 0
    return path


def edit(path, sheet, address, value):
    workbook = openpyxl.load_workbook(path)
    workbook[sheet][address] = value
    workbook.save(path)


def with_results(folder, runs, **tables):
    """The analyst's own sheets beside the results, as after a solve in Excel."""
    book = book_of(**tables)
    for run in runs:
        path = folder / "results.xlsx"
        path.write_bytes(workbook_bytes(lay_out(run.pages()[-1:], run.problem.name)))
        book.sheets += open_book([path]).sheets
    return book


def test_an_export_is_the_result_that_was_solved_with_no_second_solve(solved, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("meritbook.app.run.solve_inputs", None)
    assert openpyxl.load_workbook(solved)["Stored schedule"].sheet_state == "hidden"
    assert main(["export", str(solved), "-o", str(tmp_path / "again.json")]) == 0
    assert (tmp_path / "again.json").read_text() == (tmp_path / "solved.json").read_text()
    assert capsys.readouterr().err == ""


def test_pages_come_back_as_they_were():
    for page in run_tables("schedule", **TABLES).report().pages:
        again = page_from_data(json.loads(json.dumps(page_as_data(page))))
        assert repr(again) == repr(page)


def test_a_changed_input_is_named_in_a_warning_and_on_the_first_page(solved, tmp_path):
    edit(solved, "Load", "B2", 81)
    (warning,) = export_stored(open_book([solved]), str(tmp_path / "old.pdf"))
    assert "found: the Load table." in warning
    first = pdf_pages(tmp_path / "old.pdf")[0]
    assert "The inputs have changed" in first
    assert "costs 4,900" in first


def test_saving_again_or_writing_a_number_another_way_is_no_change(solved, tmp_path):
    edit(solved, "Load", "B2", "80.0")
    assert export_stored(open_book([solved]), str(tmp_path / "plan.csv")) == []


@pytest.mark.parametrize(("now", "changed"), [(1, False), (5, False), (9, True)])
def test_an_override_is_no_change_but_an_edit_of_that_setting_is(tmp_path, now, changed):
    run = run_tables("schedule", {"carbon price": 5}, **TABLES, Settings="Setting,Value\ncarbon price,1")
    book = with_results(tmp_path, [run], **TABLES, Settings=f"Setting,Value\ncarbon price,{now}")
    warnings = export_stored(book, str(tmp_path / "plan.csv"))
    assert ['the setting "carbon price"' in warning for warning in warnings] == [True] * changed


def test_a_long_result_spans_cells_that_excel_can_hold(tmp_path):
    run, numbers = run_tables("schedule", **TABLES), random.Random(1)
    run.outcome.tables = {"long": [{"value": numbers.random()} for _ in range(10_000)]}
    lengths = [len(row[0]) for row in run.pages()[-1].blocks[0].rows]
    assert len(lengths) > 2
    assert max(lengths) <= 32_767
    export_stored(with_results(tmp_path, [run], **TABLES), str(tmp_path / "plan.json"))
    assert json.loads((tmp_path / "plan.json").read_text())["tables"] == run.outcome.tables


def test_the_results_of_two_problems_are_both_exported(tmp_path):
    tables = {**TABLES, "Units": "Unit,Max (MW),Variable cost (per MWh),Outage rate\nA,100,10,0.1"}
    book = with_results(tmp_path, [run_tables(name, **tables) for name in ("schedule", "adequacy")], **tables)
    assert export_stored(book, f"{tmp_path}/out/") == []
    assert {"field": "lole_h", "value": "0.1"} in csv_records(tmp_path / "out/adequacy/summary.csv")
    with pytest.raises(InputError, match="schedule and adequacy"):
        export_stored(book, str(tmp_path / "one.csv"))
    export_stored(book, str(tmp_path / "one.csv"), "schedule")
    assert csv_records(tmp_path / "one.csv")[0]["output_mw"] == "80.0"


@pytest.mark.parametrize(
    ("address", "value", "words"),
    [
        ("A5", "zAAAA", "damaged"),
        ("A5", "not base 64!", "damaged"),
        ("A5", None, "damaged"),
        ("A4", None, "damaged"),
        ("A4", "Stored results, format 3", "newer Meritbook"),
        ("A1", None, "Solve it first"),
    ],
)
def test_results_that_cannot_be_read_are_refused(solved, tmp_path, capsys, address, value, words):
    edit(solved, "Stored schedule", address, value)
    assert main(["export", str(solved), "-o", str(tmp_path / "plan.pdf")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "plan.pdf").exists()


def test_an_override_that_chooses_rows_is_no_change(tmp_path):
    tables = {**TABLES, "Load": "Period,Load (MW)\n1,80\n2,90\n3,70"}
    book = with_results(tmp_path, [run_tables("schedule", {"start": 2}, **tables)], **tables)
    assert export_stored(book, str(tmp_path / "plan.csv")) == []
    assert [row["output_mw"] for row in csv_records(tmp_path / "plan.csv")] == ["90.0", "70.0"]
