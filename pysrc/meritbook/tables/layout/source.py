"""A block of cells as an analyst's table: headed columns of values, the right way up."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from meritbook.errors import Cell, Fault
from meritbook.tables.grid import Sheet, Unreadable
from meritbook.tables.headers import is_measure, splits, stated_measure
from meritbook.tables.layout.blocks import MAX_HEADER_ROWS, Block, filled
from meritbook.tables.layout.summaries import is_statistic_word
from meritbook.tables.layout.vocabulary import (
    Vocabulary,
    are_measures,
    counts_up,
    is_figure,
    is_word,
    says_no_value,
)
from meritbook.tables.places import Line
from meritbook.tables.time.timestamps import parse_stamp
from meritbook.tables.values import is_blank, text_of
from meritbook.words import plain

MEASURE_HEADERS = frozenset(("unit", "units", "measure", "uom", "unitofmeasure", "unitsofmeasure"))


@dataclass(eq=False)
class SourceColumn:
    """One column of an analyst's table."""

    parts: tuple[str, ...]  # its header, top row first
    head: Cell
    values: Sequence[Any]
    cells: Sequence[Cell]
    sheet: Sheet
    made: bool = False  # put together by us, so its header is not the analyst's
    source: str = ""  # for one taken from another table, the Source that says how

    @property
    def header(self) -> str:
        return " ".join(" ".join(self.parts).split())

    @property
    def title(self) -> str:
        return (
            f'"{self.header}" ({self.head})' if self.header else f"the column with no header at {self.head}"
        )

    @property
    def sample(self) -> list[Any]:
        return filled(list(self.values[:60]))

    @property
    def holds_figures(self) -> bool:
        return 2 * sum(map(is_figure, self.sample)) > len(self.sample)

    def take(self, rows: Sequence[int]) -> "SourceColumn":
        cells = self.cells
        if isinstance(cells, Line):
            cells = replace(cells, steps=[cells.steps[row] for row in rows])
        else:
            cells = [cells[row] for row in rows]
        return replace(self, values=[self.values[row] for row in rows], cells=cells)


@dataclass(eq=False)
class SourceTable:
    """One of the analyst's own tables, as headed columns of raw values."""

    block: Block
    columns: list[SourceColumn]
    turned: bool = False
    place: str = ""  # the Source that stands for the whole table
    more: list[Block] = field(default_factory=list)  # further blocks that it was put together from
    rows: Sequence[int] | None = None  # once rows are left out, the numbers of the rest
    full_size: int = 0  # and how many there were

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def __str__(self) -> str:
        return str(self.block)

    def take(self, rows: Sequence[int]) -> "SourceTable":
        """The table with only these rows, which are in order."""
        if len(rows) == len(self):
            return self
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            rows=rows if self.rows is None else [self.rows[row] for row in rows],
            full_size=self.full_size or len(self),
        )

    def headed(self, header: str) -> list[SourceColumn]:
        """The columns with just this header; else with it as one row of theirs, or with a measure too."""
        return self._by_header.get(header) or self._by_likeness.get(plain(header), [])

    @cached_property
    def _by_header(self) -> dict[str, list[SourceColumn]]:
        found: dict[str, list[SourceColumn]] = {}
        for column in self.columns:
            found.setdefault(column.header, []).append(column)
        return found

    @cached_property
    def _by_likeness(self) -> dict[str, list[SourceColumn]]:
        found: dict[str, list[SourceColumn]] = {}
        for column in self.columns:
            header, measure = column.header, stated_measure(column.header)
            names = (name for name, said in splits(header) if said == measure)
            for text in {plain(" ".join(text.split())) for text in (header, *column.parts, *names)} - {""}:
                found.setdefault(text, []).append(column)
        return found


def extra_cells(table: SourceTable, column: SourceColumn) -> Fault | None:
    """In a CSV file, a last column with no header comes from a comma that lacks quotation marks."""
    is_last = column is table.columns[-1] and column.sheet.separator == ","
    if column.parts or not is_last or not any(other.parts for other in table.columns):
        return None
    cell = next(cell for cell, value in zip(column.cells, column.values, strict=True) if not is_blank(value))
    text = "This row has more cells than the header. Put quotation marks round numbers and names with commas."
    return Fault(text, cell)


def table_of(block: Block, vocabulary: Vocabulary) -> SourceTable:
    """The block as a table, with its headers along the top or down the side."""
    return oriented(block, is_on_its_side(block, vocabulary), vocabulary)


