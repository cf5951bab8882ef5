"""The formula of a Source, worked out row by row into a column."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from meritbook.errors import Cell
from meritbook.tables.grid import Unreadable
from meritbook.tables.headers import stated_measure
from meritbook.tables.layout.catalogue import as_figure
from meritbook.tables.layout.marks import MARKS
from meritbook.tables.layout.merged import spread
from meritbook.tables.layout.source import SourceColumn, SourceTable
from meritbook.tables.mapping.syntax import COLUMN_FUNCTIONS, Call, Constant, Node, Reference, SourceError
from meritbook.tables.measures import parse_measure
from meritbook.tables.values import is_blank, text_of
from meritbook.words import plain

if TYPE_CHECKING:
    from meritbook.tables.mapping.locator import Locator

_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "sum": lambda *numbers: math.fsum(numbers),
    "min": min,
    "max": max,
    "abs": abs,
}
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_KEEP_THE_MEASURE = ("+", "-", "sum", "min", "max", "abs")
_FALSE = ("no", "n", "false", "off")


def is_single(node: Node) -> bool:
    """Whether a formula gives one value, and not one for each row."""
    if not isinstance(node, Call):
        return isinstance(node, Constant)
    if node.name == "lookup":
        return is_single(node.arguments[0])
    by_row = node.name == "column" or not node.arguments
    return node.name == "total" or (not by_row and all(map(is_single, node.arguments)))


class Evaluator:
    """Works out formulas on the rows of one table. A single value is held as a column of one row."""

    def __init__(
        self, locator: "Locator", table: SourceTable, capacity: Callable[[], list[Any]] | None = None
    ) -> None:
        self._locator, self._table, self._capacity = locator, table, capacity
        self._figures = locator.catalogue.figures

    def column(self, node: Node, size: int) -> SourceColumn:
        """The formula's value in each of `size` rows."""
        found = self._evaluate(node)
        return found if len(found.values) == size else found.take([0] * size)

    def rows_where(self, node: Node) -> list[int]:
        """The rows in which a condition holds."""
        values = self._figures(self.column(node, len(self._table)))
        return [at for at, value in enumerate(values) if _is_true(value)]

    def add_up(self, columns: Sequence[SourceColumn]) -> SourceColumn:
        """The sum of columns. One with no value at all adds nothing."""
        filled = [column for column in columns if not all(map(is_blank, column.values))]
        return self._arithmetic("sum", filled or columns)

    def joined(self, columns: Sequence[SourceColumn]) -> SourceColumn:
        """The texts of columns, with a space between them."""
        texts = [" ".join(filter(None, map(text_of, row))) for row in self._rows(columns, figures=False)]
        return self._made(texts, next((column for column in columns if column.parts), columns[0]))

    def _evaluate(self, node: Node) -> SourceColumn:
        if isinstance(node, Constant):
            return self._made([node.value])
        if isinstance(node, Reference) or node.name == "column":
            columns = self._locator.columns(node, self._table)
            return spread(columns[0])[0] if len(columns) == 1 else self.add_up(columns)
        name = node.name
        if name not in (*COLUMN_FUNCTIONS, *_ARITHMETIC, *_COMPARISONS):
            raise SourceError(
                "[first]:[last] stands only inside sum()"
                if name == ":"
                else f"{name}() gives a table, so its row must have a blank Column"
            )
        if name == "lookup":
            return self._look_up(*node.arguments)
        if name == "sum":
            return self.add_up([column for each in node.arguments for column in self._spanned(each)])
        if not node.arguments:
            return self._made(self._by_row(name))
        operands = [self._evaluate(argument) for argument in node.arguments]
        if name in _ARITHMETIC:
            found = self._arithmetic(name, operands)
            return found if name in _KEEP_THE_MEASURE else replace(found, parts=())
        return self._other(name, operands)

    def _spanned(self, node: Node) -> list[SourceColumn]:
        if isinstance(node, Call) and node.name == ":":
            return self._locator.columns(node, self._table)
        return [self._evaluate(node)]

    def _made(self, values: Sequence[Any], like: SourceColumn | None = None) -> SourceColumn:
        """New values in the cells of the column that they come from, or else of the table's first."""
        parts = like.parts if like else ()
        like = like or next(iter(self._table.columns), None)
        head = like.head if like else self._table.block.corner
        cells = like.cells if like and len(like.cells) == len(values) else [head] * len(values)
        return SourceColumn(parts, head, values, cells, like.sheet if like else self._table.block.sheet)

    def _by_row(self, name: str) -> list[Any]:
        table = self._table
        if name == "row":
            return [at + 1 for at in (range(len(table)) if table.rows is None else table.rows)]
        if name == "capacity":
            if self._capacity is None:
                raise SourceError("capacity() is known only in a list of units, and in a unit's own series")
            return self._capacity()
        marked = set(MARKS[name](table))
        return [float(at in marked) for at in range(len(table))]

    def _rows(self, operands: Sequence[SourceColumn], figures: bool = True) -> list[tuple[Any, ...]]:
        lists = [self._figures(column) if figures else column.values for column in operands]
        size = len(self._table) if any(len(values) != 1 for values in lists) else 1
        return list(zip(*(v if len(v) == size else list(v) * size for v in lists), strict=True))

    def _arithmetic(self, name: str, operands: Sequence[SourceColumn]) -> SourceColumn:
        work, values = _ARITHMETIC[name], list[Any]()
        causes: dict[int, Cell] = {}
        for at, row in enumerate(self._rows(operands)):
            try:
                values.append(float(f"{work(*row):.15g}") if set(map(type, row)) == {float} else row)
            except (ArithmeticError, ValueError):
                values.append(Unreadable("a division by zero" if name == "/" else "a figure out of range"))
            if values[-1] is row:
                odd = [n for n, value in enumerate(row) if not isinstance(value, float)]
                cause = next((n for n in odd if row[n] is not None), odd[0])
                cells = operands[cause].cells
                values[-1], causes[at] = _no_number(row[cause]), cells[min(at, len(cells) - 1)]
        found = self._made(values, next((c for c in operands if c.parts), operands[0]))
        if causes:
            found.cells = [causes.get(at, cell) for at, cell in enumerate(found.cells)]
        if name in _KEEP_THE_MEASURE:
            found.parts = _common_header(operands)
        return found

    def _other(self, name: str, operands: list[SourceColumn]) -> SourceColumn:
        first = operands[0]
        if name == "total":
            figures = self._figures(first)
            odd = next((at for at, v in enumerate(figures) if not isinstance(v, float | None)), None)
            if odd is not None:
                return replace(first.take([odd]), values=[_no_number(figures[odd])])
            return self._made([math.fsum(filter(None, figures))], first)
        if name == "numbered":
            return self._made(_numbered(list(map(text_of, first.values))), first)
        if name == "join":
            return self.joined(operands)
        if name == "filldown":
            carried: Iterator[Any] = accumulate(
                first.values, lambda above, value: above if is_blank(value) else value
            )
            return self._made(list(carried), first)
        if name == "first":
            values = [next((v for v in row if v is not None), None) for row in self._rows(operands)]
            return replace(self._made(values, first), parts=_common_header(operands))
        if name == "if":
            rows = self._rows([*operands, self._made([None])][:3])
            values = [yes if _is_true(test) else no for test, yes, no in rows]
            return replace(self._made(values, operands[1]), parts=_common_header(operands[1:]))
        if name in _COMPARISONS:
            return self._made([float(_compare(name, *row)) for row in self._rows(operands)])
        logic: Callable[[Any], bool] = all if name == "and" else any
        return self._made(
            [float(logic(map(_is_true, row)) != (name == "not")) for row in self._rows(operands)]
        )

    def _look_up(self, wanted: Node, keys: Node, values: Node) -> SourceColumn:
        own = self._evaluate(wanted)
        key_column, value_column = self._locator.pair(keys, values, self._table)
        rows = self._locator.index(key_column)
        found, cells = list[Any](), []
        for key, cell in zip(own.values, own.cells, strict=True):
            places = rows.get(key_of(key), ())
            if len({text_of(value_column.values[at]) for at in places}) > 1:
                found.append(Unreadable(f'one of several different values for "{text_of(key)}"'))
            else:
                found.append(value_column.values[places[0]] if places else None)
            cells.append(value_column.cells[places[-1]] if places else cell)
        return replace(value_column, values=found, cells=cells)


