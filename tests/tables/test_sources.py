import re
import shutil
import struct
import subprocess
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from odf import opendocument, table, text

from meritbook.errors import InputError
from meritbook.tables import limits
from meritbook.tables.files import xlsx, xlsx_cells
from meritbook.tables.grid import Percent
from meritbook.tables.sources import open_book
from tests.support import SHARED, book_of, needs_shared
from tests.tables.reading import LOAD, UNITS, clean, faults, read_book


def read_file(path, settings=None, **sheets):
    book = open_book([path])
    book.sheets += book_of(**sheets).sheets
    return read_book(book, settings)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    ("separator", "number"), [(",", '"1,200.5"'), (";", "1.200,5"), ("\t", "1200,5"), ("|", "1200.5")]
)
def test_csv_dialects(tmp_path, encoding, separator, number):
    (path := tmp_path / "a.csv").write_text(f"Unit{separator}Pmax\r\nSão{separator}{number}\r\n", encoding)
    units = clean(read_file(path, Load=LOAD))["Units"]
    assert (units.values("unit"), units.values("max_mw")) == (["São"], [1200.5])


def test_a_decimal_mark_that_nothing_shows_is_asked_for(tmp_path):
    (path := tmp_path / "a.csv").write_text("Hour;Load\n1;1.519\n2;980")
    assert "decimal mark" in faults(read_file(path, Units=UNITS))
    assert read_file(path, {"decimal mark": "comma"}, Units=UNITS)["Load"].values("load_mw") == [1519, 980]


def test_a_row_with_too_many_cells_is_a_fault(tmp_path):
    (path := tmp_path / "Load.csv").write_text("Period,Load (MW)\n1,900\n2,950\n3,1,200")
    assert "Load!C4" in faults(read_file(path, Units=UNITS))


