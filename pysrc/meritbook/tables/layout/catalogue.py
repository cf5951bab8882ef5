"""All the tables found in a book, and the ranges that lie in them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

from meritbook.tables.grid import Book, Sheet
from meritbook.tables.layout.blocks import Block
from meritbook.tables.layout.source import SourceColumn, SourceTable, table_of
from meritbook.tables.layout.vocabulary import Vocabulary, is_figure, is_word, name_rank, says_no_value
from meritbook.tables.numbers import parse_number, shown_decimal_mark
from meritbook.tables.places import Area, Line, find_area
from meritbook.tables.values import UNKNOWN_MARK, is_blank, text_of
from meritbook.words import plain


class Catalogue:
    """The book's tables of data. `marked` ranges, each with a table's name, outrank those searched for."""

    def __init__(
        self,
        book: Book,
        blocks: Sequence[Block],
        vocabulary: Vocabulary,
        marked: Iterable[tuple[str, Area]],
        settings: Mapping[str, Any],
    ) -> None:
        self.book, self.vocabulary, self._settings = book, vocabulary, settings
        self.marked: list[Block] = []
        self._marks: dict[int, str | None] = {}
        self._figures: dict[SourceColumn, list[Any]] = {}
        for name, area in _named_tables(book, vocabulary):
            if not any(block.tidy for block in _around(area, blocks)):
                blocks = _giving_way(blocks, name, area)
        for name, area in marked:
            blocks = _giving_way(blocks, name, area)
            self.marked.append(blocks[-1])
        found = (table_of(block, vocabulary) for block in blocks if not block.control)
        self.tables = [table for table in found if table.columns]
        self._by_sheet: dict[str, list[SourceTable]] = {}
        for table in self.tables:
            self._by_sheet.setdefault(table.block.sheet.name, []).append(table)

    def on_sheet(self, name: str) -> list[SourceTable]:
        """The tables of one sheet."""
        return self._by_sheet.get(name, [])

    def uses_of(self, header: str, sheet: str = "") -> int:
        """How many columns of a sheet, or of the whole book, have this header."""
        return self._uses[sheet, plain(header)]

    @cached_property
    def _uses(self) -> Counter[tuple[str, str]]:
        return Counter(
            (sheet, plain(column.header))
            for table in self.tables
            for column in table.columns
            for sheet in ("", column.sheet.name)
        )

    def decimal_mark(self, sheet: Sheet) -> str | None:
        """By the setting, else by the sheet's own numbers. Unknown where the separator hints at commas."""
        if setting := self._settings.get("decimal_mark"):
            return "," if setting == "comma" else "."
        if id(sheet) not in self._marks:
            self._marks[id(sheet)] = shown_mark(sheet)
        return self._marks[id(sheet)]

    def figures(self, column: SourceColumn) -> list[Any]:
        """Its values as they stand, with text as numbers where it is one and blanks as None."""
        if column not in self._figures:
            mark = self.decimal_mark(column.sheet)
            self._figures[column] = [as_figure(value, mark) for value in column.values]
        return self._figures[column]

    def numbers(self, column: SourceColumn) -> list[float]:
        """Just the numbers among its values."""
        return [value for value in self.figures(column) if isinstance(value, float)]

    def home_of(self, area: Area) -> SourceTable | None:
        """The table in which a range lies."""
        corners = (area.corner, replace(area.corner, row=area.top + 1))
        tables = self.on_sheet(area.sheet.name)
        return next((table for cell in corners for table in tables if table.block.holds(cell)), None)

    def columns_in(self, area: Area, numeric: bool) -> list[SourceColumn]:
        """A range as columns, each with the header that it has in its table. The range may take that in."""
        name, rows, across = area.sheet.name, range(area.top, area.bottom), range(area.left, area.right)
        if len(rows) == 1 and len(across) > 1:
            return [self._along(Line(name, area.top, across, turned=True), area.sheet, numeric)]
        return [self._along(Line(name, fixed, rows), area.sheet, numeric) for fixed in across]

    def _along(self, cells: Line, sheet: Sheet, numeric: bool) -> SourceColumn:
        for table, column in ((t, column) for t in self.on_sheet(sheet.name) for column in t.columns):
            line = column.cells
            if not isinstance(line, Line) or (line.fixed, line.turned) != (cells.fixed, cells.turned):
                continue
            if line.steps and line.steps[0] <= cells.steps[-1] and cells.steps[0] <= line.steps[-1]:
                if column.head == cells[0] and any(is_figure(each.header) for each in table.columns):
                    break  # a first row of data that was taken for a header
                return on_cells(column, cells[max(line.steps[0] - cells.steps[0], 0) :])
        column = on_cells(SourceColumn((), cells[0], (), cells, sheet), cells)
        if numeric and len(cells) > 1 and is_word(column.values[0]):
            return on_cells(replace(column, parts=(text_of(column.values[0]),)), cells[1:])
        return column


def on_cells(column: SourceColumn, cells: Line) -> SourceColumn:
    """The column with the values of these cells of its sheet."""
    rows = column.sheet.rows
    values = [
        rows[cell.row][cell.column] if cell.row < len(rows) and cell.column < len(rows[cell.row]) else None
        for cell in cells
    ]
    return replace(column, values=values, cells=cells)


def shown_mark(sheet: Sheet) -> str | None:
    """The decimal mark that a sheet's numbers show."""
    mark = shown_decimal_mark(chain.from_iterable(sheet.rows[:50]))
    mark = mark or shown_decimal_mark(chain.from_iterable(sheet.rows))
    return mark or (UNKNOWN_MARK if sheet.separator == ";" else None)


def as_figure(value: object, mark: str | None) -> object:
    """A cell as a float if it holds a plain number or a percentage, as None if blank, else as it is."""
    if isinstance(value, str):
        if mark in (".", None) and value.replace(".", "", 1).isdecimal() and len(value) < 300:
            return float(value)
        if is_blank(value) or says_no_value(value):
            return None
        written = parse_number(value)
        if not written or written.measure not in ("", "%") or (written.ambiguous and mark == UNKNOWN_MARK):
            return value
        readings = (written.with_point, written.with_comma)[:: -1 if mark == "," else 1]
        return next(number for number in readings if number is not None) / (100 if written.measure else 1)
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else value


def _named_tables(book: Book, vocabulary: Vocabulary) -> Iterable[tuple[str, Area]]:
    """The Excel Tables and defined names that are called after a table of ours."""
    for name in book.names:
        named = any(name_rank(spec, name) >= 2 for spec in vocabulary.specs)
        area = find_area(book, name) if named else None
        if area and area.bottom - area.top > 1 and vocabulary.count(area.row(area.top)) >= 2:
            # A name that was not stretched when rows were added must not cut them off.
            while any(map(is_figure, area.row(area.bottom))):
                area.bottom += 1
            yield name, area


def _around(area: Area, blocks: Sequence[Block]) -> list[Block]:
    return [block for block in blocks if block.holds(area.corner) or area.holds(block.corner)]


def _giving_way(blocks: Sequence[Block], name: str, area: Area) -> list[Block]:
    """The blocks with this range, last, in place of those that it overlaps."""
    around = _around(area, blocks)
    kept = [block for block in blocks if not any(block is other for other in around)]
    for outer in around:  # what is left may be another table, with no gap between them
        sides = (replace(outer, right=area.left), replace(outer, left=area.right))
        kept += [replace(side, tidy=False, above=None) for side in sides if side.left < side.right]
    titles = [name, *(title for block in around for title in block.titles)]
    return [*kept, Block(area.sheet, area.top, area.left, area.bottom, area.right, titles=titles)]
