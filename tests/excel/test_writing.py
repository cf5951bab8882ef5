"""What a click leaves: charts, Tables, names and dates, with the analyst's formulas intact."""

from datetime import datetime

import pytest
import xlsxwriter

from meritbook.errors import InputError
from meritbook.excel import connection, native
from meritbook.excel.cells import read_book, used_cells
from meritbook.results.page import Figure, Figures, Format, Heading, Page, Series, Table, Text
from tests.excel.com.base import ComObject
from tests.excel.com.ranges import Range
from tests.excel.live import RESTING, cell, plan, show

BLUE = [Series("#0072B2"), Series("#E69F00", "line")]


@pytest.fixture
def mine(app, office, tmp_path):
    """A workbook with one sheet of the analyst's, which counts its dates as old Macs did."""
    with xlsxwriter.Workbook(tmp_path / "Mine.xlsx", {"date_1904": True}) as workbook:
        workbook.add_worksheet("Mine")
    return office.load(tmp_path / "Mine.xlsx")


def summary(*figures, above=()):
    return Page("Summary", "Summary", [*above, Figures([Figure(*each) for each in figures])])


def values(document, *addresses):
    document.calculateAll()
    return [cell(document, "Mine", address).String for address in addresses]


def test_charts_read_this_workbook_whatever_excel_would_guess_or_refuse(app, mine):
    app._language, app.CopyObjectsWithCells = "de", False
    for last in (6, 7):
        years = [[2030 + at, 1, 2] for at in range(last - 4)]
        show(plan(years, "Day's", BLUE, title="電" * 300))
        live = connection.find_book()
        (chart,) = live.sheets("Day's").charts
        at = "'Day''s'!"
        assert [series.api.Formula for series in chart.series] == [
            f"=SERIES({at}${column}$4,{at}$A$5:$A${last},{at}${column}$5:${column}${last},{number})"
            for number, column in enumerate("BC", start=1)
        ]
        assert native.linked_workbooks(live) == []
    drawn = mine.Sheets.getByName("Day's").Charts.getByIndex(0).EmbeddedObject
    assert drawn.Title.String == "電" * 255
    assert app._settings() == RESTING | {"CopyObjectsWithCells": False}


def test_a_chart_sheet_keeps_its_name(app, mine):
    app._chart_sheets.append("PLAN")
    for _ in range(2):
        show(plan([["a", 1, 2]], series=BLUE))
    assert mine.Sheets.ElementNames == ("Mine", "Plan (schedule)")


def test_dates_are_dates_in_a_workbook_that_counts_from_1904(mine):
    moment = datetime(2026, 3, 1, 7, 30)
    show(Page("Plan", "Plan", [Table("", [Heading("Time", Format.DATE_TIME)], [[moment]])]))
    assert used_cells(connection.find_book().sheets("Plan"))[4] == [moment]


def test_names_follow_their_figures_and_one_that_is_gone_gives_no_figure(mine):
    show(summary(("Total cost", 5), ("Starts", 7)))
    cell(mine, "Mine", "A1:B1").FormulaArray = [["=Meritbook_TotalCost", "=Meritbook_Schedule_Starts"]]
    assert values(mine, "A1", "B1") == ["5", "7"]
    assert show(summary(("Energy", 1), ("Total cost", 6), above=[Text("More words")])) == []
    assert values(mine, "A1", "B1") == ["6", "#N/A"]


@pytest.mark.parametrize("has_formula2", [True, False])
def test_formulas_that_name_a_table_survive_more_rows_other_columns_and_a_filter(
    mine, monkeypatch, has_formula2
):
    if not has_formula2:
        monkeypatch.delattr(Range, "Formula2")
    show(plan([["a", 1, 10], ["b", 2, 20]]))
    mine.NamedRanges.addNewByName("Theirs", "Schedule_Plan[B]", cell(mine, "Mine", "A1").CellAddress, 0)
    cell(mine, "Mine", "A1:A2").FormulaArray = [["=SUM(Schedule_Plan[A])"], ["=SUM(Theirs)"]]
    cell(mine, "Mine", "B1").ArrayFormula = "=SUM(Schedule_Plan[A]*Schedule_Plan[B])"
    cell(mine, "Mine", "C1").String = "=Schedule_Plan[A]"
    cell(mine, "Plan", "A6").Rows.IsVisible = False

    assert show(plan([["a", 10, 1], ["b", None, 2], ["c", 30, 3]], headers="BA")) == []

    assert values(mine, "A1", "A2", "B1", "C1") == ["6", "40", "100", "=Schedule_Plan[A]"]
    assert mine.DatabaseRanges.ElementNames == ("Schedule_Plan",)


def test_a_formula_that_could_not_be_put_back_is_never_broken(mine):
    show(plan([["a", 1, 10]]))
    cell(mine, "Mine", "A1").Formula = "=SUM(Schedule_Plan[A])"
    mine.Sheets.getByName("Mine").protect("")
    with pytest.raises(InputError, match='A1 of "Mine"'):
        show(plan([["a", 2, 10]]))
    assert values(mine, "A1") == ["1"]


def test_a_formula_whose_cell_moves_is_listed_until_it_is_mended(mine):
    show(plan([["a", 1, 2], ["b", 3, 4]]))
    cell(mine, "Mine", "A1").Formula = "=$Plan.B6"
    later = plan([["new", 0, 0], ["a", 1, 2], ["b", 3, 4]])
    for _ in range(2):
        (warning,) = show(later)
        assert "Mine!A1" in warning
        assert used_cells(connection.find_book().sheets("Moved cells"))[-1][1:] == [
            "Plan!B6",
            "b, A",
            "a, A",
            "B7",
        ]
    cell(mine, "Mine", "A1").Formula = "=$Plan.B7"
    assert show(later) == []
    assert mine.Sheets.ElementNames == ("Mine", "Plan")


def test_panes_are_frozen_where_the_header_now_is(mine):
    page = plan([["a", 1, 2]])
    show(page)
    show(Page("Plan", "Plan", [Text("More words"), *page.blocks]))
    assert (mine.CurrentController.SplitRow, mine.CurrentController.SplitColumn) == (5, 1)


@pytest.mark.slow
def test_excel_may_turn_busy_at_any_call_and_nothing_is_lost(app, mine, monkeypatch):
    show(summary(("Total cost", 1)), plan([["a", 1, 2]], series=BLUE))
    cell(mine, "Mine", "A1").Formula = "=SUM(Schedule_Plan[A])*Meritbook_TotalCost"
    seen, left = set(), 0

    def is_busy(member):
        """At the first use of each member, for longer than xlwings itself tries again."""
        nonlocal left
        left = max(left - 1, 0) if member in seen else connection.COM_ATTEMPTS + 5
        seen.add(member)
        return left > 0

    monkeypatch.setattr(connection, "PAUSE_S", 0)
    monkeypatch.setattr(connection, "PATIENCE_S", 600)
    with monkeypatch.context() as during:
        during.setattr(ComObject, "is_busy", is_busy)
        connection.Target().use(read_book)
        show(summary(("Total cost", 10)), plan([["a", 3, 2], ["b", 4, 2]], series=BLUE), plan([], "New"))
    assert {"Range.Clear", "Series.Formula", "Worksheet.Copy", "Names.Add"} <= seen
    assert values(mine, "A1") == ["70"]
    assert mine.Sheets.ElementNames == ("Mine", "Summary", "Plan", "New")
    assert native.linked_workbooks(connection.find_book()) == []
    assert (app._settings(), app.Workbooks.Count) == (RESTING, 1)
