"""A block as headed strips of values, the right way up."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from meritbook.errors import Cell
from meritbook.tables.grid import Sheet, Unreadable
from meritbook.tables.headers import is_measure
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
_HOURS_OF_A_GRID = (23, 24, 25, 48, 50, 96, 100)


@dataclass(eq=False)
class SourceColumn:
    """One column of an analyst's table."""

    parts: tuple[str, ...]  # its header, top row first
    head: Cell
    values: Sequence[Any]
    cells: Sequence[Cell]
    sheet: Sheet
    made: bool = False  # put together by us, so its header is not the analyst's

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
    block: Block
    strips: list[SourceColumn]
    turned: bool = False
    more: list[Block] = field(default_factory=list)  # further blocks that it was put together from

    def __len__(self) -> int:
        return len(self.strips[0].values) if self.strips else 0

    def __str__(self) -> str:
        return str(self.block)


def slab_of(block: Block, vocabulary: Vocabulary, names: Collection[str] = ()) -> SourceTable:
    """`names` are the units or zones that may head a column."""
    rows = [block.row(at) for at in range(block.top, block.bottom)]
    if block.tidy or block.control:
        return _slab(block, rows, False, vocabulary, 1)

    def score(values: Sequence[Any]) -> int:
        return vocabulary.count(values) + len({v for v in values if is_word(v) and text_of(v) in names})

    across = max(score(row) for row in rows[:1] + [r for r in rows[1:3] if not any(map(is_figure, r))])
    down = max(score([row[at] for row in rows[:80]]) for at in range(min(2, len(rows[0]))))
    if down > across and 2 * across <= max(len(rows[0]), 2) + (down > 2):
        return turn(block, vocabulary)
    return _stacked(_slab(block, rows, False, vocabulary), vocabulary)


