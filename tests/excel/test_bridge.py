"""The bridge against a live LibreOffice workbook."""

from pathlib import Path

import openpyxl
import pytest

from meritbook.app.templates import example_names
from meritbook.excel import bridge, connection, places, run_lock, sheets
from meritbook.excel.buttons import press
from meritbook.excel.cells import read_book
from meritbook.problems import QUESTIONS
from meritbook.results.page import Series
from tests.excel.com.application import MANUAL
from tests.excel.com.base import ComObject
from tests.excel.live import RESTING, cell, plan, rows, show
from tests.excel.office import wait_for
from tests.questions import write_workbook
from tests.support import command_json


class RejectedCall(Exception):
    hresult = -2147418111


@pytest.mark.parametrize("problem", [name for name in QUESTIONS if name != "schedule"])
@pytest.mark.slow
def test_each_problem_has_a_working_button(app, open_example, told, caplog, problem):
    document = open_example(problem=problem, example=example_names(problem)[0])
    press(problem, detail="After")
    assert app._macros in ([("After", ["optimal"])], [("After", ["feasible"])])
    assert document.CurrentController.ActiveSheet.Charts.Count
    assert told == caplog.records == []


def test_text_stays_text_on_the_first_run_and_the_next(app, open_example):
    document, names = open_example(), ["=G1", "001", "1-2", "TRUE", "'x", "+1"]
    for _ in range(2):
        show(plan([[name, 1, 2] for name in names]))
        assert [row[0] for row in rows(document, "Plan")[4:10]] == names


def test_a_second_run_replaces_only_our_contents_and_formulas_follow(app, open_example):
    document, series = open_example(), [Series("#0072B2"), Series("#E69F00", "dashed")]
    document.Sheets.insertNewByName("Mine", 0)
    show(plan([["a", 1, 2], ["b", 3, 4]], series=series), plan([["a", 1, 2]], "Extra"), plan([], "Mine"))
    cell(document, "Mine", "A1").Formula = "=$Plan.B5*10"
    document.Sheets.copyByName("Plan", "Kept", 0)
    copied = document.Sheets.getByName("Kept").Charts
    copied.removeByName(copied.ElementNames[0])  # unlike Excel's, it would go on reading the first sheet
    names = document.Sheets.ElementNames

    assert show(plan([["a", 7, 8]], series=series), plan([], "Mine")) == []

    assert document.Sheets.ElementNames == names
    assert "Mine (schedule)" in names
    assert cell(document, "Mine", "A1").Value == 70
    assert cell(document, "Plan", "A6").String == cell(document, "Extra", "A5").String == ""
    assert cell(document, "Kept", "B5").Value == 1
    assert document.Sheets.getByName("Plan").Charts.Count == 1
    assert not list(places.work_folder().glob("*.xlsx"))


@pytest.mark.slow
def test_calls_into_excel_do_not_grow_with_the_cells(app, office, tmp_path):
    def calls(size):
        document = office.load(write_workbook(tmp_path / "Mine.xlsx"))
        load = [[float(period), 900.0] for period in range(size)]
        cell(document, "Load", f"A2:B{size + 1}").DataArray = load
        before = ComObject.calls
        for _ in range(2):
            read_book(connection.find_book())
            show(plan([[f"u{n}", n, n] for n in range(size)], series=[Series("#0072B2", "line")]))
        counted = ComObject.calls - before
        document.close(True)
        return counted

    assert 0 < calls(24) == calls(300)