def test_errors_percentages_and_formulas_without_a_value(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_formula("A1", "=1+1")
        sheet.write("B1", 0.4, workbook.add_format({"num_format": "0.0%"}))
    with xlsxwriter.Workbook(other := tmp_path / "b.xlsx") as workbook:
        workbook.add_worksheet().write_formula("A1", "=1/0", value="#DIV/0!")
    first, second = open_book([path, other]).sheets
    assert "never calculated" in first.rows[0][0].reason
    assert isinstance(first.rows[0][1], Percent)
    assert (second.name, second.rows[0][0].reason) == ("[b]Sheet1", "the error #DIV/0!")


def test_the_fast_reader_agrees_with_the_exact_one(tmp_path, monkeypatch):
    with xlsxwriter.Workbook(
        path := tmp_path / "a.xlsx", {"default_date_format": "yyyy-mm-dd hh:mm"}
    ) as workbook:
        sheet = workbook.add_worksheet()
        for row in range(9):
            sheet.write_row(row, 0, [datetime(2030, 1, 1, row + 1), "a & b", None, row / 3, True])
    exact = open_book([path]).sheets
    monkeypatch.setattr(xlsx, "_LARGE_BYTES", 0)
    monkeypatch.delattr(xlsx_cells.CellReader, "rows")
    assert open_book([path]).sheets == exact


def test_formatting_to_the_last_row_adds_no_rows(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as workbook:
        sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
        sheet.write_column(0, 0, ["Load", 5])
        sheet.write_blank(1_048_575, 16_383, None, bold)
    assert open_book([path]).sheets[0].rows == [["Load"], [5]]


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
@pytest.mark.parametrize("strict", [False, True])
def test_every_kind_of_cell(tmp_path, options, strict):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx", options) as workbook:
        sheet = workbook.add_worksheet()
        shown = [(datetime(2030, 1, 1, 5), "d mmm hh:mm"), (1, "[h]:mm"), (7, '0 "days"'), (8, r"0\%")]
        for across, (value, code) in enumerate(shown):
            sheet.write(0, across, value, workbook.add_format({"num_format": code}))
        sheet.write_rich_string("E1", "P", workbook.add_format({"font_script": 2}), "max")
        sheet.write_row("F1", ["a\rb", "G_x0041_", False])
        sheet.write_formula("I1", "=1+1", value=2)
    if strict:
        ours = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        rewritten(path, lambda xml: xml.replace(ours, b"http://purl.oclc.org/ooxml/spreadsheetml/main"))
    [row] = open_book([path]).sheets[0].rows
    assert row == [datetime(2030, 1, 1, 5), timedelta(days=1), 7, 8, "Pmax", "a\rb", "G_x0041_", False, 2]
    assert not isinstance(row[3], Percent)


def test_a_formula_that_gave_no_text_is_a_blank(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(['=""', "=1+1"])
    workbook.save(path := tmp_path / "a.xlsx")
    rewritten(path, lambda xml: xml.replace(b'<c r="A1">', b'<c r="A1" t="str">'))
    assert open_book([path]).sheets[0].rows == [[None, xlsx_cells.NEVER_CALCULATED]]


def test_open_document(tmp_path):
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Load")
    for cell in (table.TableCell(valuetype="string"), table.TableCell(valuetype="float", value=7)):
        cell.addElement(text.P(text="Demand" if cell.getAttribute("value") is None else "7"))
        sheet.addElement(row := table.TableRow())
        row.addElement(cell)
    document.spreadsheet.addElement(sheet)
    document.save(str(path := tmp_path / "a.ods"))
    assert clean(read_file(path, Units=UNITS))["Load"].values("load_mw") == [7]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty"),
        (b"hello", "not a workbook"),
        (b"PK\x03\x04cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password-protected"),
    ],
)
def test_files_that_cannot_be_opened(tmp_path, content, said):
    (path := tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=said):
        open_book([path])


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    monkeypatch.setattr(limits, "MAX_CELLS", 3)
    with zipfile.ZipFile(path := tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("part", " " * 2000)
    with pytest.raises(InputError, match="unpacks"):
        open_book([path])
    (path := tmp_path / "a.csv").write_text(LOAD)
    with pytest.raises(InputError, match="cells"):
        open_book([path])


@needs_shared
def test_public_files():
    folder = SHARED / "data" / "analyst-files"
    mapping = "Table,Column,Source\nLoad,Load (MW),Actual Total Load [MW] - Bulgaria (BG)"
    load = clean(read_file(folder / "entsoe-load.csv", Units=UNITS, Mapping=mapping))["Load"]
    assert (len(load), sum(load.values("load_mw")), set(load.values("duration_h"))) == (8760, 37_497_832, {1})
    units = clean(read_file(folder / "rts-gmlc-gen.csv", Load=LOAD))["Units"]
    assert (len(units), units.values("unit")[0], units.values("ramp_up")[0]) == (158, "101_CT_1", 180)
    mapping = "Table,Column,Source\nUnits,Unit,G\nUnits,Min up (h),Tg_UP [€/MW]\nLoad,Load (MW),Pd_max [MW]"
    mapping += "\nUnits,Variable cost,Cg [€]"
    stacked = clean(read_file(folder / "stacked-tables.xlsx", Mapping=mapping))
    assert (stacked["Units"].values("min_up_h"), stacked["Load"].values("load_mw")) == (
        [3, 2, 1],
        [150, 300, 200],
    )
    mapping = (
        "Table,Column,Source\nUnits,Max (MW),P_MAX_GENE_END\nUnits,Cost linear (thousands per MWh),C_fuel"
        "\nUnits,Min (MW),P_MIN_GENE_END\nUnits,Ramp up (MW/h),(none)\nUnits,Ramp down (MW/h),(none)"
    )
    mapping += "\nUnits,Min (MW),P_MIN_GENE_END\nUnits,(none),R_RAMP_MAX"
    units = clean(read_file(folder / "japan-thermal.csv", Load=LOAD, Mapping=mapping))["Units"]
    assert (units.values("max_mw")[0], round(units.values("cost_linear")[0])) == (1000, 2924)


@pytest.mark.skipif(not shutil.which("soffice"), reason="there is no LibreOffice")
def test_error_cells_in_other_formats(tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["Unit", "Pmax", "VOM"], ["Coal", 100, 10], ["Gas", 50, "=1/0"]):
        workbook.active.append(row)
    workbook.save(tmp_path / "a.xlsx")
    for kind in ("xls", "ods"):
        office = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
        subprocess.run(
            [*office, "--convert-to", kind, "a.xlsx"], cwd=tmp_path, check=True, capture_output=True
        )
        found = faults(read_file(tmp_path / f"a.{kind}", Load=LOAD))
        assert found == "Sheet!C3: Gas: Variable cost (per MWh) holds the error #DIV/0!."


BINARY = Path(__file__).with_name("fleet.xlsb")  # written with pyxlsbwriter


def test_binary_workbook():
    inputs = clean(read_file(BINARY))
    assert (inputs["Units"].values("unit"), inputs["Units"].values("variable_cost")) == (
        ["Coal", "São"],
        [10.5, 20.25],
    )
    assert (inputs["Load"].values("load_mw"), inputs["Load"].values("duration_h")) == (
        [80, 120, 90],
        [0.25] * 3,
    )


def test_error_cell_in_a_binary_workbook(tmp_path):
    number = re.compile(b"(?s)\x05\x10(.{8})" + re.escape(struct.pack("<d", 20.25)))
    path = rewritten(shutil.copy(BINARY, tmp_path), lambda part: number.sub(b"\x03\x09\\1\x07", part))
    assert faults(read_file(Path(path))) == "Fleet!C3: São: Variable cost (per MWh) holds the error #DIV/0!."


def test_a_merged_value_holds_for_all_its_rows_but_a_merged_capacity_does_not(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row("A1", ["Unit", "Fuel", "Capacity", "VOM", "Min"])
        sheet.write_column("A2", ["A", "B", "C"])
        sheet.write_column("E2", [0, 0, 0])
        sheet.merge_range("B2:B3", "coal", None)
        sheet.write("C2", 100)
        sheet.merge_range("C3:C4", 300, None)
        sheet.merge_range("D2:D4", 25, None)
    inputs = read_file(path, Load=LOAD)
    assert inputs["Units"].values("fuel") == ["coal", "coal", ""]
    assert inputs["Units"].values("variable_cost") == [25] * 3
    assert faults(inputs) == "Sheet1!C4: C: Max (MW) is blank. Fill it in."


def test_hidden_rows_and_struck_cells_are_known(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "marked.xlsx") as workbook:
        sheet, struck = workbook.add_worksheet(), workbook.add_format({"font_strikeout": True})
        sheet.write_column(0, 0, ["Unit", "Coal", "Oil"])
        sheet.write_row(3, 0, ["Gas", None, 50], struck)
        sheet.set_row(2, options={"hidden": True})
    (sheet,) = open_book([tmp_path / "marked.xlsx"]).sheets
    assert (sheet.hidden_rows, sheet.struck) == ({2}, {(3, 0), (3, 2)})


def test_a_mark_inside_every_row_is_no_separator(tmp_path):
    (tmp_path / "buses.csv").write_text("name,x,wkt\n" + "A,1,SRID=4326;POINT(9 52)\n" * 9)
    assert open_book([tmp_path]).sheets[0].rows[1] == ["A", "1", "SRID=4326;POINT(9 52)"]
