# ruff: noqa: N802
"""Excel's ChartObject, Chart and Series objects.

A chart that is copied into another workbook goes on reading the first one, until a series' formula is set.
"""

import json
import os
import re

from tests.excel.com.base import SHEET, Collection, ComObject, refusal, to_excel, to_libreoffice
from tests.excel.office import uno

_AREA = rf"{SHEET}!\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?"
_SERIES = re.compile(rf"=SERIES\(({_AREA})?,({_AREA})?,({_AREA}),\d+\)")


def copy_charts(source, target):
    for each in source.ChartObjects():
        old, name = each.Chart, f"Chart {os.urandom(4).hex()}"
        corner, size = old._shape.Position, old._shape.Size
        box = uno.createUnoStruct("com.sun.star.awt.Rectangle", corner.X, corner.Y, size.Width, size.Height)
        cell = target._sheet.getCellRangeByName("A1").RangeAddress
        target._sheet.Charts.addNewByName(name, box, (cell,), False, False)
        new = Chart(target, name)
        new._model.setFirstDiagram(old._model.FirstDiagram.createClone())
        if old._model.TitleObject:
            new._model.setTitleObject(old._model.TitleObject.createClone())
        new._links = dict.fromkeys(map(str, range(len(old._series()))), source._book.Name)


class ChartObject(ComObject):
    def __init__(self, sheet, name):
        self._sheet, self._name = sheet, name

    Chart = property(lambda self: Chart(self._sheet, self._name))

    def Delete(self):
        self._sheet._refuse_if_protected()
        self._sheet._sheet.Charts.removeByName(self._name)


class Chart(ComObject):
    """With no worksheet, it is a chart sheet."""

    def __init__(self, sheet, name):
        self._sheet, self._name = sheet, name

    Name = property(lambda self: self._name)
    _model = property(lambda self: self._sheet._sheet.Charts.getByName(self._name).EmbeddedObject)
    _system = property(lambda self: self._model.FirstDiagram.CoordinateSystems[0])

    @property
    def _shape(self):
        shapes = self._sheet._sheet.DrawPage
        return next(shape for shape in shapes if getattr(shape, "PersistName", "") == self._name)

    @property
    def _links(self):
        """The other workbook that each series reads. Kept in the document, for other processes to see."""
        return json.loads(self._shape.Title or "{}")

    @_links.setter
    def _links(self, links):
        self._shape.Title = json.dumps(links) if links else ""

    def _series(self):
        return [series for kind in self._system.ChartTypes for series in kind.DataSeries]

    def SeriesCollection(self):
        return Collection([Series(self, at, data) for at, data in enumerate(self._series())])


class Series(ComObject):
    def __init__(self, chart, at, data):
        self._chart, self._at, self._data = chart, at, data

    def _parts(self):
        """The holders of the name, the categories and the values."""
        by_role = {each.Values.Role: each for each in self._data.DataSequences}
        categories = self._chart._system.getAxisByDimension(0, 0).ScaleData.Categories
        values = by_role["values-y"]
        return (values, "Label"), (by_role.get("values-x", categories), "Values"), (values, "Values")

    @property
    def Formula(self):
        sources = (holder and getattr(holder, side) for holder, side in self._parts())
        areas = [to_excel(each.SourceRangeRepresentation) if each else "" for each in sources]
        if book := self._chart._links.get(str(self._at)):
            areas = [re.sub(r"^'?(.+?)'?!", rf"'[{book}]\1'!", area) for area in areas]
        return f"=SERIES({','.join(areas)},{self._at + 1})"

    @Formula.setter
    def Formula(self, formula):
        parsed, model = _SERIES.fullmatch(formula), self._chart._model
        if not parsed:
            raise refusal(f"There's a problem with this formula: {formula}")
        for (holder, side), area in zip(self._parts(), parsed.groups(), strict=True):
            if area:
                cells = model.DataProvider.createDataSequenceByRangeRepresentation(to_libreoffice(area))
                cells.Role = getattr(holder, side).Role
                setattr(holder, side, cells)
        self._chart._links = {at: book for at, book in self._chart._links.items() if at != str(self._at)}