def _stacked(slab: SourceTable, vocabulary: Vocabulary) -> SourceTable:
    """A long table printed in two halves, Hour, Load, Hour, Load, as one."""
    heads = [strip.parts for strip in slab.strips]
    width = heads.index(heads[0], 1) if heads and heads[0] in heads[1:] else 0
    if width < 2 or heads != heads[:width] * (len(heads) // width):
        return slab
    labels = [text_of(value) for strip in slab.strips[::width] for value in filled(list(strip.values))]
    labels = [label for label in labels if not is_statistic_word(label)]
    if len(set(labels)) < len(labels) or not vocabulary.names_rows(slab.strips[0].header):
        return slab
    groups = [slab.strips[at::width] for at in range(width)]
    strips = [
        replace(g[0], values=[v for s in g for v in s.values], cells=[c for s in g for c in s.cells])
        for g in groups
    ]
    return SourceTable(slab.block, strips)


def turn(block: Block, vocabulary: Vocabulary) -> SourceTable:
    rows = [block.row(at) for at in range(block.top, block.bottom)]
    slab = _slab(block, [list(column) for column in zip(*rows, strict=True)], True, vocabulary)
    for at, name in enumerate(slab.strips[0].values if slab.strips else ()):  # measures after the values
        measures = [text_of(strip.values[at]) for strip in slab.strips]
        if plain(name) in MEASURE_HEADERS and not any(map(is_figure, measures)):
            others = [row for row in range(len(slab)) if row != at]
            slab.strips = [strip.take(others) for strip in slab.strips]
            for strip, measure in zip(slab.strips[1:], measures[1:], strict=True):
                strip.parts += (measure,) if measure.strip("-–") else ()
            break
    return slab


def _slab(
    block: Block, lines: list[list[Any]], turned: bool, vocabulary: Vocabulary, depth: int = 0
) -> SourceTable:
    depth = depth or _header_depth(lines, vocabulary)
    main = 0
    if depth > 1:
        main = max(range(depth), key=lambda at: (vocabulary.count(lines[at]), len(filled(lines[at]))))
    heads = lines[max(main - 1, 0) : depth]
    if block.above and not turned and main == 0:
        heads = [block.above + [None] * (len(lines[0]) - len(block.above)), *heads]
    block.titles += [text_of(cell) for line in lines[: max(main - 1, 0)] for cell in filled(line)]
    depth += not (block.tidy or block.control) and _numbers_the_columns(lines[depth : depth + 2])
    first_step, first_fixed = (block.left, block.top) if turned else (block.top, block.left)
    steps = range(first_step + depth, first_step + len(lines))
    columns = list(zip(*lines[depth:], strict=True)) or [()] * len(lines[0])
    strips = []
    for at, (parts, values) in enumerate(zip(_header_parts(heads), columns, strict=True)):
        head = Line(block.sheet.name, first_fixed + at, [first_step + main], turned)[0]
        if parts or filled(list(values)):
            cells = Line(block.sheet.name, first_fixed + at, steps, turned)
            strips.append(SourceColumn(parts, head, values, cells, block.sheet))
    return SourceTable(block, strips, turned)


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


def unfold(slab: SourceTable, header: str, vocabulary: Vocabulary) -> SourceTable | None:
    """A day-by-hour grid as one long table, whose values go under `header`."""
    hours = _hour_strips(slab.strips)
    if not hours and not slab.turned and len(slab) >= min(_HOURS_OF_A_GRID):
        days = [strip.parts[-1] for strip in slab.strips[1:] if strip.parts]
        if len(days) > 1 and all(_is_day(day) for day in days if not is_statistic_word(day)):
            slab = turn(slab.block, vocabulary)
            hours = _hour_strips(slab.strips)
    if not hours:
        return None
    before = slab.strips[: slab.strips.index(hours[0])]
    rows = [
        row
        for row in range(len(slab))
        if any(not is_blank(strip.values[row]) for strip in hours)
        and not (before and is_statistic_word(before[0].values[row]))
    ]
    places = [(row, at) for row in rows for at in range(_hours_in(hours, row))]

    def long(parts: tuple[str, ...], values: list[Any], cells: list[Cell]) -> SourceColumn:
        return SourceColumn(parts, hours[0].head, values, cells, slab.block.sheet, made=True)

    cells = [hours[at].cells[row] for row, at in places]
    labels = [_hour_label(strip) for strip in hours]
    strips = [strip.take([row for row, _ in places]) for strip in before]
    if strips and (len(strips) == 1 or not strips[0].parts):
        strips[0] = replace(strips[0], parts=("Date",), made=True)
    ending = any(re.match("(?i)he|hour ?end", strip.parts[-1]) for strip in hours)
    strips.append(long(("Hour ending" if ending else "Hour",), [labels[at] for _, at in places], cells))
    strips.append(long((header,), [hours[at].values[row] for row, at in places], cells))
    if len(hours) > 25 and not parse_stamp(labels[0]):
        strips.append(long(("Duration (h)",), [24 / (len(hours) // 24 * 24)] * len(places), cells))
    return SourceTable(slab.block, strips, slab.turned)


def _is_day(text: str) -> bool:
    stamp = parse_stamp(text)
    named = re.fullmatch(r"(?i)(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|day ?\d+", text)
    return bool(named or (stamp and stamp.dated))


def _hours_in(hours: list[SourceColumn], row: int) -> int:
    """The columns past a full day are for the one on which the clocks go back."""
    whole_day = max(len(hours) // 24 * 24, 23)
    return whole_day if all(is_blank(strip.values[row]) for strip in hours[whole_day:]) else len(hours)


def _hour_label(strip: SourceColumn) -> str:
    text = strip.parts[-1] if strip.parts else ""
    numbered = re.fullmatch(r"(?i)(?:h|he|hr|hour|hour ending|p|sp|period)?[ _]?(\d{1,3})h?", text)
    stamp = parse_stamp(text)
    return str(int(numbered[1])) if numbered else text if stamp and not stamp.dated else ""


def _hour_strips(strips: list[SourceColumn]) -> list[SourceColumn]:
    hours = [strip for strip in strips if _hour_label(strip)]
    in_order = counts_up([_hour_label(strip) for strip in hours])
    return hours if len(hours) in _HOURS_OF_A_GRID and in_order else []
