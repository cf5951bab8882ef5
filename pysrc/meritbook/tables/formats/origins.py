"""Messages about a translated case, pointed back at the cells of the analyst's own files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import overload

from meritbook.errors import Cell
from meritbook.tables.checked import Inputs
from meritbook.tables.grid import Book
from meritbook.tables.places import column_index


class _Origins:
    def __init__(self, book: Book) -> None:
        self.sheets = {sheet.name: sheet for sheet in book.sheets if sheet.origin}
        self._address = re.compile(rf"\b({'|'.join(self.sheets)})!([A-Z]+)(\d+)(?::([A-Z]+)(\d+))?")

    def of(self, cell: Cell | None) -> Cell | None:
        sheet = self.sheets.get(cell.sheet) if cell else None
        if (
            not (cell and sheet and sheet.origin)
            or cell.row >= len(sheet.rows)
            or cell.column >= len(sheet.rows[0])
        ):
            return cell
        return sheet.origin(cell.row, cell.column)

    def in_text(self, text: str) -> str:
        return self._address.sub(self._place, text)

    def _place(self, found: re.Match[str]) -> str:
        first = self.of(Cell(found[1], int(found[3]) - 1, column_index(found[2])))
        last = self.of(Cell(found[1], int(found[5]) - 1, column_index(found[4]))) if found[4] else None
        return f"{first}:{last.address}" if first and last and last.sheet == first.sheet else str(first)


class _Cells(Sequence[Cell | None]):
    """Each is worked out only when a message needs it."""

    def __init__(self, cells: Sequence[Cell | None], origins: _Origins) -> None:
        self._cells, self._origins = cells, origins

    def __len__(self) -> int:
        return len(self._cells)

    @overload
    def __getitem__(self, at: int) -> Cell | None: ...
    @overload
    def __getitem__(self, at: slice) -> "_Cells": ...
    def __getitem__(self, at: int | slice) -> "Cell | _Cells | None":
        if isinstance(at, slice):
            return _Cells(self._cells[at], self._origins)
        return self._origins.of(self._cells[at])


def relocate(inputs: Inputs, book: Book) -> None:
    """After reading a translated book, give every value and message its cell in the original files."""
    origins = _Origins(book)
    if origins.sheets:
        for table in inputs.tables.values():
            table.header_cell = origins.of(table.header_cell)
            for found in (*table.fields.values(), *table.series.values()):
                found.cells = _Cells(found.cells, origins)
        inputs.faults[:] = [
            replace(f, text=origins.in_text(f.text), cell=origins.of(f.cell)) for f in inputs.faults
        ]
        inputs.warnings[:] = map(origins.in_text, inputs.warnings)
        inputs.readings[:] = [
            replace(reading, header="", place=origins.in_text(reading.place))
            if reading.place.partition("!")[0] in origins.sheets
            else reading
            for reading in inputs.readings
        ]
    inputs.faults[:0] = book.faults
