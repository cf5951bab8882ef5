"""The rectangles of a sheet that hold a table each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from typing import Any

from meritbook.errors import Cell
from meritbook.tables.common import MAPPING, SCENARIOS, SETTINGS
from meritbook.tables.declare import Kind, TableSpec
from meritbook.tables.grid import Sheet
from meritbook.tables.layout.summaries import is_statistic_word
from meritbook.tables.layout.vocabulary import (
    CONTROL_TABLES,
    Vocabulary,
    are_measures,
    control_table,
    counts_up,
    glossary_of,
    is_figure,
    is_word,
    name_rank,
    says_no_value,
)
from meritbook.tables.places import Area
from meritbook.tables.values import is_blank, text_of

MAX_HEADER_ROWS = 5
_LETTER = re.compile(r"[^\W\d_]")


@dataclass
class Block(Area):
    """From its first header row to its last filled row."""

    control: TableSpec | None = None
    tidy: bool = False  # in our own layout, so nothing about it is guessed
    bare: bool = False  # it has no header row
    titles: list[str] = field(default_factory=list)
    above: list[Any] | None = None  # the row over the header, if it may be part of it


def filled(values: list[Any]) -> list[Any]:
    """The values that are not blank."""
    return [value for value in values if not is_blank(value)]


def find_blocks(sheet: Sheet, vocabulary: Vocabulary) -> list[Block]:
    """Search a sheet for tables, by their header rows."""
    if whole := _whole_sheet(sheet, vocabulary):
        return [whole]
    blocks: list[Block] = []
    current: list[Block] = []
    after_figures = False
    for at, row in enumerate(sheet.rows):
        has_letters = bool(_LETTER.search("".join([value for value in row if isinstance(value, str)])))
        if row and (has_letters or not (current and after_figures)):
            for run in _runs(sheet, at):
                around = [block for block in current if block.left < run.right and run.left < block.right]
                if started := _begin(run, around, vocabulary):
                    for block in around:
                        block.bottom = at
                    current = [block for block in current if block.bottom > at] + [started]
                    blocks.append(started)
        after_figures = not has_letters and row.count(None) < len(row)
    for block in blocks:
        _trim(block)
    if not any(block.bottom - block.top > 1 for block in blocks) and (bare := _bare_figures(sheet)):
        blocks = [bare]
    for block in blocks:
        _take_in_names(block, blocks)
        _widen(block, blocks)
        _find_titles(block, blocks)
    return _join_across_spacers([block for block in blocks if block.bottom > block.top], vocabulary)


def _whole_sheet(sheet: Sheet, vocabulary: Vocabulary) -> Block | None:
    """A sheet with our name, our headers in row 1 and nothing else on it."""
    specs = (*vocabulary.specs, *CONTROL_TABLES)
    spec = next((spec for spec in specs if sheet.name.casefold() == spec.name.casefold()), None)
    if spec is None or not sheet.rows:
        return None
    rows, headers = sheet.rows, filled(sheet.rows[0])
    bottom = next((at for at in range(len(rows), 0, -1) if filled(rows[at - 1])), 0)
    block = Block(sheet, 0, 0, bottom, len(headers), spec if spec in CONTROL_TABLES else None, tidy=True)
    if block.control in (MAPPING, SCENARIOS) and control_table(headers) is spec:
        block.right = len(rows[0])
        return block
    exact = [glossary_of(spec).is_exact(header) for header in headers]
    if not headers or headers != rows[0][: len(headers)] or not (exact[0] if spec.series else all(exact)):
        return None
    only_names = spec.unique and all(c.kind is Kind.TEXT for c in spec.columns if c.required)
    if len(rows) > 1 and spec is not SETTINGS and not only_names and not any(map(is_figure, rows[1])):
        return None
    if spec.series and not all(exact) and counts_up(headers[1:]) and is_word(rows[min(1, bottom - 1)][0]):
        return None
    for row in rows[:bottom]:
        if row.count(None) == len(row) or (len(row) > len(headers) and filled(row[len(headers) :])):
            return None
    return block


def _bare_figures(sheet: Sheet) -> Block | None:
    """The figures of a sheet that has no header row."""
    rows = [at for at, row in enumerate(sheet.rows) if any(map(is_figure, row))]
    if not rows or any(map(is_word, sheet.rows[rows[0]])):
        return None
    used = [at for at, value in enumerate(sheet.rows[rows[0]]) if not is_blank(value)]
    if len(rows) + len(used) < 3:
        return None
    return Block(sheet, rows[0], used[0], rows[-1] + 1, used[-1] + 1, bare=True)


def _runs(sheet: Sheet, at: int) -> Iterator[Area]:
    """The stretches of a row between columns that are empty in it and in the next."""
    below = sheet.rows[at + 1] if at + 1 < len(sheet.rows) else []
    used = (not (is_blank(a) and is_blank(b)) for a, b in zip_longest(sheet.rows[at], below))
    left = 0
    for in_use, group in groupby(used):
        right = left + len(list(group))
        if in_use:
            yield Area(sheet, at, left, len(sheet.rows), right)
        left = right


def _begin(run: Area, around: list[Block], vocabulary: Vocabulary) -> Block | None:
    """The block that this run heads, if it heads one."""
    cells = filled(run.row(run.top))
    if not cells:
        return None
    block = Block(run.sheet, run.top, run.left, run.bottom, run.right, control_table(cells))
    if not around:
        return block if block.control or _could_head(run, cells, vocabulary) else None
    if block.control:
        return block
    outer = around[0]
    if run.top == outer.top + 2 and are_measures(cells) and _still_in_header(outer, run.top - 1):
        return None
    if _still_in_header(outer, run.top):
        if not any(map(is_figure, cells)):
            outer.left, outer.right = min(outer.left, run.left), max(b.right for b in (run, outer))
            for other in around[1:]:
                outer.right, other.bottom = max(outer.right, other.right), other.top
            return None
        heads_a_grid = len(cells) >= 23 and is_blank(run.row(run.top)[0]) and counts_up(cells)
        return block if heads_a_grid else None
    return block if _breaks_off(run, cells, outer, vocabulary) else None


def _could_head(run: Area, cells: list[Any], vocabulary: Vocabulary) -> bool:
    if len(cells) > 1:
        return is_word(cells[0]) or counts_up(cells) or any(map(is_word, cells))
    if not is_word(cells[0]):
        return False
    below = filled(run.row(run.top + 1)) or filled(run.row(run.top + 2))
    if run.right - run.left == 1 and len(below) == 1:
        further = filled(run.row(run.top + 2))
        wider = filled(Area(run.sheet, run.top, run.right, run.bottom, run.right + 1).row(run.top + 2))
        if is_figure(below[0]) or len(further) != 1 or wider:
            return is_figure(below[0])
        return (vocabulary.has_mapping or not _is_prose(run)) and bool(vocabulary.count(cells))
    # A header over one of two columns.
    labelled = len(below) == 2 and is_blank(run.row(run.top)[0]) and is_figure(below[1])
    if labelled and is_word(below[0]):
        return bool(vocabulary.count(cells)) or any(map(str.isdigit, below[0]))
    return len(below) == 2 and all(map(is_figure, below))


def _is_prose(run: Area) -> bool:
    """Words below words, with no other column beside them."""
    below = (run.row(at)[0] for at in range(run.top, min(run.top + 60, run.bottom)))
    return len(filled(run.sheet.rows[run.top])) == 1 and not any(map(is_figure, below))


def _still_in_header(block: Block, at: int) -> bool:
    rows = [filled(block.row(above)) for above in range(block.top, min(at, block.top + MAX_HEADER_ROWS))]
    wordy = all(row and not any(map(is_figure, row)) for row in rows)
    return not block.control and at - block.top < MAX_HEADER_ROWS and wordy


def _breaks_off(run: Area, cells: list[Any], outer: Block, vocabulary: Vocabulary) -> bool:
    """Whether a row inside a block is the header of the next table."""
    over = filled(outer.row(run.top - 1))
    apart = not over or (len(over) == 1 and outer.right - outer.left > 1 and is_word(over[0]))
    early = run.top - outer.top < 8 and vocabulary.count(outer.row(outer.top)) < 2  # below a few facts
    if not (apart or early) and any(map(is_figure, cells)):
        return False
    if outer.control and not apart:
        return False
    known = vocabulary.count(cells)
    below = run.row(run.top + 1)
    over_figures = any(is_word(a) and is_figure(b) for a, b in zip(run.row(run.top), below, strict=True))
    if any(map(is_figure, cells)):
        heads_counts = is_figure(cells[0]) or known or len(cells) > 12
        return bool(
            heads_counts and counts_up(cells[1:]) and len(cells) > 3 and _is_new_axis(run, cells, vocabulary)
        )
    if outer.control in (MAPPING, SCENARIOS):
        return known >= 2 and over_figures and len(filled(below)) > 1 and not is_word(below[-1])
    if run.row(run.top) == outer.row(outer.top) and (len(over) != 1 or not apart):
        return False  # repeated for a new page
    if known >= 2:
        return apart or early or 2 * known > len(cells)
    if len(cells) == 1:
        return bool(known) and not over and len(filled(below)) == 1 and over_figures
    if len(set(cells)) < len(cells) or any(map(says_no_value, cells)):
        return False  # a row of data whose figures are still to come
    first_column = (outer.row(at)[0] for at in range(outer.top, min(run.top, outer.top + 40)))
    on_its_side = known and vocabulary.count(first_column) >= 2 and not vocabulary.names_rows(cells[0])
    return over_figures and not on_its_side and (apart or (early and known > 0))


def _is_new_axis(run: Area, cells: list[Any], vocabulary: Vocabulary) -> bool:
    return vocabulary.names_rows(cells[0]) or (is_blank(run.row(run.top)[0]) and counts_up(cells))


def _trim(block: Block) -> None:
    while block.bottom > block.top and _is_below_the_table(block, block.bottom - 1):
        block.bottom -= 1


def _is_below_the_table(block: Block, at: int) -> bool:
    """An empty row, or a total whose label stands left of the table."""
    row = block.row(at)
    beside = block.sheet.rows[at][block.left - 1 : block.left] if block.left and is_blank(row[0]) else []
    return not filled(row) or any(map(is_statistic_word, beside))


def _take_in_names(block: Block, blocks: list[Block]) -> None:
    """Below a header of two rows, the names may stand in a column that neither row reaches."""
    if not block.left or block.control or block.bottom - block.top < 3:
        return
    beside = Area(block.sheet, block.top, block.left - 1, min(block.bottom, block.top + 40), block.left)
    cells = [
        (beside.row(at)[0], any(map(is_figure, block.row(at)))) for at in range(beside.top, beside.bottom)
    ]
    names = [name for name, has_figures in cells if has_figures]
    if not names or not all(map(is_word, names)) or not all(is_blank(name) for name, _ in cells[:2]):
        return
    if not any(other.holds(Cell(block.sheet.name, block.top + 2, beside.left)) for other in blocks):
        block.left -= 1


def _widen(block: Block, blocks: list[Block]) -> None:
    """Take in a column that has values but no header, so that it cannot pass unnoticed."""
    for at in range(block.top, block.bottom):
        row = block.sheet.rows[at]
        while block.right < len(row) and is_figure(row[block.right]):
            if any(other.holds(Cell(block.sheet.name, at, block.right)) for other in blocks):
                break
            block.right += 1


def _find_titles(block: Block, blocks: list[Block]) -> None:
    """A title may have been taken for the last line of the block above, which gives it up."""
    for at in range(block.top - 1, max(block.top - 6, -1), -1):
        cells = filled(Area(block.sheet, at, max(block.left - 1, 0), at, block.right).row(at))
        if any(map(is_figure, cells)):
            break
        owners = [
            b for b in blocks if b.top <= at < b.bottom and b.left < block.right and block.left < b.right
        ]
        if owners and cells:
            named = len(cells) == 1 and not owners[0].control
            if not (named or not filled(owners[0].row(at - 1))):
                break
            owners[0].bottom = at
            _trim(owners[0])
        if at == block.top - 1 and cells and (len(cells) > 1 or is_blank(block.row(at)[0])):
            block.above = block.row(at)
        block.titles += map(text_of, cells)
    if (
        any(name_rank(SETTINGS, text) == 3 for text in (block.sheet.name, *block.titles[:1]))
        and block.right - block.left <= 4
    ):
        block.control = block.control or (
            SETTINGS if is_word(block.row(block.top)[0]) and len(blocks) == 1 else None
        )


def _join_across_spacers(blocks: list[Block], vocabulary: Vocabulary) -> list[Block]:
    """An empty column may part two tables, or only two groups of one table's columns."""
    joined: list[Block] = []
    for block in sorted(blocks, key=lambda block: (block.top, block.left)):
        if joined and _continues(joined[-1], block, vocabulary):
            left = joined[-1]
            left.right = block.right
            left.above = left.row(left.top - 1) if left.above or block.above else None
        else:
            joined.append(block)
    return joined


def _continues(left: Block, right: Block, vocabulary: Vocabulary) -> bool:
    if left.top != right.top or right.bottom > left.bottom or right.left - left.right > 2 or right.control:
        return False
    headers = filled(right.row(right.top))
    if any(map(vocabulary.names_rows, headers)):
        return False
    tables = [knowing for header in headers if (knowing := vocabulary.tables_knowing(header))]
    if not tables:
        return right.bottom == left.bottom
    common = frozenset.intersection(*tables)
    known = [knowing for header in left.row(left.top) if (knowing := vocabulary.tables_knowing(header))]
    return any(2 * sum(name in knowing for knowing in known) > len(known) for name in common)
