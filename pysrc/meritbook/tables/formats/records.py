"""Another tool's tables as records, which remember their cells and which columns have been read."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

from meritbook.errors import Cell, Fault
from meritbook.tables.grid import Book, Sheet, Unreadable
from meritbook.tables.values import text_of
from meritbook.words import plain

_NO_VALUE = frozenset(("", "na", "nan", "n/a"))
_TRUTHS = {"true": 1.0, "false": 0.0}
_key = lru_cache(maxsize=4096)(plain)


class File:
    """A sheet with its headers in the first row. Case and underscores in a header do not matter."""

    def __init__(self, sheet: Sheet, faults: list[Fault]) -> None:
        self.sheet, self.name, self.faults = sheet, sheet.name, faults
        self.headers = [text_of(value) for value in sheet.rows[0]] if sheet.rows else []
        self.read: set[int] = set()
        self._top = 1

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {plain(header): at for at, header in reversed(list(enumerate(self.headers)))}

    @cached_property
    def rows(self) -> list[int]:
        """The numbers of the rows that hold data."""
        rows = enumerate(self.sheet.rows[self._top :], start=self._top)
        return [at for at, row in rows if any(value is not None for value in row)]

    @property
    def is_bare(self) -> bool:
        """Whether the first row already holds numbers."""
        return len(self.headers) > 2 and all(_number(header) is not None for header in self.headers[:3])

    def name_columns(self, headers: Sequence[str]) -> None:
        """Give headers to a table that has none."""
        self.headers, self._top = list(headers), 0
        for cached in ("_columns", "rows"):
            self.__dict__.pop(cached, None)

    def has(self, *headers: str) -> bool:
        """Whether it has all these columns."""
        return all(_key(header) in self._columns for header in headers)

    def column(self, header: str) -> int | None:
        """Where a column is, which from now on counts as read. `a|b` is either header."""
        for spelling in header.split("|"):
            if (at := self._columns.get(_key(spelling))) is not None:
                self.read.add(at)
                return at
        return None

    def __iter__(self) -> Iterator["Record"]:
        return (Record(self, row) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __bool__(self) -> bool:
        return True

    def series(self, column: int, default: float | None = None, skip: int = 0) -> "Series":
        """A column of numbers, less its first `skip` rows. With no default, a blank is a fault."""
        self.read.add(column)
        rows, cells = self.rows[skip:], self.sheet.rows
        try:
            values = [float(cells[row][column]) for row in rows]
            if math.isfinite(sum(values)):
                return Series(values, self.name, rows, column)
        except (TypeError, ValueError, IndexError):
            pass
        return Series([Record(self, row).number(column, default) for row in rows], self.name, rows, column)

    def unread(self, unimportant: str) -> list[str]:
        """The headers that were not read and hold more than zeros, but for those listed with commas."""
        passed = {plain(header) for header in unimportant.split(",")}
        return [
            header
            for at, header in enumerate(self.headers)
            if header and at not in self.read and plain(header) not in passed
            if any(
                text.casefold() not in _NO_VALUE and _number(text) != 0 for text in (r.text(at) for r in self)
            )
        ]


class Record:
    """One row. A column is given by its header or its place."""

    def __init__(self, file: File, row: int) -> None:
        self.file, self.row = file, row

    def _place(self, column: str | int) -> int | None:
        if isinstance(column, str):
            return self.file.column(column)
        self.file.read.add(column)
        return column

    def raw(self, column: str | int) -> Any:
        at, values = self._place(column), self.file.sheet.rows[self.row]
        return values[at] if at is not None and at < len(values) else None

    def cell(self, column: str | int) -> Cell:
        """The column's cell, or the row's first if there is no such column."""
        return Cell(self.file.name, self.row, self._place(column) or 0)

    def text(self, column: str | int) -> str:
        return text_of(self.raw(column))

    def has(self, column: str | int) -> bool:
        """Whether the cell is filled. NA and NaN are blanks."""
        return self.text(column).casefold() not in _NO_VALUE

    def number(self, column: str | int, default: float | None = 0.0, infinite: bool = False) -> float:
        """The number, or 1 or 0 for true or false. With no default, a blank is a fault."""
        raw, text = self.raw(column), self.text(column)
        blank = text.casefold() in _NO_VALUE and not isinstance(raw, Unreadable)
        if blank and default is not None:
            return default
        number = _number(text)
        if number is None or math.isnan(number) or (math.isinf(number) and not infinite):
            at = self._place(column)
            header = self.file.headers[at] if at is not None and at < len(self.file.headers) else ""
            name = header or (column.split("|")[0] if isinstance(column, str) else "This cell")
            holds = raw.reason if isinstance(raw, Unreadable) else f'"{text}"'
            self.fault(column, f"{name} {'is blank' if blank else f'holds {holds}'}. Write a number.")
            return default or 0.0
        return number

    def fault(self, column: str | int, text: str) -> None:
        """Report a cell, and carry on so that all faults show at once."""
        self.file.faults.append(Fault(text, self.cell(column)))


class Series:
    """Figures by period, and the cells that they come from."""

    def __init__(self, values: list[Any], sheet: str, rows: Sequence[int], column: int) -> None:
        self.values, self._sheet, self._rows, self._column = values, sheet, rows, column

    @classmethod
    def constant(cls, value: float, periods: int, cell: Cell) -> "Series":
        return cls([value] * periods, cell.sheet, [cell.row] * periods, cell.column)

    def with_values(self, values: list[Any]) -> "Series":
        return Series(values, self._sheet, self._rows, self._column)

    def times(self, factor: float) -> "Series":
        """To a milliwatt, since a workbook would not store the noise of arithmetic exactly."""
        return self.with_values([round(value * factor, 9) for value in self.values])

    def plus(self, other: "Series") -> "Series":
        return self.with_values([a + b for a, b in zip(self.values, other.values, strict=False)])

    def cell(self, period: int) -> Cell:
        """Period -1 gives the header."""
        return Cell(self._sheet, self._rows[period] if 0 <= period < len(self._rows) else 0, self._column)


class Files:
    """The sheets of a book, among which a format's files are sought."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.faults: list[Fault] = []
        self.all = [File(sheet, self.faults) for sheet in book.sheets if not sheet.origin]

    def named(self, *names: str) -> File | None:
        """The file with the first of these names that is there."""
        wanted = [plain(name) for name in names]
        return next((file for name in wanted for file in self.all if plain(file.name) == name), None)

    def having(self, *headers: str) -> list[File]:
        """Every file that has all these headers."""
        return [file for file in self.all if file.has(*headers)]

    def first(self, *headers: str) -> File | None:
        """The first file that has all these headers."""
        return next(iter(self.having(*headers)), None)


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return _TRUTHS.get(text.casefold())