def is_on_its_side(block: Block, vocabulary: Vocabulary, names: Collection[str] = ()) -> bool:
    """Whether the headers run down the first column. `names` are the units or zones that may head one."""
    if block.tidy or block.control:
        return False
    if block.bare:
        return block.bottom - block.top == 1
    rows = [block.row(at) for at in range(block.top, min(block.bottom, block.top + 80))]

    def score(values: Sequence[Any]) -> int:
        return vocabulary.count(values) + len({v for v in values if is_word(v) and text_of(v) in names})

    across = max(score(row) for row in rows[:1] + [r for r in rows[1:3] if not any(map(is_figure, r))])
    if across > 2:  # below such a header row, A, B and C are names and not the terms of a cost
        rows = [[value if len(text_of(value)) > 1 else None for value in row] for row in rows]
    down = max(score([row[at] for row in rows]) for at in range(min(2, len(rows[0]))))
    return down > across and 2 * across <= max(len(rows[0]), 2) + (down > 2)


def oriented(block: Block, turned: bool, vocabulary: Vocabulary) -> SourceTable:
    """The block as a table whose headers run down the side if `turned`, else along the top."""
    rows = [block.row(at) for at in range(block.top, block.bottom)]
    if turned:
        lines = [list(column) for column in zip(*rows, strict=True)]
        return _without_header(block, lines, True) if block.bare else _turned(block, lines, vocabulary)
    if block.tidy or block.control:
        return _headed(block, rows, False, vocabulary, 1)
    if block.bare or _begins_with_data(rows, vocabulary):
        return _without_header(block, rows, False)
    return _joined_halves(_headed(block, rows, False, vocabulary), vocabulary)


def _begins_with_data(rows: list[list[Any]], vocabulary: Vocabulary) -> bool:
    """Whether the first row is a label and figures like those below it, and so no header."""
    figures = [value for value in rows[0] if is_figure(value)]
    if len(rows) < 2 or not figures or vocabulary.count(rows[0]) or counts_up(figures):
        return False
    if any(isinstance(value, Unreadable) or parse_stamp(value) for value in figures):
        return False
    years = all(re.fullmatch(r"20\d\d", text_of(value)) for value in figures)
    if years and is_word(rows[0][0]) and not any(map(str.isdigit, rows[0][0])):
        return False
    return all((is_word(a), is_blank(a)) == (is_word(b), is_blank(b)) for a, b in zip(*rows[:2], strict=True))


def _without_header(block: Block, lines: list[list[Any]], turned: bool) -> SourceTable:
    """A lone column of figures, with or without labels beside it, goes by its title or its sheet's name."""
    first_step, first_fixed = (block.left, block.top) if turned else (block.top, block.left)
    columns = []
    for at, values in enumerate(zip(*lines, strict=True)):
        cells = Line(block.sheet.name, first_fixed + at, range(first_step, first_step + len(lines)), turned)
        if filled(list(values)):
            columns.append(SourceColumn((), cells[0], values, cells, block.sheet))
    labelled = len(columns) == 2 and (not columns[0].holds_figures or counts_up(columns[0].sample[:12]))
    if len(columns) == 1 or labelled:
        measures = [title for title in block.titles[:2] if is_measure(title)]
        name = next((title for title in block.titles[:2] if title not in measures), block.sheet.name)
        columns[-1].parts, columns[-1].made = (name.strip("*#: "), *measures[:1]), True
    return SourceTable(block, columns, turned)


