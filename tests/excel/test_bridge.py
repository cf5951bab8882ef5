"""The bridge against a live LibreOffice workbook."""

from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from meritbook.app.templates import example_names
from meritbook.excel import bridge, connection, places, run_lock, sheets
from meritbook.excel.buttons import press
from meritbook.excel.cells import read_book
from meritbook.problems import QUESTIONS
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table
from meritbook.tables.grid import Percent, Unreadable
from meritbook.tables.sources import open_book
from tests.excel.office import wait_for
from tests.excel.uno_base import Counted
from tests.support import command_json

RESTING = {"screen_updating": True, "enable_events": True, "calculation": "automatic"}


class RejectedCall(Exception):
    hresult = -2147418111


def cell(document, sheet, address):
    return document.Sheets.getByName(sheet).getCellRangeByName(address)


def rows(document, sheet):
    return document.Sheets.getByName(sheet).getCellRangeByName("A1:L60").DataArray


def plan(values, name="Plan", series=None, **more):
    table = Table("", [Heading("Name", Format.TEXT), Heading("A"), Heading("B")], values)
    table.fills = {(row, 1): f"#{row % 256:02X}8000" for row in range(len(values))}
    charts = [Chart("=Title", table, series, "x", "y", **more)] if series else []
    return Page(name, name, [table, *charts])


def show(*pages):
    sheets.show_pages(connection.find_book(), pages, "schedule")


def test_live_cells_keep_errors_dates_money_names_and_tables(app, office, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "cells.xlsx") as workbook:
        sheet = workbook.add_worksheet("Kofi's")
        sheet.write_row("B2", ["001", "=1/0", "=NA()", "=2*3", True])
        sheet.write("B3", 0.123456789, workbook.add_format({"num_format": "[$$-409]0.00"}))
        sheet.write("C3", datetime(2026, 3, 1, 7), workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"}))
        sheet.add_table("B5:C8", {"name": "Fleet", "total_row": True})
        workbook.define_name("Peak", "='Kofi''s'!$E$2")
        workbook.add_worksheet("Empty")
    office.load(tmp_path / "cells.xlsx").calculateAll()
    book = read_book(connection.find_book())
    errors = [Unreadable("the error #DIV/0!"), Unreadable("the error #N/A")]
    assert book.sheets[0].rows[:3] == [
        [],
        [None, "001", *errors, 6, True],
        [None, 0.123456789, datetime(2026, 3, 1, 7)],
    ]
    assert book.sheets[1].rows == []
    assert book.names == {"Peak": "'Kofi''s'!$E$2", "Fleet": "'Kofi''s'!$B$5:$C$7"}


def test_numbers_shown_as_percentages_are_marked(app, office, tmp_path):
    formats = [["0%", "0", '0"%"'], ["0.0%", "0", "0"], ["0", "0", "0%"]]
    with xlsxwriter.Workbook(tmp_path / "shares.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for down, row in enumerate(formats):
            for across, shown in enumerate(row):
                sheet.write(down, across, 0.05, workbook.add_format({"num_format": shown}))
    office.load(tmp_path / "shares.xlsx")
    marked = [
        [isinstance(value, Percent) for value in row]
        for row in read_book(connection.find_book()).sheets[0].rows
    ]
    assert marked == [[True, False, False], [True, False, False], [False, False, True]]


def test_merged_cells_are_those_that_the_file_has(app, office, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "merged.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for down, row in enumerate(
            [["Unit", "Min", "Max", "Cost"], ["A", 1, 9], ["B", 2], ["C"], ["D", 3, 7]]
        ):
            sheet.write_row(down, 0, row)
        sheet.merge_range("D2:D4", 25)
        sheet.merge_range("B4:C4", 50)
    office.load(tmp_path / "merged.xlsx")
    (live,), (saved,) = read_book(connection.find_book()).sheets, open_book([tmp_path / "merged.xlsx"]).sheets
    assert live.merged == sorted(saved.merged) == [(1, 3, 3, 3), (3, 1, 3, 2)]


@pytest.mark.parametrize("problem", [name for name in QUESTIONS if name != "schedule"])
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
    names = document.Sheets.ElementNames

    show(plan([["a", 7, 8]], series=series), plan([], "Mine"))

    assert document.Sheets.ElementNames == names
    assert "Mine (schedule)" in names
    assert cell(document, "Mine", "A1").Value == 70
    assert cell(document, "Plan", "A6").String == cell(document, "Extra", "A5").String == ""
    assert cell(document, "Kept", "B5").Value == 1
    assert document.Sheets.getByName("Plan").Charts.Count == 1
    assert not list(places.work_folder().glob("*.xlsx"))


def test_calls_into_excel_do_not_grow_with_the_cells(app, open_example):
    def calls(size):
        document = open_example()
        load = [[float(period), 900.0] for period in range(size)]
        cell(document, "Load", f"A2:B{size + 1}").DataArray = load
        before = Counted.calls
        for _ in range(2):
            read_book(connection.find_book())
            show(plan([[f"u{n}", n, n] for n in range(size)], series=[Series("#0072B2", "line")]))
        counted = Counted.calls - before
        document.close(True)
        return counted

    assert 0 < calls(24) == calls(2000)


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
    assert (drawn[0].DataSeries[0].Transparency == 100) == ("hidden bar" in kinds)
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
        assert app._settings != RESTING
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
    assert app._settings == RESTING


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
    app.calculation = "manual"
    code, result = command_json(capsys, "schedule", "--open", "--set", "currency=GHS")
    assert (code, result["status"]) == (0, "optimal")
    assert bridge.MANUAL_CALCULATION in result["messages"]
    assert "GHS" in str(rows(document, document.CurrentController.ActiveSheet.Name))
    assert app.calculation == "manual"


def test_open_with_no_workbook_says_so(app, capsys):
    code, result = command_json(capsys, "schedule", "--open")
    assert code == 2
    assert "No workbook is open" in result["messages"][0]
