"""A workbook reads the same when it is open in Excel as it does from its file."""

from datetime import datetime, time, timedelta

import pytest
import xlsxwriter

from meritbook.excel import connection
from meritbook.excel.cells import read_book
from meritbook.tables.files.xlsx_cells import NEVER_CALCULATED
from meritbook.tables.grid import Unreadable
from meritbook.tables.sources import open_book
from tests.excel.com.ranges import LANGUAGES
from tests.support import ROOT, command_json

WORKBOOKS = [*(ROOT / "workbooks").rglob("*.xlsx"), *(ROOT.parent / "shared/cases").rglob("*.xlsx")]


def filled(sheet):
    """With its type, since 5% equals 0.05 and TRUE equals 1."""
    cells = (((down, at), value) for down, row in enumerate(sheet.rows) for at, value in enumerate(row))
    return {place: (type(value), value) for place, value in cells if value is not None}


def assert_same_open(office, path):
    office.load(path)
    live, saved = read_book(connection.find_book()), open_book([path])
    assert [sheet.name for sheet in live.sheets] == [sheet.name for sheet in saved.sheets]
    for opened, stored in zip(live.sheets, saved.sheets, strict=True):
        got, expected = filled(opened), filled(stored)
        # Opening a workbook calculates what its file has no value for.
        expected |= {at: got[at] for at, (_, value) in expected.items() if value == NEVER_CALCULATED}
        assert got == expected, opened.name
        assert opened.merged == sorted(area for area in stored.merged if area[:2] in expected)
        assert opened.hidden_rows == {row for row in stored.hidden_rows if row < len(stored.rows)}
        assert opened.struck == stored.struck
    spelt = [
        {name: to.replace("$", "").replace("'", "") for name, to in b.names.items()} for b in (live, saved)
    ]
    assert spelt[0] == spelt[1]
    assert live.folder == path.parent
    return live


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(WORKBOOKS), ids=lambda path: path.stem)
def test_every_example_and_case_reads_the_same_open(app, office, tmp_path, path):
    (tmp_path / path.name).write_bytes(path.read_bytes())
    assert_same_open(office, tmp_path / path.name)


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_kind_of_cell_reads_the_same_in_any_language(app, office, tmp_path, language):
    app._language, path = language, tmp_path / "cells.xlsx"
    moment = datetime(2026, 3, 1, 7, 30)
    cells = [
        *[(time(0, 30), code) for code in ("h:mm", "hh:mm:ss", "h:mm AM/PM", "mm:ss.0", "yyyy-mm-dd hh:mm")],
        *[(days, "[h]:mm") for days in (0, 1, 2.5)],
        *[(moment, code) for code in ("yyyy-mm-dd hh:mm", "d mmm", "h:mm", "mmmm", "0.00")],
        *[(0.05, code) for code in ("0%", "0.0%", '0"%"', '0 "h"', "0.00E+00", "General")],
        (0.123456789, "[$$-409]0.00"),
        ("001", "@"),
    ]
    with xlsxwriter.Workbook(path, {"date_1904": language == "fr"}) as workbook:
        sheet = workbook.add_worksheet("Day's")
        for down, (value, code) in enumerate(cells):
            sheet.write(down, 0, value, workbook.add_format({"num_format": code}))
        sheet.write_row("C1", [True, "Unit"])
        sheet.write_formula("C2", "=1/0", None, "#DIV/0!")
        sheet.write_formula("C3", "=2*3", None, 6)
        sheet.add_table("C5:D8", {"name": "Fleet", "total_row": True})
        sheet.merge_range("F2:F4", 25)
        sheet.merge_range("G2:H2", "Cost")
        sheet.write_row("G3", ["Fixed", "Variable"])
        sheet.print_area("A1:C9")
        workbook.define_name("Peak", "='Day''s'!$C$3")
        workbook.add_worksheet("Empty")
        workbook.define_name("Empty!Local", "=Empty!$A$1")
    book = assert_same_open(office, path)
    assert book.sheets[0].rows[0][0] == timedelta(minutes=30)
    assert book.sheets[0].rows[1][2] == Unreadable("the error #DIV/0!")
    assert set(book.names) == {"Peak", "Local", "Fleet"}


def test_a_load_typed_as_times_of_day_gives_the_plan_of_its_file(app, office, tmp_path, capsys):
    with xlsxwriter.Workbook(tmp_path / "times.xlsx") as workbook:
        units, load = workbook.add_worksheet("Units"), workbook.add_worksheet("Load")
        units.write_row("A1", ["Unit", "Max (MW)", "Variable cost (per MWh)"])
        units.write_row("A2", ["Coal", 200, 10])
        load.write_row("A1", ["Time", "Load (MW)"])
        load.write_column("A2", [at / 48 for at in range(4)], workbook.add_format({"num_format": "h:mm"}))
        load.write_column("B2", [100, 120, 140, 160])
    office.load(tmp_path / "times.xlsx")
    assert command_json(capsys, "schedule", "--open")[1]["objective"] == pytest.approx(520 * 0.5 * 10)
