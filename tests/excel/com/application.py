# ruff: noqa: N802, N803
"""Excel's Application, Workbook, Name and Window objects."""

import os
from functools import cached_property
from pathlib import Path

from tests.excel.com.base import Collection, ComObject, refusal, to_excel, to_libreoffice
from tests.excel.com.sheets import Chart, Worksheet
from tests.excel.office import Office, uno

AUTOMATIC, MANUAL = -4105, -4135


class Application(ComObject):
    ScreenUpdating = EnableEvents = DisplayAlerts = CopyObjectsWithCells = True
    Calculation, Hwnd, Version = AUTOMATIC, 1, "16.0"

    def __init__(self):
        self._office = Office()
        self._language = "en"
        self._macros = []
        self._chart_sheets = []  # LibreOffice has none, so a test names them here

    Workbooks = property(lambda self: Workbooks(self))

    @property
    def ActiveWorkbook(self):
        books, current = list(self.Workbooks), self._office.desktop.CurrentComponent
        return next((book for book in books if book._document == current), books[0] if books else None)

    def _show(self, text):
        """Kept in a file, where a test in another process can watch it."""
        with Path(os.environ["HOME"], "status bar").open("a", encoding="utf-8") as file:
            print(text, file=file)

    StatusBar = property(lambda self: False, _show)

    def Run(self, Macro, *arguments):
        """An add-in's macro really runs. Any other is noted."""
        home, _, name = Macro.rpartition("!")
        if not home.endswith(".xlam"):
            self._macros.append((Macro, list(arguments)))
            return
        addin = next((each for each in self._office.documents() if each.URL.endswith(f"/{home}")), None)
        if addin is None:
            raise refusal(f"Cannot run the macro '{Macro}'.")
        url = f"vnd.sun.star.script:VBAProject.Meritbook.{name}?language=Basic&location=document"
        addin.ScriptProvider.getScript(url).invoke(arguments, (), ())

    def _settings(self):
        names = ("ScreenUpdating", "EnableEvents", "DisplayAlerts", "CopyObjectsWithCells", "Calculation")
        return {name: object.__getattribute__(self, name) for name in names}


class Workbooks(Collection):
    def __init__(self, app):
        self._app = app
        documents = [each for each in app._office.documents() if not each.URL.endswith(".xlam")]
        super().__init__([Workbook(app, document) for document in documents])

    Application = property(lambda self: self._app)

    def Open(self, Filename, UpdateLinks=None, ReadOnly=None, *others):
        document = self._app._office.load(Filename, Hidden=bool(ReadOnly), ReadOnly=bool(ReadOnly))
        return Workbook(self._app, document)


class Workbook(ComObject):
    def __init__(self, app, document):
        self._app, self._document, self._sheets = app, document, document.Sheets

    Application = property(lambda self: self._app)
    Name = property(lambda self: Path(uno.fileUrlToSystemPath(self._document.URL)).name)
    Path = property(lambda self: str(Path(uno.fileUrlToSystemPath(self._document.URL)).parent))
    Date1904 = property(lambda self: self._document.NullDate.Year == 1904)
    Worksheets = property(lambda self: Sheets(self))
    Sheets = property(lambda self: Sheets(self, self._app._chart_sheets))
    Names = property(lambda self: Names(self))
    ActiveSheet = property(lambda self: Worksheet(self, self._document.CurrentController.ActiveSheet.Name))

    def Windows(self, Index):
        return Window(self._document.CurrentController)

    def Activate(self):
        self._document.CurrentController.Frame.activate()

    def Close(self, SaveChanges):
        assert not SaveChanges
        self._document.close(True)

    def LinkSources(self):
        charts = (chart.Chart for sheet in self.Worksheets for chart in sheet.ChartObjects())
        return tuple({book for chart in charts for book in chart._links.values()}) or None


class Sheets(Collection):
    def __init__(self, book, chart_sheets=()):
        self._book = book
        worksheets = [Worksheet(book, name) for name in book._sheets.ElementNames]
        super().__init__([*worksheets, *(Chart(None, name) for name in chart_sheets)])

    Parent = property(lambda self: self._book)


class Names(Collection):
    """A name that belongs to one sheet has that sheet before it, and so have Excel's own print names."""

    def __init__(self, book):
        self._book, self._ranges = book, book._document.NamedRanges

    @cached_property
    def _items(self):
        names = [self._named(name) for name in self._ranges.ElementNames]
        for sheet in self._book.Worksheets:
            home, local = "'" + sheet.Name.replace("'", "''") + "'!", sheet._sheet.NamedRanges
            names += [Name(local, name, home) for name in local.ElementNames]
        return names

    def _named(self, name):
        return Name(self._ranges, name)

    def Add(self, Name, RefersTo):
        """A name that exists is given the new meaning."""
        if not self._ranges.hasByName(Name):
            self._ranges.addNewByName(Name, "0", uno.createUnoStruct("com.sun.star.table.CellAddress"), 0)
        added = self._named(Name)
        added.RefersTo = RefersTo
        return added


class Name(ComObject):
    def __init__(self, ranges, name, home=""):
        self._ranges, self._name, self._home = ranges, name, home

    Name = property(lambda self: self._home + self._name.removeprefix("_xlnm."))

    @property
    def RefersTo(self):
        return "=" + to_excel(self._ranges.getByName(self._name).Content)

    @RefersTo.setter
    def RefersTo(self, formula):
        self._ranges.getByName(self._name).Content = to_libreoffice(formula.removeprefix("="))


class Window(ComObject):
    """It stands for the active sheet. A split counts from the first row and column in view."""

    SplitRow = SplitColumn = 0

    def __init__(self, controller):
        self._controller = controller

    def _freeze(self, wanted):
        if wanted and not (self.SplitRow or self.SplitColumn):
            raise AssertionError("Excel would freeze the panes at the selected cell")
        self._controller.freezeAtPosition(*((self.SplitColumn, self.SplitRow) if wanted else (0, 0)))

    FreezePanes = property(None, _freeze)
    ScrollRow = property(None, lambda self, row: self._controller.setFirstVisibleRow(row - 1))
    ScrollColumn = property(None, lambda self, column: self._controller.setFirstVisibleColumn(column - 1))