def key_of(value: object) -> str:
    """A key as look-ups compare it: without case or spaces, and 1.0 as 1."""
    return plain(text_of(value).removesuffix(".0"))


def _no_number(value: object) -> object:
    if value is None or isinstance(value, Unreadable):
        return value
    return Unreadable(f'"{text_of(value)}", which is not a plain number')


def _is_true(value: object) -> bool:
    return bool(value) and text_of(value).casefold() not in _FALSE


def _compare(sign: str, left: object, right: object) -> bool:
    if isinstance(left, float) and isinstance(right, float):
        return _COMPARISONS[sign](left, right)
    if sign in ("=", "<>"):
        return _COMPARISONS[sign](key_of(left), key_of(right))
    # Text is in order only among text, which serves dates written year first.
    alike = not any(isinstance(as_figure(side, None), float | None) for side in (left, right))
    return alike and _COMPARISONS[sign](text_of(left), text_of(right))


def _numbered(names: list[str]) -> list[str]:
    counts, taken = Counter(names), set(names)
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        new = name
        while name and counts[name] > 1 and new in taken:
            seen[name] += 1
            new = f"{name} {seen[name]}"
        taken.add(new)
        found.append(new)
    return found


def _common_header(operands: Sequence[SourceColumn]) -> tuple[str, ...]:
    """The header whose measure the result has. Figures in different measures are not added."""
    by_measure = {
        parse_measure(measure): column
        for column in reversed(operands)
        if (measure := next(filter(None, map(stated_measure, (column.header, *column.parts))), ""))
    }
    if len({measure and measure.size for measure in by_measure}) > 1:
        first, second, *_ = by_measure.values()
        raise SourceError(f"{first.title} and {second.title} are in different measures. Scale one")
    return next((column.parts for column in (*by_measure.values(), *operands) if column.parts), ())
