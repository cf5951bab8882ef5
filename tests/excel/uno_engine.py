"""An xlwings engine over LibreOffice, so that the real bridge can drive a live workbook.

It has only what the bridge uses, and gives values in the shapes that Excel on Windows does.
test_back_ends.py checks each member against xlwings' own two back ends.
"""

import os
import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote

import xlwings

from tests.excel.office import Office, uno
from tests.excel.uno_base import HUNDREDTHS_MM_PER_POINT, Collection, Counted
from tests.excel.uno_charts import Chart

_COM_ERROR = -2146828288
_ERRORS = {532: 2007, 32767: 2042, 525: 2029, 524: 2023, 503: 2036}
_DATE, _CURRENCY, _LOGICAL = 2, 8, 1024
_ERROR_RESULTS, _EVERYTHING, _VISIBLE = 4, 1023, 12


class Engine:
    name, type = "excel", "desktop"

    def __init__(self):
        self.app = App(self)
        self.apps = [self.app]


def plug_in():
    engine = Engine()
    xlwings.engines.add(xlwings.Engine(impl=engine))
    xlwings.engines.active = xlwings.engines["excel"]
    return engine.app


class App(Counted):
    def __init__(self, engine):
        self._engine, self._office = engine, Office()
        self._settings = {"screen_updating": True, "enable_events": True, "calculation": "automatic"}
        self._macros = []

    def _setting(name):  # noqa: N805
        return property(
            lambda self: self._settings[name], lambda self, value: self._settings.update({name: value})
        )

    screen_updating, enable_events = _setting("screen_updating"), _setting("enable_events")
    calculation = _setting("calculation")
    pid = property(lambda self: 1)
    engine = property(lambda self: self._engine)
    books = property(lambda self: Books(self))

    def _show(self, text):
        """Kept in a file, where a test in another process can watch it."""
        with Path(os.environ["HOME"], "status bar").open("a", encoding="utf-8") as file:
            print(text, file=file)

    status_bar = property(None, _show)

    def activate(self, steal_focus):
        pass

    def run(self, macro, args):
        self._macros.append((macro, args))


class Books(Collection):
    def __init__(self, app):
        self._app = app
        documents = [each for each in app._office.documents() if not each.URL.endswith(".xlam")]
        super().__init__([Book(app, document) for document in documents])

    app = property(lambda self: self._app)
    active = property(lambda self: self._items[0])

    def open(self, fullname, *ignored):
        return Book(self._app, self._app._office.load(fullname, Hidden=True, ReadOnly=True))


class Book(Counted):
    def __init__(self, app, document):
        self._app, self._document = app, document

    app = property(lambda self: self._app)
    name = property(lambda self: unquote(self._document.URL.rpartition("/")[2]))
    sheets = property(lambda self: Sheets(self))
    names = property(lambda self: Names([Name(name) for name in self._document.NamedRanges]))

    def activate(self):
        pass

    def close(self):
        self._document.close(True)


class Sheets(Collection):
    def __init__(self, book):
        self._book = book
        super().__init__([Sheet(book, sheet) for sheet in book._document.Sheets])

    active = property(lambda self: Sheet(self._book, self._book._document.CurrentController.ActiveSheet))


class Names(Collection):
    def snapshot(self):
        return [(item.name, item) for item in self._items]


class Name(Counted):
    def __init__(self, name):
        self._name = name

    name = property(lambda self: self._name.Name)
    refers_to = property(lambda self: re.sub(r"^\$(.*)\.(?=\$)", r"=\1!", self._name.Content))


class Table(Counted):
    def __init__(self, sheet, table):
        self._sheet, self._table = sheet, table

    name = property(lambda self: self._table.Name)
    range = property(lambda self: Range(self._sheet, self._table.ReferredCells))
    show_totals = property(lambda self: self._table.TotalsRow)


class Sheet(Counted):
    def __init__(self, book, sheet):
        self._book, self._sheet, self._document = book, sheet, book._document

    book = property(lambda self: self._book)
    name = property(lambda self: self._sheet.Name, lambda self, value: self._sheet.setName(value))
    visible = property(
        lambda self: self._sheet.IsVisible, lambda self, on: setattr(self._sheet, "IsVisible", on)
    )
    cells = property(lambda self: self.used_range)
    charts = property(lambda self: Charts(self))

    @property
    def used_range(self):
        cursor = self._sheet.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range(self, cursor)

    @property
    def tables(self):
        here = self._sheet.RangeAddress.Sheet
        return Collection([Table(self, t) for t in self._document.DatabaseRanges if t.DataArea.Sheet == here])

    def range(self, arg1, arg2=None):
        return Range(self, self._sheet.getCellRangeByName(arg1))

    def activate(self):
        self._document.CurrentController.setActiveSheet(self._sheet)

    def clear(self):
        if self._sheet.isProtected():
            raise RuntimeError("The sheet is protected")
        cells = self.used_range._cells
        cells.merge(False)
        cells.clearContents(_EVERYTHING)

    def delete(self):
        self._document.Sheets.removeByName(self._sheet.Name)

    def copy(self, before, after):
        after._document.Sheets.importSheet(
            self._document, self._sheet.Name, after._sheet.RangeAddress.Sheet + 1
        )


