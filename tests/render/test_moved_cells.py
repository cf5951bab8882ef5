import io
import shutil
from datetime import datetime, timedelta

import openpyxl
import pytest

from meritbook.cli import main
from meritbook.render.sheet_update import with_results
from meritbook.results.page import Figure, Figures, Format, Heading, Page, Table
from meritbook.tables.files.package import Package
from tests.render.test_live_results import blank, opened
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("in_own_folder")


def solve(content, figures=("Cost", "Peak"), units=("A", "B"), day=1, periods=2):
    times = [datetime(2030, 1, day) + timedelta(hours=at) for at in range(periods)]
    headings = [Heading("Period", Format.DATE_TIME), *map(Heading, units)]
    pages = [Page("Summary", "", [Figures([Figure(label, 1.0) for label in figures])])]
    if units:
        pages.append(
            Page("Unit output", "", [Table("", headings, [[at, *(2.0 for _ in units)] for at in times])])
        )
    return with_results(Package("", content), pages, "schedule", ".xlsx")


def with_formula(content, formula):
    book, file = opened(content), io.BytesIO()
    book["Sheet"]["A1"] = formula
    book.save(file)
    return file.getvalue()


def listed(content):
    book = opened(content)
    rows = book["Moved cells"].values if "Moved cells" in book else ()
    return [row[1:5] for row in rows if row[0] == "Sheet!A1"]


@pytest.mark.parametrize(
    ("formula", "change", "row"),
    [
        ("=Summary!$B$4", {"figures": ("New", "Cost")}, ("Summary!B4", "Cost", "New", "B5")),
        ("=2*Summary!B5", {"figures": ("Cost",)}, ("Summary!B5", "Peak", "empty", None)),
        ('=VLOOKUP("Peak",Summary!A:B,2,0)', {"figures": ("Cost",)}, ("Summary!A:B", "with a row for Peak")),
        ("=SUM('Unit output'!B:B)", {"units": ("C", "A", "B")}, ("Unit output!B:B", "A", "C")),
        ("='Unit output'!C6", {"units": ("B", "A")}, ("Unit output!C6", "1 h from the start, B")),
        ("=SUM('Unit output'!B5:B6)", {"periods": 3}, ("Unit output!B5:B6", "the table to its last row")),
        ("=SUM(Schedule_UnitOutput[B])", {"units": ("A",)}, ("Schedule_UnitOutput[B]", "B")),
        ("=SUM(Schedule_UnitOutput[B])", {"units": ()}, ("Schedule_UnitOutput", "a table of results")),
    ],
)
def test_a_formula_that_comes_to_mean_something_else_is_listed_until_it_is_changed(formula, change, row):
    content, (warning,) = solve(with_formula(solve(blank())[0], formula), **change)
    assert [each[: len(row)] for each in listed(content)] == [row]
    assert "Sheet!A1" in warning and warning in [cell.value for cell in opened(content)["Summary"]["A"]]
    if "[B]" in formula:  # Excel would drop a formula whose column is not there
        tables = {table.name: table for sheet in opened(content) for table in sheet.tables.values()}
        assert "B" in tables["Schedule_UnitOutput"].column_names
    again, _ = solve(content, **change)
    assert listed(again) == listed(content)
    assert solve(with_formula(again, "=Meritbook_Cost"), **change)[1] == []


@pytest.mark.parametrize(
    ("formula", "change"),
    [
        ("=Summary!B4", {"figures": ("Cost", "New")}),
        ("=Meritbook_Peak", {"figures": ("New", "Cost", "Peak")}),
        ('=VLOOKUP("Peak",Summary!A:B,2,0)', {"figures": ("New", "Peak")}),
        ("=SUM('Unit output'!B5:B6)", {"day": 2}),
        ("=SUM(Schedule_UnitOutput[B])", {"units": ("C", "B"), "periods": 5}),
        ("=[1]Summary!B4+MySummary!B4", {"figures": ("New",)}),
    ],
)
def test_a_formula_that_keeps_its_meaning_is_left_in_peace(formula, change):
    assert solve(with_formula(solve(blank())[0], formula), **change)[1] == []


def test_a_formula_on_a_released_summary_is_told_where_its_figure_went(capsys):
    shutil.copy(min(ROOT.glob("tests/released/format-1/size-*.xlsx")), "in.xlsx")
    book = openpyxl.load_workbook("in.xlsx")
    row = next(cell.row for cell in book["Sizing"]["A"] if cell.value == "Capacity")
    book.create_sheet("Sheet")["A1"] = f"=Sizing!B{row}"
    book.save("in.xlsx")
    assert main(["size", "in.xlsx", "-o", "in.xlsx"]) == 0
    assert "Check 1 formula of yours (Sheet!A1)" in capsys.readouterr().err
    with open("in.xlsx", "rb") as file:  # noqa: PTH123
        ((_, was, _, now_at),) = listed(content := file.read())
    assert was == opened(content)["Sizing"][now_at].offset(column=-1).value == "Capacity"
