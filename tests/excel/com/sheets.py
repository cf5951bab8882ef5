# ruff: noqa: N802, N803
"""Excel's Worksheet and ListObject objects, and what copying does to Tables and charts."""

import re
from functools import cached_property
from itertools import count

from meritbook.tables.stamp import is_output
from tests.excel.com.base import Collection, ComObject, refusal, unwrapped
from tests.excel.com.charts import Chart, ChartObject, copy_charts
from tests.excel.com.ranges import Range

__all__ = ["Chart", "Worksheet"]
_FORMULAS = 16


class Worksheet(ComObject):
    def __init__(self, book, name):
        self._book, self._name, self._document = book, name, book._document

    @cached_property
    def _sheet(self):
        return self._book._sheets.getByName(self._name)

    def _rename(self, name):
        self._sheet.Name = self._name = name

    Parent = property(lambda self: self._book)
    AutoFilterMode = property(lambda self: False)
    Name = property(lambda self: self._name, _rename)
    Cells = property(lambda self: Range(self, self._sheet))

    @property
    def Visible(self):
        return -1 if self._sheet.IsVisible else 0

    @Visible.setter
    def Visible(self, wanted):
        self._sheet.IsVisible = bool(wanted)

    @property
    def UsedRange(self):
        cursor = self._sheet.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range(self, cursor)

    @property
    def ListObjects(self):
        here = self._sheet.RangeAddress.Sheet
        tables = [table for table in self._document.DatabaseRanges if table.DataArea.Sheet == here]
        return Collection([ListObject(self, table) for table in tables])

    def ChartObjects(self):
        return Collection([ChartObject(self, name) for name in self._sheet.Charts.ElementNames])

    def Range(self, Cell1):
        return Range(self, self._sheet.getCellRangeByName(Cell1))

    def Activate(self):
        self._document.CurrentController.setActiveSheet(self._sheet)

    def Delete(self):
        assert not self._book._app.DisplayAlerts, "Excel would wait for the user to confirm"
        self._drop_tables()
        self._document.Sheets.removeByName(self._sheet.Name)

    def Copy(self, Before, After):
        """A name that is taken, even by a chart sheet, gets a number."""
        after = unwrapped(After)
        sheets = after._document.Sheets
        taken = {sheet.Name.casefold() for sheet in after._book.Sheets}
        names = (self.Name + (f" ({number})" if number > 1 else "") for number in count(1))
        at = sheets.importSheet(self._document, self._sheet.Name, after._sheet.RangeAddress.Sheet + 1)
        copy = Worksheet(after._book, sheets.ElementNames[at])
        copy.Name = next(name for name in names if name.casefold() not in taken)
        for name in copy._sheet.Charts.ElementNames:
            copy._sheet.Charts.removeByName(name)
        self._copy_objects(copy)

    def _refuse_if_protected(self):
        if self._sheet.isProtected():
            raise refusal("The cell or chart you're trying to change is on a protected sheet.")

    def _copy_objects(self, target):
        """A Table's copy may get another name. Here it always does."""
        tables = target._document.DatabaseRanges
        for table in self.ListObjects:
            area = table._table.DataArea
            area.Sheet = target._sheet.RangeAddress.Sheet
            name = next(name for n in count(2) if not tables.hasByName(name := f"{table.Name}{n}"))
            tables.addNewByName(name, area)
            tables.getByName(name).AutoFilter = table._table.AutoFilter
        if self._book._app.CopyObjectsWithCells:
            copy_charts(self, target)

    def _drop_tables(self):
        """Whatever referred to a Table by its name is broken for good."""
        tables, others = self.ListObjects, [each for each in self._book.Worksheets if each.Name != self.Name]
        # Result sheets are passed over for speed. Their formulas name no Table.
        others = (
            [each for each in others if not is_output(each.Range("A1")._cells.String)] if tables.Count else []
        )
        for table in tables:
            reference = re.compile(rf"\b{table.Name}\b(\[(?:[^][]|\[[^]]*\])*\])?")
            for sheet in others:
                for cell in sheet._sheet.queryContentCells(_FORMULAS).Cells:
                    if reference.search(cell.Formula):
                        Range(sheet, cell)._overwrite(reference.sub("#REF!", cell.Formula))
            for name in self._document.NamedRanges:
                if reference.search(name.Content):
                    name.Content = reference.sub("#REF!", name.Content)
            self._document.DatabaseRanges.removeByName(table.Name)


class ListObject(ComObject):
    def __init__(self, sheet, table):
        self._sheet, self._table = sheet, table

    Range = property(lambda self: Range(self._sheet, self._table.ReferredCells))
    ShowTotals = property(lambda self: self._table.TotalsRow)

    def _show_filter(self, wanted):
        """Turning it off shows every row."""
        self._sheet._refuse_if_protected()
        self._table.AutoFilter = wanted
        self._table.ReferredCells.Rows.IsVisible = True

    ShowAutoFilter = property(None, _show_filter)

    @property
    def Name(self):
        return self._table.Name

    @Name.setter
    def Name(self, name):
        document = self._sheet._document
        if document.DatabaseRanges.hasByName(name) or document.NamedRanges.hasByName(name):
            raise refusal("That name already exists.")
        self._table.setName(name)
