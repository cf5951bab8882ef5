"""Analysts' workbooks to write into, and ways to look inside what was written."""

import re
import zipfile

import openpyxl
import xlsxwriter

UNITS = [["Unit", "Max (MW)", "Variable cost (per MWh)"], ["Cheap", 100, 10], ["Dear", 100, 30]]
LOAD = [["Period", "Load (MW)"], [1, 80], [2, 150], [3, 120]]  # costs 10 x 280 + 30 x 70 = 4,900


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def analyst_workbook(path, decorate=lambda workbook: None, **sheets):
    with xlsxwriter.Workbook(path) as workbook:
        for name, rows in {"Units": UNITS, "Load": LOAD, **sheets}.items():
            sheet = workbook.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        decorate(workbook)
    return as_saved_by_excel_2016(path)


def as_saved_by_excel_2016(path):
    """Readers choose a chart's defaults by the version of the program that saved the workbook."""
    content = parts(path)
    about, book = content["docProps/app.xml"], content["xl/workbook.xml"]
    content["docProps/app.xml"] = re.sub(rb"<AppVersion>[^<]*", b"<AppVersion>16.0300", about)
    version = b'<fileVersion appName="xl" lastEdited="7" lowestEdited="7" rupBuild="27328"/>'
    content["xl/workbook.xml"] = re.sub(rb"<fileVersion [^>]*>", version, book)
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in content.items():
            archive.writestr(name, part)
    return path


def decorated_notes(workbook, table="Prices"):
    """A sheet with most of what Excel ties to the rest of a workbook."""
    sheet = workbook.add_worksheet("Notes")
    sheet.write("A1", "Remember", workbook.add_format({"italic": True, "num_format": "0.00 kW"}))
    sheet.write_comment("A1", "A comment")
    sheet.write_url("A2", "https://example.org/")
    sheet.add_table("C1:D3", {"name": table, "data": [["Gas", 5], ["Oil", 9]]})
    red = workbook.add_format({"font_color": "#FF0000"})
    sheet.conditional_format("D2:D3", {"type": "cell", "criteria": ">", "value": 6, "format": red})
    chart = workbook.add_chart({"type": "line"})
    chart.add_series({"values": "=Load!$B$2:$B$4"})
    sheet.insert_chart("F2", chart)
    workbook.define_name("Dearest", "=Notes!$D$3")


def edit(path, **cells):
    """Save the workbook with cells set, by sheet, as `Units={"B2": 90}`. A new name adds a sheet."""
    workbook = openpyxl.load_workbook(path)
    for name, values in cells.items():
        sheet = workbook[name] if name in workbook else workbook.create_sheet(name)
        for address, value in values.items():
            sheet[address] = value
    workbook.save(path)


def cell(path, sheet, address):
    return openpyxl.load_workbook(path)[sheet][address].value


def sheet_names(path):
    return openpyxl.load_workbook(path).sheetnames
