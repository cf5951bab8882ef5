"""Pages placed on sheets: which cell holds what, in which style. Files and open books share it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Literal

from meritbook.render.sheet_names import unused_name
from meritbook.results import colours
from meritbook.results.page import Chart, Figures, Format, Page, Table, Text, Value
from meritbook.tables.stamp import stamp

LINE_PT = 15.0
CHART_ROWS = 19
CHART_SIZE_PX = (900, 360)
TEXT_WIDTH = 126  # characters: as wide as a chart
COLUMN_WIDTH = 11.0
MAX_COLUMN_WIDTH = 60


@dataclass(frozen=True)
class Style:
    """How a cell looks."""

    number_format: str = "General"
    bold: bool = False
    size: int = 11
    colour: str = colours.INK
    fill: str | None = None
    align: Literal["left", "center", "right"] = "left"
    wrap: bool = False
    rule: Literal["none", "below", "above"] = "none"
    indent: int = 0


TEXT_STYLES = {
    "stamp": Style(size=8, colour=colours.MUTED),
    "title": Style(bold=True, size=16, colour=colours.HEADER),
    "heading": Style(bold=True, size=12, colour=colours.HEADER),
    "lead": Style(size=13, wrap=True),
    "body": Style(wrap=True),
    "note": Style(size=10, colour=colours.MUTED, wrap=True),
}


@dataclass
class CellRange:
    """A rectangle of values with one style per column. Rows and columns count from 0."""

    row: int
    column: int
    values: Sequence[Sequence[Value]]
    styles: Sequence[Style]
    fills: dict[tuple[int, int], str] = field(default_factory=dict)  # from the range's corner
    span: int = 1  # columns that a single cell of text is merged across


@dataclass
class PlacedChart:
    """A chart whose top left corner is in column A, and where its table's header is."""

    chart: Chart
    row: int
    data_sheet: str = ""
    data_row: int = 0


@dataclass
class SheetLayout:
    """All that is drawn on one sheet."""

    name: str
    widths: list[float]  # in characters
    hidden: bool = False
    ranges: list[CellRange] = field(default_factory=list)
    charts: list[PlacedChart] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)  # in points, by row
    frozen: tuple[int, int] | None = None  # rows and columns; they repeat in print too
    header_rows: dict[Table, int] = field(default_factory=dict)
    next_row: int = 0


def lay_out(pages: Sequence[Page], owner: str, taken: Iterable[str] = ()) -> list[SheetLayout]:
    """One sheet per page, named apart from the `taken` ones, which are not ours to replace."""
    shown = [page for page in pages if page.shown_in != "report"]
    blocks = [block for page in shown for block in page.blocks]
    tables = {block for block in blocks if isinstance(block, Table)}
    loose = dict.fromkeys(b.data for b in blocks if isinstance(b, Chart) and b.data not in tables)
    if loose:
        shown.append(Page("Chart data", "The figures behind the charts", list(loose)))
    used = {name.casefold() for name in taken}
    sheets = [_lay_out_page(page, owner, unused_name(page.name, owner, used)) for page in shown]
    homes = {table: (sheet.name, row) for sheet in sheets for table, row in sheet.header_rows.items()}
    for sheet in sheets:
        for placed in sheet.charts:
            placed.data_sheet, placed.data_row = homes[placed.chart.data]
    return sheets


def _lay_out_page(page: Page, owner: str, name: str) -> SheetLayout:
    sheet = SheetLayout(name, _column_widths(page), page.hidden)
    _place_text(sheet, stamp(owner, name), "stamp")
    _place_text(sheet, page.title, "title")
    for block in page.blocks:
        match block:
            case Text():
                sheet.next_row += block.style == "heading"
                _place_text(sheet, block.text, block.style)
            case Figures():
                _place_figures(sheet, block)
            case Table():
                _place_table(sheet, block)
            case Chart() if block.data.rows and block.series:
                sheet.charts.append(PlacedChart(block, sheet.next_row + 1))
                sheet.next_row += CHART_ROWS
    if len(sheet.header_rows) == 1:
        ((table, row),) = sheet.header_rows.items()
        if row < 8 and page.blocks[-1] is table:
            sheet.frozen = (row + 1, table.key_columns)
    return sheet