class Range(Counted):
    def __init__(self, sheet, cells):
        self._sheet, self._cells, self._at = sheet, cells, cells.RangeAddress

    row = property(lambda self: self._at.StartRow + 1)
    column = property(lambda self: self._at.StartColumn + 1)
    top = property(lambda self: self._cells.Position.Y / HUNDREDTHS_MM_PER_POINT)
    api = property(lambda self: ComRange(self._cells))

    @property
    def height(self):
        """A hidden row has none, as in Excel."""
        return sum(row.Height for row in self._cells.Rows if row.IsVisible) / HUNDREDTHS_MM_PER_POINT

    @property
    def number_format(self):
        formats = self._sheet._document.NumberFormats
        found = {
            formats.getByKey(group.NumberFormat).FormatString for group in self._cells.UniqueCellFormatRanges
        }
        return found.pop() if len(found) == 1 else None

    @property
    def merge_cells(self):
        """None for a range that is partly merged, as in Excel."""
        if len(self) == 1:
            return len(self.merge_area) > 1
        return None if any(group.IsMerged for group in self._cells.CellFormatRanges) else False

    @property
    def merge_area(self):
        cursor = self._sheet._sheet.createCursorByRange(self._cells)
        cursor.collapseToMergedArea()
        return Range(self._sheet, cursor)

    def __len__(self):
        return self.shape[0] * self.shape[1]

    @property
    def shape(self):
        return self._at.EndRow - self._at.StartRow + 1, self._at.EndColumn - self._at.StartColumn + 1

    @property
    def raw_value(self):
        rows = [[None if value == "" else value for value in row] for row in self._cells.DataArray]
        for group in self._cells.UniqueCellFormatRanges:
            kind = self._sheet._document.NumberFormats.getByKey(group.NumberFormat).Type
            for down, across in self._places(group) if kind & (_DATE | _CURRENCY | _LOGICAL) else ():
                if isinstance(rows[down][across], float):
                    rows[down][across] = _as_com(rows[down][across], kind)
        for down, across in self._places(self._cells.queryFormulaCells(_ERROR_RESULTS)):
            rows[down][across] = _COM_ERROR + _ERRORS.get(
                self._cells.getCellByPosition(across, down).Error, 2015
            )
        return rows[0][0] if self.shape == (1, 1) else tuple(map(tuple, rows))

    @raw_value.setter
    def raw_value(self, value):
        self._cells.String = value

    def _places(self, ranges):
        for at in ranges.RangeAddresses:
            for row in range(at.StartRow, at.EndRow + 1):
                for column in range(at.StartColumn, at.EndColumn + 1):
                    yield row - self._at.StartRow, column - self._at.StartColumn

    def copy(self, destination=None):
        """LibreOffice copies only within a document, so the sheet is brought over for a moment."""
        target = destination.impl._sheet
        sheets, source = target._document.Sheets, self._sheet._sheet
        guest = sheets.getByIndex(sheets.importSheet(self._sheet._document, source.Name, sheets.Count))
        area = guest.getCellRangeByPosition(0, 0, self._at.EndColumn, self._at.EndRow)
        guest.copyRange(destination.impl._cells.getCellByPosition(0, 0).CellAddress, area.RangeAddress)
        for column in range(self._at.EndColumn + 1):
            target._sheet.Columns.getByIndex(column).Width = guest.Columns.getByIndex(column).Width
        sheets.removeByName(guest.Name)


class ComRange:
    """The native members that the bridge uses, as Microsoft documents them."""

    def __init__(self, cells):
        self._cells = cells

    Value2 = property(lambda self: self._cells.DataArray)

    @property
    def Font(self):  # noqa: N802
        found = {bool(group.CharStrikeout) for group in self._cells.UniqueCellFormatRanges}
        return SimpleNamespace(Strikethrough=found.pop() if len(found) == 1 else None)

    def SpecialCells(self, kind):  # noqa: N802
        areas = self._cells.queryVisibleCells()
        if kind != _VISIBLE or not areas.Count:
            raise RuntimeError("No cells were found.")
        address = ",".join(area.AbsoluteName.rpartition(".")[2] for area in areas)
        return SimpleNamespace(Address=address[:255])


def _as_com(number, kind):
    if kind & _DATE:
        return datetime(1899, 12, 30, tzinfo=UTC) + timedelta(days=number)
    return bool(number) if kind & _LOGICAL else round(Decimal(number), 4)


class Charts(Collection):
    def __init__(self, sheet):
        self._sheet, self._charts = sheet, sheet._sheet.Charts
        super().__init__([Chart(sheet, name) for name in self._charts.ElementNames])

    def add(self, left, top, width, height, chart_type, source, plot_by, name, anchor, style):
        assert plot_by == "columns"
        box = (round(points * HUNDREDTHS_MM_PER_POINT) for points in (left, anchor.top, width, height))
        name = f"Chart {os.urandom(4).hex()}"
        frame = uno.createUnoStruct("com.sun.star.awt.Rectangle", *box)
        self._charts.addNewByName(name, frame, (source._at,), True, False)
        chart = Chart(self._sheet, name)
        chart.chart_type = chart_type
        return chart
