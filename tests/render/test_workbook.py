import os

import openpyxl
import pytest
import xlsxwriter

from meritbook.errors import InputError
from meritbook.render.files import write_safely
from meritbook.render.workbook import write_workbook
from meritbook.results.page import Heading, Page, Table
from meritbook.tables.sources import open_book
from tests.render.workbooks import parts
from tests.support import book_of, command_json
from tests.tables.reading import LOAD, UNITS, read_book

INDEXES = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


@pytest.fixture
def theirs(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "mine.xlsx", {"strings_to_numbers": True}) as workbook:
        for given in book_of(Units=UNITS, Load=LOAD, Dispatch="Mine").sheets:
            sheet = workbook.add_worksheet(given.name)
            for at, row in enumerate(given.rows):
                sheet.write_row(at, 0, row, workbook.add_format({"num_format": "0.000"}))
        sheet.write_formula("C1", "=Kept!A5", value=3)
        sheet.insert_textbox("E2", "A note")
        chart = workbook.add_chart({"type": "line"})
        chart.add_series({"values": "=Load!$B$2:$B$4"})
        sheet.insert_chart("E9", chart)
    return path


def write(path, *names, owner="schedule"):
    pages = [Page(name, name, [Table("", [Heading("x")], [[1]])]) for name in names]
    book = open_book([path])
    write_workbook(path, pages, owner, book, read_book(book))
    return openpyxl.load_workbook(path)


def test_their_parts_stay_byte_for_byte_and_a_second_run_adds_nothing(theirs, capsys):
    before = parts(theirs)
    assert command_json(capsys, "schedule", theirs, "-o", theirs)[0] == 0
    once = parts(theirs)
    unselected = {name: part.replace(b'tabSelected="1"', b"") for name, part in before.items()}
    assert {name for name in before if once[name] != unselected[name]} <= INDEXES
    assert command_json(capsys, "schedule", theirs, "-o", theirs)[1]["objective"] == 3100
    assert set(parts(theirs)) == set(once)
    assert parts(theirs)["xl/styles.xml"] == once["xl/styles.xml"]
    workbook = openpyxl.load_workbook(theirs)
    assert workbook["Dispatch"]["A1"].value == "Mine"
    assert workbook["Dispatch (schedule)"]["A2"].font.size == 16
    assert [sheet for sheet in workbook if sheet.sheet_view.tabSelected] == [workbook.active]


def test_stale_sheets_go_unless_something_refers_to_them(theirs):
    write(theirs, "Stale", "Kept", "First")
    write(theirs, "Other", owner="adequacy")
    workbook = write(theirs, "First")
    assert workbook.sheetnames == ["Units", "Load", "Dispatch", "Kept", "First", "Other", "Moved cells"]
    assert [bool(sheet.print_title_rows) for sheet in workbook] == [False] * 4 + [True] * 3
    assert "no results" in workbook["Kept"]["A3"].value


def test_other_inputs_are_drawn_so_that_they_solve_the_same(tmp_path, capsys):
    files = {
        "fleet": "Name,CAP,VOM\nCoal,0.1,10\nGas,0.05,20",
        "Load": "Time,Load\n2030-01-01 23:00,70\n2030-01-02 00:00,80\n2030-01-02 01:00,120",
        "Mapping": "Table,Column,Source\nUnits,Max (GW),CAP",
        "Settings": "Setting,Value\ntimestamps,ending\nstart,2030-01-01 23:00",
        "Scenarios": "Scenario,Table,Row,Column,Set to\nDear,Units,Gas,Variable cost,30",
    }
    (folder := tmp_path / "in").mkdir()
    for name, content in files.items():
        (folder / f"{name}.csv").write_text(content)
    first = command_json(capsys, "schedule", folder, "-o", tmp_path / "out.xlsx")[1]
    assert first["objective"] == 2200
    assert command_json(capsys, "schedule", tmp_path / "out.xlsx")[1]["tables"] == first["tables"]


def test_a_full_disk_or_a_lock_loses_nothing(theirs, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    before = theirs.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="unchanged: No space"):
        write_safely(theirs, b"new")
    assert list(theirs.parent.glob("*mine*")) == [theirs]
    theirs.with_name("~$mine.xlsx").touch()
    with pytest.raises(InputError, match="open in Excel"):
        write_safely(theirs, b"new")
    assert theirs.read_bytes() == before


@pytest.mark.parametrize(("name", "keeps"), [("out.xlsm", True), ("out.xlsx", False)])
def test_macros_are_kept_where_the_extension_allows_them(tmp_path, name, keeps):
    (project := tmp_path / "vbaProject.bin").write_bytes(b"macros")
    with xlsxwriter.Workbook(source := tmp_path / "mine.xlsm") as workbook:
        workbook.add_worksheet().write("A1", "Mine")
        workbook.add_vba_project(str(project))
    book = open_book([source])
    write_workbook(tmp_path / name, [Page("Summary", "Summary", [])], "schedule", book, read_book(book))
    written = parts(tmp_path / name)
    assert written.get("xl/vbaProject.bin") == (b"macros" if keeps else None)
    assert (b"macroEnabled" in written["[Content_Types].xml"]) == keeps
    assert (b"vbaProject" in written["xl/_rels/workbook.xml.rels"]) == keeps