def _place_text(sheet: SheetLayout, text: str, kind: str) -> None:
    style, span = TEXT_STYLES[kind], 1
    lines = 1
    if style.wrap:
        span = next(n for n in count(1) if sum(sheet.widths[:n]) >= TEXT_WIDTH - COLUMN_WIDTH)
        lines = math.ceil(len(text) * style.size / 11 / sum(sheet.widths[:span])) or 1
    sheet.heights[sheet.next_row] = min(409.0, lines * style.size * 1.35 + 3)
    sheet.ranges.append(CellRange(sheet.next_row, 0, [[text]], [style], span=span))
    sheet.next_row += 1


def _place_figures(sheet: SheetLayout, figures: Figures) -> None:
    sheet.next_row += 1
    for item in figures.items:
        value = Style(_number_format(item.format), bold=True, align="right", rule="below")
        styles = [Style(rule="below"), value, Style(colour=colours.MUTED, rule="below")]
        measure = f" {item.measure}" if item.measure else None
        sheet.ranges.append(CellRange(sheet.next_row, 0, [[item.label, item.value, measure]], styles))
        sheet.next_row += 1


def _place_table(sheet: SheetLayout, table: Table) -> None:
    sheet.next_row += 1
    if table.title:
        _place_text(sheet, table.title, "heading")
    header, body, total = [], [], []
    for index, heading in enumerate(table.headings):
        align: Literal["left", "center", "right"] = "left" if heading.format is Format.TEXT else "right"
        if table.grid and index >= table.key_columns:
            align = "center"
        shown = _number_format(heading.format)
        indent = int(index > 0 and align == "left")  # or it would touch the number before it
        header.append(
            Style(bold=True, colour=colours.WHITE, fill=colours.HEADER, align=align, indent=indent, wrap=True)
        )
        body.append(Style(shown, align=align, indent=indent, rule="below"))
        total.append(Style(shown, bold=True, align=align, indent=indent, rule="above"))
    row = sheet.header_rows[table] = sheet.next_row
    texts = [heading.text for heading in table.headings]
    lines = max(_lines(text, width) for text, width in zip(texts, sheet.widths, strict=False))
    sheet.heights[row] = LINE_PT * lines + 3
    sheet.ranges.append(CellRange(row, 0, [texts], header))
    if table.rows:
        sheet.ranges.append(CellRange(row + 1, 0, table.rows, body, table.fills))
    sheet.next_row += 1 + len(table.rows)
    if table.total:
        sheet.ranges.append(CellRange(sheet.next_row, 0, [table.total], total))
        sheet.next_row += 1


def _number_format(shown: Format) -> str:
    # Excel shows long text in a cell formatted "@" as ####.
    return "General" if shown is Format.TEXT else shown.value


def _lines(text: str, width: float) -> int:
    lines, used = 1, -1
    for word in text.split():
        if used > 0 and used + 1 + len(word) > width - 1:
            lines, used = lines + 1, -1
        used += 1 + len(word)
    return lines


def _column_widths(page: Page) -> list[float]:
    needed: dict[int, float] = {}

    def need(column: int, characters: float) -> None:
        needed[column] = min(MAX_COLUMN_WIDTH, max(needed.get(column, 0), characters))

    for block in page.blocks:
        if isinstance(block, Figures):
            for item in block.items:
                for column, text in enumerate((item.label, item.format.show(item.value), item.measure)):
                    need(column, 1.1 * len(text) + 3)
        elif isinstance(block, Table):
            for column, heading in enumerate(block.headings):
                narrow = block.grid and column >= block.key_columns
                longest = max(map(len, [*heading.text.split(), _widest(block, column)]))
                need(column, max(longest + 1.5, 4) if narrow else max(1.1 * longest + 2, COLUMN_WIDTH))
    widths = [needed[column] for column in range(len(needed))]
    return widths + [COLUMN_WIDTH] * max(0, math.ceil((TEXT_WIDTH - sum(widths)) / COLUMN_WIDTH))


def _widest(table: Table, column: int) -> str:
    values = [row[column] for row in (*table.rows, *([table.total] if table.total else []))]
    numbers = [value for value in values if isinstance(value, int | float)]
    texts = [value for value in values if isinstance(value, str)]
    extremes = [min(numbers), max(numbers)] if numbers else []
    return max([*texts, *map(table.headings[column].format.show, extremes)], key=len, default="")
