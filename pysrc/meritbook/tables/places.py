"""Ranges of cells: parsed from Excel's notation, and held without an object per cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, overload

from meritbook.errors import Cell
from meritbook.tables.grid import Book, Sheet

_RANGE = re.compile(r"([A-Z]{1,3})?(\d{1,7})?(?::([A-Z]{1,3})?(\d{1,7})?)?")


def column_index(letters: str) -> int:
    """A column's place from 0, given its letters."""
    if not (0 < len(letters) <= 3 and letters.isalpha()):
        raise ValueError(f"there is no column {letters}")
    index = 0
    for letter in letters:
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


@dataclass(frozen=True)
class Line(Sequence[Cell]):
    """Cells down one column of a sheet, or along one row if `turned`."""

    sheet: str
    fixed: int
    steps: Sequence[int]
    turned: bool = False

    def __len__(self) -> int:
        return len(self.steps)

    @overload
    def __getitem__(self, index: int) -> Cell: ...
    @overload
    def __getitem__(self, index: slice) -> "Line": ...
    def __getitem__(self, index: int | slice) -> "Cell | Line":
        if isinstance(index, slice):
            return Line(self.sheet, self.fixed, self.steps[index], self.turned)
        step = self.steps[index]
        return Cell(self.sheet, self.fixed, step) if self.turned else Cell(self.sheet, step, self.fixed)


def span(cells: Sequence[Cell]) -> str:
    """The range from the first of these cells to the last, in Excel's notation."""
    return f"{cells[0]}:{cells[-1].address}" if len(cells) > 1 else str(cells[0]) if cells else ""


@dataclass
class Area:
    """A rectangle of a sheet. `bottom` and `right` lie just outside it."""

    sheet: Sheet
    top: int
    left: int
    bottom: int
    right: int

    def row(self, at: int) -> list[Any]:
        """The part of any row of the sheet that lies in these columns."""
        values = self.sheet.rows[at][self.left : self.right] if 0 <= at < len(self.sheet.rows) else []
        return values + [None] * (self.right - self.left - len(values))

    def holds(self, cell: Cell) -> bool:
        inside = self.top <= cell.row < self.bottom and self.left <= cell.column < self.right
        return inside and cell.sheet == self.sheet.name

    @property
    def is_cell(self) -> bool:
        return (self.bottom - self.top, self.right - self.left) == (1, 1)

    @property
    def corner(self) -> Cell:
        return Cell(self.sheet.name, self.top, self.left)

    def __str__(self) -> str:
        return span([self.corner, Cell(self.sheet.name, self.bottom - 1, self.right - 1)])


def sheet_named(book: Book, name: str) -> Sheet | None:
    """The sheet of that name, in any case and with or without quotes."""
    spellings = (name.casefold(), name.strip("'").replace("''", "'").casefold())
    return next((sheet for sheet in book.sheets if sheet.name.casefold() in spellings), None)


def find_area(book: Book, source: str) -> Area | None:
    """The cells of `Sheet!C4:C27`, `Sheet!C:C` or a defined name, as far as the sheet is filled."""
    source = source.removeprefix("=")
    source = next(
        (place for name, place in book.names.items() if name.casefold() == source.casefold()), source
    )
    home, _, cells = source.removeprefix("=").rpartition("!")
    sheet, parts = sheet_named(book, home), _RANGE.fullmatch(cells.replace("$", "").upper())
    if sheet is None or parts is None or not (":" in cells or (parts[1] and parts[2])):
        return None
    left, top, right, bottom = parts.groups() if ":" in cells else (parts[1], parts[2]) * 2
    rows = sorted((int(top or 1), int(bottom or len(sheet.rows))))
    width = max(map(len, sheet.rows), default=0)
    columns = sorted((column_index(left or "A"), column_index(right) if right else width - 1))
    return Area(
        sheet, max(rows[0] - 1, 0), columns[0], min(rows[1], len(sheet.rows)), min(columns[1] + 1, width)
    )
