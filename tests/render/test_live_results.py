"""Result sheets that the analyst can build on: formulas, dates, Excel Tables and defined names."""

import io
import shutil
import subprocess
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from meritbook import problems
from meritbook.app.run import run_book
from meritbook.app.templates import EXAMPLES
from meritbook.render.layout import lay_out
from meritbook.render.sheet_update import with_results
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Figure, Figures, Format, Heading, Page, Table
from meritbook.results.page_data import page_as_data, page_from_data
from meritbook.tables.files.package import Package
from meritbook.tables.sources import open_book
from tests.excel.needs import require
from tests.support import run_tables

pytestmark = pytest.mark.usefixtures("in_own_folder")
UNITS = "Unit,Fuel,Min (MW),Max (MW),Variable cost (per MWh),Start cost\n"
UNITS += "=G1,Coal,20,100,10,0\nload,Gas,0,100,30,50"
LOAD = "Period,Load (MW),Duration (h)\n2030-01-01 00:00,80,1\n2030-01-01 01:00,150,2\n2030-01-01 03:00,90,1"


@pytest.fixture(scope="module")
def pages():
    return run_tables("schedule", Units=UNITS, Load=LOAD).pages()


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def named(book, name):
    ((sheet, address),) = book.defined_names[name].destinations
    return book[sheet][address].value


def solved(content, owner, *figures):
    page = Page("Summary", "", [Figures([Figure(*each) for each in figures])])
    return with_results(Package("", content), [page], owner, ".xlsx")[0]


def blank(epoch=openpyxl.utils.datetime.WINDOWS_EPOCH):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch
    book.save(file)
    return file.getvalue()


@pytest.mark.slow
def test_every_formula_works_out_to_the_value_that_it_keeps(pages):
    require(shutil.which("soffice"), "LibreOffice")
    sheets = lay_out(pages, "schedule")
    for problem, example in (("size", "site"), ("expand", "two-regions")):
        run = run_book(
            problems.load(problem),
            open_book([EXAMPLES / problem / example]),
            {"compare": "no"} if problem == "expand" else {},
        )
        sheets += lay_out(
            run.pages(), problem, [s.name for s in sheets], [n for s in sheets for n in s.names]
        )
    content = workbook_bytes(sheets)
    formulas, kept = opened(content), opened(content, data_only=True)
    formulas.save("bare.xlsx")  # with no values, so they have to be worked out
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "bare.xlsx"]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    worked = openpyxl.load_workbook("out/bare.xlsx", data_only=True)
    places = [(s.title, c.coordinate) for s in formulas for row in s for c in row if c.data_type == "f"]
    assert {sheet for sheet, _ in places} >= {
        "Summary",
        "Dispatch",
        "Unit totals",
        "Choices",
        "Expansion by year",
    }
    for sheet, address in places:
        assert worked[sheet][address].value == pytest.approx(
            kept[sheet][address].value, rel=1e-9, abs=1e-6
        ), (
            sheet,
            address,
        )


def test_names_stay_text_in_tables_whose_headers_match_their_cells(pages):
    book = opened(workbook_bytes(lay_out(pages, "schedule")))
    table = book["Dispatch"].tables["Schedule_Dispatch"]
    header, first, *_ = book["Dispatch"][table.ref]
    assert (
        [cell.value for cell in header]
        == table.column_names
        == ["Period", "Load", "=G1", "load (2)", "Duration (h)"]
    )
    assert first[0].value == datetime(2030, 1, 1)
    cells = [cell for sheet in book for row in sheet for cell in row if "G1" in str(cell.value)]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=G1")} == {"s"}


def test_the_long_table_the_orders_and_the_summary_agree(pages):
    book = opened(workbook_bytes(lay_out(pages, "schedule")), data_only=True)

    def total(sheet, header):
        (table,) = book[sheet].tables.values()
        return sum(row[table.column_names.index(header)].value or 0 for row in book[sheet][table.ref][1:])

    assert total("Long table", "Cost") == pytest.approx(named(book, "Meritbook_TotalCost"))
    assert total("Long table", "Energy (MWh)") == named(book, "Meritbook_EnergyServed") == 470
    assert {total(sheet, "Starts") for sheet in ("Long table", "Control room", "Unit totals")} == {
        named(book, "Meritbook_NumberOfStarts")
    }


def test_a_name_follows_its_figure_and_stays_with_its_problem():
    first = solved(blank(), "schedule", ("Total cost", 5.0), ("Emissions", 7.0))
    second = solved(first, "expand", ("Total cost", 900.0))
    book = opened(solved(second, "schedule", ("Peak load", 1.0), ("Total cost", 6.0)))
    assert [named(book, f"Meritbook_{each}TotalCost") for each in ("", "Schedule_", "Expand_")] == [6, 6, 900]
    assert book.defined_names["Meritbook_Emissions"].value == "NA()"


def test_a_solved_workbook_opens_on_the_answer_with_no_other_tab_selected():
    book = opened(solved(blank(), "schedule", ("Total cost", 5.0)))
    assert (
        [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == [book.active.title] == ["Summary"]
    )


def test_dates_survive_storing_and_a_workbook_that_counts_from_1904():
    rows = [[datetime(2030, 1, 1, 6)], ["2030-01-01T06:00:00"], [datetime(1850, 1, 1)]]
    page = Page("Days", "", [Table("", [Heading("Period", Format.DATE_TIME)], rows)])
    assert page_from_data(page_as_data(page)).blocks[0].rows == rows
    content, _ = with_results(Package("", blank(openpyxl.utils.datetime.MAC_EPOCH)), [page], "x", ".xlsx")
    assert [cell.value for cell in opened(content)["Days"]["A"][-3:]] == [
        *rows[0],
        *rows[1],
        "1850-01-01 00:00",
    ]


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (812_400.2, "812,400"),
        (4_747_445.49, "4.75 million"),
        (-2.5e8, "-250.0 million"),
        (999.99e6, "1.00 billion"),
    ],
)
def test_a_headline_has_few_digits(value, shown):
    assert Format.WHOLE.for_headline(value).show(value) == shown
