"""From the names in a Source to tables and columns of the book, and back again."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from meritbook.errors import Cell
from meritbook.tables.common import NOT_READ
from meritbook.tables.layout import reshape
from meritbook.tables.layout.blocks import Block
from meritbook.tables.layout.catalogue import Catalogue
from meritbook.tables.layout.source import SourceColumn, SourceTable, oriented, table_of
from meritbook.tables.layout.summaries import is_summary_word
from meritbook.tables.layout.vocabulary import is_figure
from meritbook.tables.mapping.formulas import Evaluator, key_of
from meritbook.tables.mapping.syntax import (
    TABLE_FUNCTIONS,
    Call,
    Constant,
    Node,
    Reference,
    SourceError,
    bracketed,
    parse_source,
    quoted,
)
from meritbook.tables.places import Area, find_area, sheet_named
from meritbook.tables.values import is_blank, text_of
from meritbook.words import listing, suggestion


class _NoSuchHeader(SourceError):
    """The search asks for many headers that are not there, so the nearest is found only for a message."""

    def __init__(self, header: Reference, tables: Sequence[SourceTable]) -> None:
        super().__init__()
        self._header, self._tables = header, tables

    def __str__(self) -> str:
        nearest = suggestion(self._header.name, (c.header for table in self._tables for c in table.columns))
        return f'there is no header "{self._header}"{"." * bool(nearest)}{nearest}'


class Locator:
    """Finds what Sources name, and keeps count of the columns and blocks that they have touched."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self._book = catalogue, catalogue.book
        self.used: set[Cell] = set()  # the header cells of columns that were read
        self._derived: dict[Node, SourceTable] = {}
        self._indexes: dict[SourceColumn, dict[str, list[int]]] = {}
        self._reserved = {NOT_READ, *(name.casefold() for name in self._book.names)}
        for table in catalogue.tables:
            table.place = self._place_of(table.block)

    def table(self, source: str) -> SourceTable:
        """The table that the Source of a row with a blank Column stands for."""
        if find_area(self._book, source) or sheet_named(self._book, source):
            return self._table(Reference(source))
        found = self._table(parse_source(source))
        found.place = found.place or source
        return found

    def derive(self, function: str, table: SourceTable, *arguments: str) -> SourceTable:
        """The table that a function makes of another."""
        return self.table(f"{function}({', '.join([self.argument(table), *arguments])})")

    def argument(self, table: SourceTable) -> str:
        """A table's place as it is written inside a formula."""
        return quoted(table.place) if table.place == table.block.sheet.name else table.place

    def source_of(self, column: SourceColumn, table: SourceTable) -> str:
        """A whole Source for one column: just its header, where that leaves no doubt."""
        header, operand = column.header, self.operand(column, table)
        odd = "!" in header or header.casefold().removeprefix("=") in self._reserved or is_figure(header)
        if operand != bracketed(header) or odd:
            return operand
        shared = self.catalogue.uses_of(header) > 1 and not table.more and not column.made
        source = f"{column.sheet.name}!{header}" if shared else header
        # Units!G1 would be a cell.
        return f"{quoted(column.sheet.name)}!{operand}" if find_area(self._book, source) else source

    def operand(self, column: SourceColumn, table: SourceTable) -> str:
        """A column of the table as it is written inside a formula."""
        if column.source:
            return column.source
        if column.header and len(table.headed(column.header)) == 1:
            return bracketed(column.header)
        return f"column({_position(column, table)})"

    def foreign(self, column: SourceColumn, table: SourceTable) -> str:
        """A column as it is written in a formula for another table."""
        sheet = column.sheet.name
        if (
            column.header
            and table in self.catalogue.on_sheet(sheet)
            and self.catalogue.uses_of(column.header, sheet) == 1
        ):
            return f"{quoted(sheet)}!{bracketed(column.header)}"
        return f"column({_position(column, table)}, {self.argument(table)})"

    def columns(self, node: Node, table: SourceTable, use: bool = True) -> list[SourceColumn]:
        """The columns that a reference names, row for row with the table."""
        found, home = self._find(node, table)
        self.used.update(column.head for column in found if use)
        return found if home is table else [_aligned(column, home, table) for column in found]

    def own_columns(self, node: Node, table: SourceTable) -> Iterator[SourceColumn]:
        """The table's own columns that a formula reads row by row."""
        if isinstance(node, Reference) or (isinstance(node, Call) and node.name in (":", "column")):
            try:
                found, home = self._find(node, table)
            except SourceError:
                return
            yield from found if home is table else ()
        elif isinstance(node, Call):
            for argument in node.arguments[:1] if node.name == "lookup" else node.arguments:
                yield from self.own_columns(argument, table)

    def pair(self, keys: Node, values: Node, table: SourceTable) -> tuple[SourceColumn, SourceColumn]:
        """The two columns of a look-up, which lie in one table. `values` says which."""
        found, home = self._find(values, table, anywhere=True)
        key_columns, _ = self._find(keys, home or table, anywhere=True)
        if len(found) + len(key_columns) > 2 or len(found[0].values) != len(key_columns[0].values):
            raise SourceError("the keys and the values of lookup() must be two columns of one table")
        self.used.update((found[0].head, key_columns[0].head))
        return key_columns[0], found[0]

    def index(self, keys: SourceColumn) -> dict[str, list[int]]:
        """The rows in which each key stands."""
        if keys not in self._indexes:
            rows = self._indexes[keys] = {}
            for at, key in enumerate(map(key_of, keys.values)):
                if key:
                    rows.setdefault(key, []).append(at)
        return self._indexes[keys]

    def _place_of(self, block: Block) -> str:
        """A sheet's name or a corner cell still holds when rows are added, as a range would not."""
        name = block.sheet.name
        if any(block is marked for marked in self.catalogue.marked):
            return f"{quoted(name)}!{str(block).rpartition('!')[2]}"
        if len(self.catalogue.on_sheet(name)) == 1 and not find_area(self._book, name):
            return name
        return f"{quoted(name)}!{block.corner.address}"

    def _find(
        self, node: Node, table: SourceTable, anywhere: bool = False
    ) -> tuple[list[SourceColumn], SourceTable | None]:
        if isinstance(node, Reference):
            return self._named(node, table, anywhere)
        if isinstance(node, Call) and node.name == ":":
            (first, home), (last, other) = (self._find(end, table) for end in node.arguments)
            if home is None or home is not other:
                raise SourceError("the two ends of [first]:[last] must be headers of one table")
            start, stop = sorted(home.columns.index(end[0]) for end in (first, last))
            return home.columns[start : stop + 1], home
        if not (isinstance(node, Call) and node.name == "column"):
            raise SourceError("a header or a range is needed in place of a formula")
        home = self._table(node.arguments[1]) if len(node.arguments) > 1 else table
        number = node.arguments[0].value if isinstance(node.arguments[0], Constant) else None
        if not (isinstance(number, float) and number.is_integer() and 1 <= number <= len(home.columns)):
            raise SourceError(f"column() needs a number from 1 to {len(home.columns)}")
        return [home.columns[int(number) - 1]], home

    def _named(
        self, node: Reference, table: SourceTable, anywhere: bool
    ) -> tuple[list[SourceColumn], SourceTable | None]:
        sheet = sheet_named(self._book, node.sheet) if node.sheet else None
        if node.sheet and not sheet:
            raise SourceError(f'there is no sheet "{node.sheet}"')
        own = [column for column in table.headed(node.name) if sheet is None or sheet is column.sheet]
        if not own and not node.bracketed and (area := find_area(self._book, str(node))):
            if area.bottom <= area.top or area.right <= area.left:
                raise SourceError(f"{node} is empty")
            return self.catalogue.columns_in(area, numeric=False), None
        others = self.catalogue.on_sheet(sheet.name) if sheet else self.catalogue.tables if anywhere else []
        found = [(c, table) for c in own] or [(c, other) for other in others for c in other.headed(node.name)]
        if not found:
            raise _NoSuchHeader(node, (table, *others))
        if any(column.values != found[0][0].values for column, _ in found[1:]):
            places = listing([str(column.head) for column, _ in found])
            raise SourceError(f'"{node}" heads more than one column: {places}. Give a range')
        return [found[0][0]], found[0][1]

    def _table(self, node: Node) -> SourceTable:
        if node not in self._derived:
            if isinstance(node, Call) and node.name in TABLE_FUNCTIONS:
                self._derived[node] = replace(self._reshaped(node), place="")
            elif isinstance(node, Call):
                raise SourceError("a sheet, a range or a function of tables is needed in place of a formula")
            else:
                self._derived[node] = self._placed(
                    text_of(node.value) if isinstance(node, Constant) else str(node)
                )
        return self._derived[node]

    def _placed(self, name: str) -> SourceTable:
        if area := find_area(self._book, name):
            return self._in_area(area)
        sheet = sheet_named(self._book, name)
        if sheet is None:
            raise SourceError(f'there is no sheet, range or defined name "{name}"')
        if not (tables := self.catalogue.on_sheet(sheet.name)):
            raise SourceError(f'no table is found on "{name}". Give its range')
        return max(tables, key=lambda table: len(table) * len(table.columns))

    def _in_area(self, area: Area) -> SourceTable:
        edges = (area.top, area.left, area.bottom, area.right)
        if area.bottom <= area.top or area.right <= area.left:
            raise SourceError("its range is empty")
        for table in self.catalogue.on_sheet(area.sheet.name):
            block = table.block
            if area.is_cell and block.holds(area.corner):
                return table
            if (block.top, block.left, block.bottom, block.right) == edges:
                return table
        if area.is_cell:
            raise SourceError(f"there is no table at {area.corner}")
        return table_of(Block(area.sheet, *edges), self.catalogue.vocabulary)

    def _reshaped(self, call: Call) -> SourceTable:
        name, (first, *rest), vocabulary = call.name, call.arguments, self.catalogue.vocabulary
        table = self._table(first)
        if name == "filter":
            return table.take(Evaluator(self, table).rows_where(rest[0]))
        if name == "stack":
            tables = [table, *map(self._table, rest)]
            if len({tuple(column.header for column in each.columns) for each in tables}) > 1:
                raise SourceError("the tables of stack() must have the same headers")
            return reshape.stack(tables)
        if name in ("pivot", "group"):
            columns = [Evaluator(self, table).column(each, len(table)) for each in rest]
            if name == "group":
                return self._grouped(table, columns)
            return reshape.pivot(table, columns[0], columns[1], columns[2:])
        if name == "chain":
            return reshape.chain(table, [column for each in rest for column in self.columns(each, table)])
        if name == "unfold":
            header = text_of(rest[0].value) if rest and isinstance(rest[0], Constant) else "Value"
            if grid := reshape.unfold(table, header, vocabulary):
                return grid
            raise SourceError(f"{table} has no column for each hour of a day")
        if name == "all":
            return table
        if table.rows is not None or table.more:
            raise SourceError(f"{name}() takes a sheet or a range, so put it innermost")
        if name == "noheader":
            return oriented(replace(table.block, bare=True, tidy=False), table.turned, vocabulary)
        return oriented(replace(table.block, tidy=False), not table.turned, vocabulary)

    def _grouped(self, table: SourceTable, keys: Sequence[SourceColumn]) -> SourceTable:
        """One row for each key, with the figures of its rows added up."""
        groups: dict[tuple[Any, ...], list[int]] = {}
        for at, key in enumerate(zip(*(column.values for column in keys), strict=True)):
            groups.setdefault(key, []).append(at)
        columns = [column.take([rows[0] for rows in groups.values()]) for column in table.columns]
        for old, new in zip(table.columns, columns, strict=True):
            if old not in keys and old.holds_figures:
                figures = self.catalogue.figures(old)
                new.values = [_sum_of([figures[at] for at in rows]) for rows in groups.values()]
        return SourceTable(table.block, columns, more=table.more)


def _sum_of(values: list[Any]) -> object:
    """A blank or a word among the figures stays, so that it is reported."""
    odd = [value for value in values if not isinstance(value, float)]
    return odd[0] if odd else math.fsum(values)


def _position(column: SourceColumn, table: SourceTable) -> int:
    return table.columns.index(column) + 1


def _aligned(column: SourceColumn, home: SourceTable | None, table: SourceTable) -> SourceColumn:
    """A column of another table, by row order. Its blank rows and totals do not count."""
    size, firsts = table.full_size or len(table), home.columns[0].values if home else column.values
    if home is None and len(column.values) == 1:
        return column
    if len(column.values) not in (size, len(table)):
        pairs = enumerate(zip(firsts, column.values, strict=True))
        column = column.take(
            [at for at, (a, b) in pairs if not (is_summary_word(a) or (is_blank(a) and is_blank(b)))]
        )
    if len(column.values) == len(table):
        return column
    if len(column.values) != size or table.rows is None:
        raise SourceError(
            f"{column.title} has {len(column.values):,} rows and {table} has {len(table):,}, so they "
            "cannot be taken row for row. Use lookup()"
        )
    return column.take(table.rows)
