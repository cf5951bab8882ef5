"""Pages fitted to A4: portrait or landscape, and how a wide table is split. PDF and Word share it."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from meritbook.results import colours
from meritbook.results.page import Chart, Figures, Page, Table, Text

# All in points.
A4 = (595.28, 841.89)
MARGIN = 42.0
PORTRAIT_WIDTH, LANDSCAPE_WIDTH = (side - 2 * MARGIN for side in A4)
PADDING = 4.0  # on each side of a cell
GRID_PADDING = 1.5
GUTTER = 6.0  # more, between a number and the text to its right
TABLE_SIZE, GRID_SIZE = 8.0, 6.5
MAX_TEXT_WIDTH = 130.0  # beyond this, a cell of text wraps if the table needs the room
SHORT_TABLE_ROWS = 26  # rows that are kept on one page
MAX_CELLS = 60_000
HOURS_A_DAY = 24

Align = Literal["left", "center", "right"]
RIGHT_TO_LEFT = re.compile(r"[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class TextStyle:
    """How a paragraph looks. Its size, and the space before and after it, are in points."""

    size: float
    before: float = 0
    after: float = 5
    bold: bool = False
    colour: str = colours.INK


TEXT_STYLES = {
    "title": TextStyle(20, 0, 10, True, colours.HEADER),
    "section": TextStyle(14, 18, 6, True, colours.HEADER),
    "heading": TextStyle(10.5, 10, 3, True, colours.HEADER),
    "lead": TextStyle(12.5, 2, 7),
    "body": TextStyle(9.5),
    "note": TextStyle(8.5, colour=colours.MUTED),
}


@dataclass
class TablePart:
    """A table, or as many of its columns as fit across the page, as text."""

    title: str
    headings: list[str]  # none, for key figures
    rows: list[list[str]]
    widths: list[float]
    aligns: list[Align]
    fills: dict[tuple[int, int], str]
    size: float = TABLE_SIZE
    padding: float = PADDING
    has_total: bool = False  # as the last row
    bold_column: int | None = None

    def is_bold(self, row: int, column: int) -> bool:
        """Whether a cell is a total or a key figure's value."""
        return column == self.bold_column or (self.has_total and row == len(self.rows) - 1)

    def follows_number(self, column: int) -> bool:
        """Whether the column is text that would touch the number to its left."""
        return bool(self.headings) and self.aligns[max(0, column - 1) : column + 1] == ["right", "left"]

    def text_colour(self, row: int, column: int) -> str:
        """The colour that reads best on the cell's fill."""
        fill = self.fills.get((row, column))
        return colours.ink_on(fill) if fill else colours.INK


@dataclass
class Section:
    """One page of results as a report shows it, on as many A4 pages as it takes."""

    title: str
    blocks: list[Text | TablePart | Chart]
    landscape: bool
    new_page: bool
    opens_report: bool

    @property
    def width(self) -> float:
        return LANDSCAPE_WIDTH if self.landscape else PORTRAIT_WIDTH

    @property
    def chart_height(self) -> float:
        return 255 if self.opens_report else 240

    @property
    def max_chart_height(self) -> float:
        return 400 if self.landscape or self.opens_report else 640


def sections_of(reports: Sequence[Sequence[Page]]) -> list[Section]:
    """Fit the pages to A4. A report's first stands alone; the others run on until the orientation changes."""
    sections: list[Section] = []
    for pages in reports:
        for at, page in enumerate(pages):
            tables = {block: _unsplit(block) for block in page.blocks if isinstance(block, Table)}
            landscape = at > 0 and any(map(_is_wide, tables.values()))
            new_page = bool(sections) and (at < 2 or landscape != sections[-1].landscape)
            section = Section(printable(page.title), [], landscape, new_page, opens_report=at == 0)
            for block in page.blocks:
                match block:
                    case Text():
                        section.blocks.append(Text(printable(block.text), block.style))
                    case Figures() if block.items:
                        section.blocks.append(_key_figures(block))
                    case Table():
                        section.blocks += _split_to_fit(block, tables[block], section.width)
                    case Chart() if block.data.rows and block.series:
                        section.blocks.append(block)
            sections.append(section)
    return sections


def printable(text: str) -> str:
    """The text on one line, with a space for each character that a document cannot hold."""
    return _UNPRINTABLE.sub(" ", text).replace("\t", " ").replace("\n", " ")


@lru_cache(4096)
def ems(text: str) -> float:
    """About how wide the text is in DejaVu Sans, the widest font used, erring on the wide side."""
    return sum(map(_letter_ems, text))


@lru_cache(4096)
def _letter_ems(letter: str) -> float:
    if letter in " .,:;'ijlI|!":
        return 0.34
    if letter in "MWmw%@" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in "()-ftr/":
        return 0.42
    return 0.64 if letter.isascii() and (letter.isdigit() or letter.islower()) else 0.8


def _key_figures(figures: Figures) -> TablePart:
    rows = [
        [printable(t) for t in (f.label, figures.format_of(f).show(f.value) or "–", f.measure)]
        for f in figures.items
    ]
    size = 11.5 if figures.headline else 9 if len(rows) <= 16 else TABLE_SIZE
    value = min(PORTRAIT_WIDTH / 3, max(80, *(1.15 * size * ems(row[1]) + 2 * PADDING for row in rows)))
    widths = [0.68 * (PORTRAIT_WIDTH - value), value, 0.32 * (PORTRAIT_WIDTH - value)]
    return TablePart("", [], rows, widths, ["left", "right", "left"], {}, size, bold_column=1)