def _joined_halves(table: SourceTable, vocabulary: Vocabulary) -> SourceTable:
    """A long table printed in two halves, Hour, Load, Hour, Load, as one."""
    heads = [column.parts for column in table.columns]
    width = heads.index(heads[0], 1) if heads and heads[0] in heads[1:] else 0
    if width < 2 or heads != heads[:width] * (len(heads) // width):
        return table
    labels = [text_of(value) for column in table.columns[::width] for value in filled(list(column.values))]
    labels = [label for label in labels if not is_statistic_word(label)]
    if len(set(labels)) < len(labels) or not vocabulary.names_rows(table.columns[0].header):
        return table
    groups = [table.columns[at::width] for at in range(width)]
    columns = [
        replace(g[0], values=[v for s in g for v in s.values], cells=[c for s in g for c in s.cells])
        for g in groups
    ]
    return SourceTable(table.block, columns)


def _turned(block: Block, lines: list[list[Any]], vocabulary: Vocabulary) -> SourceTable:
    table = _headed(block, lines, True, vocabulary)
    for at, name in enumerate(table.columns[0].values if table.columns else ()):  # measures after the values
        measures = [text_of(column.values[at]) for column in table.columns]
        if plain(name) in MEASURE_HEADERS and not any(map(is_figure, measures)):
            others = [row for row in range(len(table)) if row != at]
            table.columns = [column.take(others) for column in table.columns]
            for column, measure in zip(table.columns[1:], measures[1:], strict=True):
                column.parts += (measure,) if measure.strip("-–") else ()
            break
    return table


def _headed(
    block: Block, lines: list[list[Any]], turned: bool, vocabulary: Vocabulary, depth: int = 0
) -> SourceTable:
    depth = depth or _header_depth(lines, vocabulary)
    main = 0
    if depth > 1:
        main = max(range(depth), key=lambda at: (vocabulary.count(lines[at]), len(filled(lines[at]))))
    heads = lines[max(main - 1, 0) : depth]
    if block.above and not turned and main == 0:
        heads = [block.above + [None] * (len(lines[0]) - len(block.above)), *heads]
    above = (text_of(cell) for line in lines[: max(main - 1, 0)] for cell in filled(line))
    block.titles += [text for text in above if text not in block.titles]
    depth += not (block.tidy or block.control) and _numbers_the_columns(lines[depth : depth + 2])
    first_step, first_fixed = (block.left, block.top) if turned else (block.top, block.left)
    steps = range(first_step + depth, first_step + len(lines))
    below = list(zip(*lines[depth:], strict=True)) or [()] * len(lines[0])
    columns = []
    for at, (parts, values) in enumerate(zip(_header_parts(heads), below, strict=True)):
        head = Line(block.sheet.name, first_fixed + at, [first_step + main], turned)[0]
        if parts or filled(list(values)):
            cells = Line(block.sheet.name, first_fixed + at, steps, turned)
            columns.append(SourceColumn(parts, head, values, cells, block.sheet))
    return SourceTable(block, columns, turned)


def _numbers_the_columns(lines: list[list[Any]]) -> bool:
    """Official tables have (1), (2), (3) below their headers."""
    if len(lines) < 2 or len(lines[0]) < 3:
        return False
    texts = [text_of(value) for value in lines[0]]
    counted = [text.strip("()[]-") for text in texts] == [str(at + 1) for at in range(len(texts))]
    return counted and (not texts[0].isdecimal() or any(map(is_word, lines[1][:2])))


def _header_depth(lines: list[list[Any]], vocabulary: Vocabulary) -> int:
    """The rows before the first with figures, as far as they are measures or headers and no data."""
    first = next((line for line in lines[1 : MAX_HEADER_ROWS + 2] if any(map(is_figure, line))), None)
    depth = 1
    for line in lines[1:MAX_HEADER_ROWS]:
        words = [value for value in filled(line) if not says_no_value(value)]
        if not filled(line) and depth + 1 < len(lines) and are_measures(filled(lines[depth + 1])):
            depth += 1
            continue
        if line is first or not words or any(map(is_figure, line)):
            break
        measures = sum(is_measure(word.strip("()[] ")) for word in words)
        over_figures = sum(
            is_word(a) and not says_no_value(a) and is_figure(b)
            for a, b in zip(line, first or line, strict=True)
        )
        headings = vocabulary.count(words) > max(1, vocabulary.count(lines[0]) - 1)
        open_above = is_blank(line[0]) or any(map(is_blank, lines[depth - 1]))
        if not over_figures or not (2 * measures >= len(words) or headings or open_above):
            break
        depth += 1
    return depth


def _header_parts(heads: list[list[Any]]) -> list[tuple[str, ...]]:
    """A heading merged over several columns stands in the first, so it is carried to the right."""
    texts = [[_header_text(value) for value in line] for line in heads]
    for upper, lower in pairwise(texts):
        if all(is_measure(text.strip("()[]")) for text in upper) and len(filled(upper)) > 1:
            continue
        for at in range(1, len(upper)):
            if not upper[at] and lower[at] and lower[at - 1] and not is_measure(upper[at - 1] or "?"):
                upper[at] = upper[at - 1]
    return [
        tuple(dict.fromkeys(text for text in column if text.strip("-–")))
        for column in zip(*texts, strict=True)
    ]


def _header_text(value: object) -> str:
    return f"({value.reason})" if isinstance(value, Unreadable) else text_of(value)