@pytest.mark.parametrize(
    ("kinds", "numeric_x", "types"),
    [
        (["hidden bar", "bar"], False, ["Column"]),
        (["area", "line"], False, ["Area", "Line"]),
        (["line", "dashed"], True, ["Scatter"]),
    ],
)
def test_every_kind_of_chart_is_drawn(app, open_example, caplog, kinds, numeric_x, types):
    document = open_example()
    show(
        plan([[1, 1, 2], [5, 3, 4]], series=[Series("#0072B2", kind) for kind in kinds], numeric_x=numeric_x)
    )
    diagram = document.Sheets.getByName("Plan").Charts.getByIndex(0).EmbeddedObject.FirstDiagram
    drawn = diagram.CoordinateSystems[0].ChartTypes
    assert [each.ChartType for each in drawn] == [f"com.sun.star.chart2.{name}ChartType" for name in types]
    assert (drawn[0].DataSeries[0].FillStyle.value == "NONE") == ("hidden bar" in kinds)
    assert not caplog.records


def test_faults_are_linked_to_their_cells_and_go_once_mended(app, open_example, told):
    document = open_example()
    good = cell(document, "Load", "B3").Value
    cell(document, "Load", "B3").Formula = "=1/0"
    cell(document, "Load", "B5").String = "lots"
    press("schedule", detail="After")
    assert cell(document, "Faults", "A9").Formula == '=HYPERLINK("#\'Load\'!B3";"Load!B3")'
    assert [row[0] for row in rows(document, "Faults")[8:11]] == ["Load!B3", "Load!B5", ""]
    assert "#DIV/0!" in cell(document, "Faults", "B9").String

    cell(document, "Load", "B3").Value = cell(document, "Load", "B5").Value = good
    press("schedule", detail="After")
    assert "Faults" not in document.Sheets.ElementNames
    assert app._macros == [("After", ["invalid"]), ("After", ["optimal"])]
    assert told == []


@pytest.mark.parametrize("mishap", ["not open", "busy", "protected"])
def test_results_that_cannot_go_into_the_book_go_to_a_file(app, open_example, told, monkeypatch, mishap):
    document = open_example()

    def rejected(*arguments):
        assert app._settings() != RESTING
        raise RejectedCall

    def solve_then_mishap(*arguments, solve=bridge.run_book):
        if mishap == "not open":
            document.close(True)
        elif mishap == "busy":
            monkeypatch.setattr(connection, "PATIENCE_S", 0)
            monkeypatch.setattr(sheets, "append_sheet", rejected)
        else:
            show(plan([], "Dispatch"))
            document.Sheets.getByName("Dispatch").protect("")
        return solve(*arguments)

    monkeypatch.setattr(bridge, "run_book", solve_then_mishap)
    press("schedule")
    (message,) = told
    saved = Path(message.partition("are saved in ")[2])
    assert mishap in message
    assert saved.parent == Path.home() / "Meritbook"
    assert "Dispatch" in openpyxl.load_workbook(saved).sheetnames
    assert app._settings() == RESTING


def test_cancel_reaches_the_solve_and_its_plan_is_written(app, open_example, monkeypatch):
    document, bar = open_example(), Path.home() / "status bar"

    def slow(problem, book, overrides, watch, cluster, options, solve=bridge.run_book):
        run = solve(problem, book, overrides, watch, cluster)
        watch.best, watch.bound = 200, 190
        wait_for(lambda: "gap 5.00%. Cancel" in bar.read_text())
        press("cancel")
        wait_for(lambda: watch.cancelled)
        return run

    monkeypatch.setattr(bridge, "run_book", slow)
    press("schedule")
    assert "Dispatch" in document.Sheets.ElementNames
    assert not run_lock.ask_to_cancel()


def test_open_solves_from_outside_and_keeps_manual_calculation(app, open_example, capsys):
    document = open_example()
    app.Calculation = MANUAL
    code, result = command_json(capsys, "schedule", "--open", "--set", "currency=GHS")
    assert (code, result["status"]) == (0, "optimal")
    assert bridge.MANUAL_CALCULATION in result["messages"]
    assert "GHS" in str(rows(document, document.CurrentController.ActiveSheet.Name))
    assert app.Calculation == MANUAL


def test_open_with_no_workbook_says_so(app, capsys):
    code, result = command_json(capsys, "schedule", "--open")
    assert code == 2
    assert "No workbook is open" in result["messages"][0]
