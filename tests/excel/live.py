"""Small pages to write into a live workbook, and ways to look at its cells."""

from meritbook.excel import connection, sheets
from meritbook.results.page import Chart, Format, Heading, Page, Table
from tests.excel.com.application import AUTOMATIC

RESTING = dict.fromkeys(("ScreenUpdating", "EnableEvents", "DisplayAlerts", "CopyObjectsWithCells"), True)
RESTING["Calculation"] = AUTOMATIC


def cell(document, sheet, address):
    return document.Sheets.getByName(sheet).getCellRangeByName(address)


def rows(document, sheet):
    return cell(document, sheet, "A1:L60").DataArray


def plan(values, name="Plan", series=None, headers="AB", title="=Title", **more):
    table = Table("", [Heading("Name", Format.TEXT), *map(Heading, headers)], values)
    table.fills = {(row, 1): f"#{row % 256:02X}8000" for row in range(len(values))}
    charts = [Chart(title, table, series, "x", "y", **more)] if series else []
    return Page(name, name, [table, *charts])


def show(*pages):
    return connection.Target().use(lambda live: sheets.show_pages(live, pages, "schedule"))