def _unsplit(table: Table) -> TablePart:
    """The table with each column as wide as its content."""
    kept = table.rows[: max(1, MAX_CELLS // len(table.headings))]
    shows = [heading.format.show for heading in table.headings]
    rows = [
        [printable(v) if isinstance(v, str) else show(v) for show, v in zip(shows, row, strict=True)]
        for row in (*kept, *([table.total] if table.total else []))
    ]
    size, padding = (GRID_SIZE, GRID_PADDING) if table.grid else (TABLE_SIZE, PADDING)
    headings = [printable(heading.text) for heading in table.headings]
    widths, aligns = [], list[Align]()
    for at, heading in enumerate(table.headings):
        words = [headings[at]] if RIGHT_TO_LEFT.search(headings[at]) else headings[at].split()
        bold = [*words, *([rows[-1][at]] if table.total else [])]
        body = max(map(ems, {row[at] for row in rows}), default=0)
        longest = max(body, 1.14 * min(max(map(ems, bold), default=0), 14), ems(headings[at]) / 3, 1.2)
        narrow = table.grid and at >= table.key_columns
        widths.append(longest * size + 2 * padding + (0.5 if narrow else 2))
        aligns.append("center" if narrow else "left" if heading.is_text else "right")
        widths[-1] += GUTTER * (aligns[-2:] == ["right", "left"])
    title = printable(table.title)
    return TablePart(title, headings, rows, widths, aligns, table.fills, size, padding, bool(table.total))


def _is_wide(part: TablePart) -> bool:
    """A short table may wrap its text to stay portrait."""
    return sum(_min_widths(part) if len(part.rows) <= SHORT_TABLE_ROWS else part.widths) > PORTRAIT_WIDTH


def _min_widths(part: TablePart) -> list[float]:
    pairs = zip(part.widths, part.aligns, strict=True)
    return [min(width, MAX_TEXT_WIDTH) if align == "left" else width for width, align in pairs]


def _split_to_fit(table: Table, whole: TablePart, room: float) -> list[Text | TablePart]:
    least = _min_widths(whole)
    keys = list(range(table.key_columns))
    while keys and sum(least[at] for at in keys) > room / 2:
        keys.pop()
    groups = _column_groups(least, len(keys), room, table.grid)
    shown = len(whole.rows) - whole.has_total
    blocks: list[Text | TablePart] = []
    for number, group in enumerate(groups, start=1):
        columns = keys + group
        places = {column: at for at, column in enumerate(columns)}
        span = f"{whole.headings[group[0]]} to {whole.headings[group[-1]]}" if group else ""
        which = f"Part {number} of {len(groups)}: {span}" if len(groups) > 1 else ""
        part = TablePart(
            ". ".join(filter(None, (whole.title, which))),
            [whole.headings[at] for at in columns],
            [[row[at] for at in columns] for row in whole.rows],
            [least[at] for at in columns],
            [whole.aligns[at] for at in columns],
            {(r, places[c]): fill for (r, c), fill in whole.fills.items() if c in places and r < shown},
            whole.size,
            whole.padding,
            whole.has_total,
        )
        part.widths = _spread(part, [whole.widths[at] for at in columns], room)
        blocks.append(part)
    if shown < len(table.rows):
        text = f"These are the first {shown:,} of {len(table.rows):,} rows. The workbook has them all."
        blocks.append(Text(text, "note"))
    return blocks


def _column_groups(widths: list[float], keys: int, room: float, grid: bool) -> list[list[int]]:
    """The columns after the keys, in as few runs as fit, of even length or of whole days."""
    columns, room = list(range(keys, len(widths))), room - sum(widths[:keys])

    def runs(length: int) -> list[list[int]]:
        return [columns[at : at + length] for at in range(0, len(columns), length)]

    def fits(length: int) -> bool:
        return all(sum(widths[at] for at in run) <= room for run in runs(length))

    if not columns or fits(len(columns)):
        return [columns]
    most = next((n for n in range(min(len(columns), 80), 0, -1) if fits(n)), 1)
    even = math.ceil(len(columns) / math.ceil(len(columns) / most))
    days = most - most % HOURS_A_DAY if grid and len(columns) % HOURS_A_DAY == 0 else 0
    return runs(next(n for n in (days, even, most) if n == most or (n and fits(n))))


def _spread(part: TablePart, wanted: list[float], room: float) -> list[float]:
    """Spare room goes first to the columns with the most text to wrap, then, within reason, to all."""
    if sum(wanted) <= room:
        return [width + min((room - sum(wanted)) / len(wanted), 60) for width in wanted]
    widths = list(part.widths)
    text_amount = {
        at: math.sqrt(1 + sum(len(row[at]) for row in part.rows))
        for at, width in enumerate(widths)
        if width < wanted[at]
    }
    while text_amount and sum(widths) + 1 <= room:
        at = max(text_amount, key=lambda at: text_amount[at] / widths[at])
        widths[at] += 1
        if widths[at] >= wanted[at]:
            del text_amount[at]
    return widths
