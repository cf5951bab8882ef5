"""Pages placed on sheets: which cell holds what, in which style. Files and open books share it."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import count
from typing import Literal

from meritbook.render.axes import category_labels
from meritbook.render.formulas import figure_formula, table_formulas
from meritbook.render.names import figure_names, joined, table_name, unique_headers
from meritbook.render.sheet_names import unused_name
from meritbook.results import colours
from meritbook.results.page import Chart, Figures, Format, Heading, Page, Table, Text, Value
from meritbook.tables.stamp import stamp

LINE_PT = 15.0
CHART_ROWS = 20
MAX_BARS = 100
CHART_WIDTH_PX, ROW_PX = 900, 20
TEXT_WIDTH = 126  # characters: as wide as a chart
COLUMN_WIDTH = 11.0
MAX_COLUMN_WIDTH = 60
FILTER_BUTTON_PT = 13.0
HEADLINE_SIZE = 14
CHART_DATA = "Chart data"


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
    at_top: bool = False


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
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # `values` has their results
    sparse: bool = False  # blank cells are not drawn


@dataclass
class ExcelTable:
    """A table with filters, from column A. Its total row stands below it, so that no filter hides that."""

    name: str
    header_row: int
    last_row: int
    headers: list[str]


@dataclass
class PlacedChart:
    """A chart whose top left corner is in column A, and where its table's header is."""

    chart: Chart
    row: int
    data_sheet: str = ""
    data_row: int = 0
    label_column: int = 0  # of the table: the one whose cells label the x axis

    @property
    def rows(self) -> int:
        """The rows that it takes, with one to spare above and below. Each bar needs one for its label."""
        return (
            max(CHART_ROWS, min(len(self.chart.data.rows), MAX_BARS) + 6)
            if self.chart.is_horizontal
            else CHART_ROWS
        )

    @property
    def size_px(self) -> tuple[int, int]:
        return CHART_WIDTH_PX, ROW_PX * (self.rows - 2)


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
    figure_rows: dict[str, int] = field(default_factory=dict)  # the first row of each label
    tables: list[ExcelTable] = field(default_factory=list)
    names: dict[str, int] = field(default_factory=dict)  # each defined name's row, in column B

    def reference(self, name: str) -> str:
        """What one of its defined names refers to."""
        return "='{}'!$B${}".format(self.name.replace("'", "''"), self.names[name] + 1)


def under_former_names(pages: Sequence[Page], present: Collection[str]) -> list[Page]:
    """The pages, each under its former name if the last run's sheets have that. Formulas may point at it."""
    return [replace(page, name=page.former_name) if page.former_name in present else page for page in pages]


def lay_out(
    pages: Sequence[Page], owner: str, taken: Iterable[str] = (), taken_names: Iterable[str] = ()
) -> list[SheetLayout]:
    """One sheet per page, named apart from the `taken` ones, which are not ours to replace.

    Nor are the `taken_names`: Excel Tables on other sheets, and defined names that are another problem's.
    """
    shown = [page for page in pages if page.shown_in != "report"]
    blocks = [block for page in shown for block in page.blocks]
    tables = {block for block in blocks if isinstance(block, Table)}
    loose = {b.data: _with_axis_labels(b) for b in blocks if isinstance(b, Chart) and b.data not in tables}
    if loose:
        shown.append(Page(CHART_DATA, "The figures behind the charts", list(loose.values())))
    used = {name.casefold() for name in taken}
    sheets = [_lay_out_page(page, owner, unused_name(page.name, owner, used)) for page in shown]
    names = {name.casefold() for name in taken_names}
    for page, sheet in zip(shown, sheets, strict=True):
        if not page.hidden and page.name != CHART_DATA:
            _add_excel_tables(sheet, page, owner, names)
    if sheets:
        sheets[0].names = _defined_names(shown[0], sheets[0], owner, names)
    homes = {table: (sheet.name, row) for sheet in sheets for table, row in sheet.header_rows.items()}
    for sheet in sheets:
        for placed in sheet.charts:
            table = loose.get(placed.chart.data, placed.chart.data)
            placed.data_sheet, placed.data_row = homes[table]
            placed.label_column = 0 if table is placed.chart.data else len(table.headings) - 1
    return sheets


def _with_axis_labels(chart: Chart) -> Table:
    """The chart's table, with a column of just the labels to show. LibreOffice would choose its own."""
    table = chart.data
    if chart.numeric_x or chart.is_horizontal or not table.rows:
        return table
    step, shown = category_labels(chart)
    if step == 1 or not (shown or chart.label_every):
        return table
    rows = [[*row, None if at % step else row[0]] for at, row in enumerate(table.rows)]
    heading = Heading("Axis label", shown or table.headings[0].format)
    return replace(
        table, headings=[*table.headings, heading], rows=rows, total=table.total and [*table.total, None]
    )


def _add_excel_tables(sheet: SheetLayout, page: Page, owner: str, used: set[str]) -> None:
    for table, row in sheet.header_rows.items():
        if table.rows and not table.grid:
            name = table.name or (f"{page.name} {joined(table.title)}" if sheet.tables else page.name)
            headers = unique_headers(heading.text for heading in table.headings)
            sheet.tables.append(
                ExcelTable(table_name(owner, name, used), row, row + len(table.rows), headers)
            )
            sheet.heights[row] += FILTER_BUTTON_PT


def _defined_names(page: Page, sheet: SheetLayout, owner: str, used: set[str]) -> dict[str, int]:
    names = {}
    for item in (item for block in page.blocks if isinstance(block, Figures) for item in block.items):
        for name in figure_names(owner, item.name or item.label):
            if not name.endswith("_") and name.casefold() not in used:
                used.add(name.casefold())
                names[name] = sheet.figure_rows[item.label.strip()]
    return names


def _lay_out_page(page: Page, owner: str, name: str) -> SheetLayout:
    sheet = SheetLayout(name, _column_widths(page), page.hidden)
    _place_text(sheet, stamp(owner, name), "stamp")
    _place_text(sheet, page.title, "title")
    figures: list[tuple[Figures, list[CellRange]]] = []
    for block in page.blocks:
        match block:
            case Text():
                sheet.next_row += block.style == "heading"
                _place_text(sheet, block.text, block.style)
            case Figures():
                figures.append((block, _place_figures(sheet, block)))
            case Table():
                _place_table(sheet, block, sparse=page.name == CHART_DATA)
            case Chart() if block.data.rows and block.series:
                sheet.charts.append(PlacedChart(block, sheet.next_row + 1))
                sheet.next_row += sheet.charts[-1].rows
    for block, ranges in figures:
        for at, cells in enumerate(ranges):
            if formula := figure_formula(block.items, at, ranges[0].row, sheet.figure_rows):
                cells.formulas[0, 1] = formula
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


def _place_figures(sheet: SheetLayout, figures: Figures) -> list[CellRange]:
    sheet.next_row += 1
    ranges = []
    for item in figures.items:
        value = Style(_number_format(figures.format_of(item)), not item.is_part, align="right", rule="below")
        if figures.headline:
            value = replace(value, size=HEADLINE_SIZE, colour=colours.HEADER)
            sheet.heights[sheet.next_row] = 1.5 * HEADLINE_SIZE
        styles = [
            Style(rule="below", indent=2 * item.is_part),
            value,
            Style(colour=colours.MUTED, rule="below", indent=1),
        ]
        label = item.label.strip()
        ranges.append(CellRange(sheet.next_row, 0, [[label, item.value, item.measure or None]], styles))
        sheet.figure_rows.setdefault(label, sheet.next_row)
        sheet.next_row += 1
    sheet.ranges += ranges
    return ranges


def _place_table(sheet: SheetLayout, table: Table, sparse: bool) -> None:
    sheet.next_row += 1
    if table.title:
        _place_text(sheet, table.title, "heading")
    header, body, total = [], [], []
    for index, heading in enumerate(table.headings):
        align: Literal["left", "center", "right"] = "left" if heading.is_text else "right"
        if table.grid and index >= table.key_columns:
            align = "center"
        shown = _number_format(heading.format)
        indent = int(index > 0 and align == "left")  # or it would touch the number before it
        header.append(
            Style(
                bold=True,
                colour=colours.WHITE,
                fill=colours.HEADER,
                align=align,
                indent=indent,
                wrap=True,
                at_top=not table.grid,
            )
        )
        body.append(Style(shown, align=align, indent=indent, rule="none" if sparse else "below"))
        total.append(Style(shown, bold=True, align=align, indent=indent, rule="above"))
    row = sheet.header_rows[table] = sheet.next_row
    texts = [heading.text for heading in table.headings]
    texts = texts if table.grid else unique_headers(texts)
    lines = max(_lines(text, width) for text, width in zip(texts, sheet.widths, strict=False))
    sheet.heights[row] = LINE_PT * lines + 3
    sheet.ranges.append(CellRange(row, 0, [texts], header))
    formulas, count = table_formulas(table, row + 1), len(table.rows)
    if count:
        in_body = {place: text for place, text in formulas.items() if place[0] < count}
        sheet.ranges.append(CellRange(row + 1, 0, table.rows, body, table.fills, 1, in_body, sparse))
    sheet.next_row += 1 + count
    if table.total:
        in_total = {(0, across): text for (down, across), text in formulas.items() if down == count}
        sheet.ranges.append(CellRange(sheet.next_row, 0, [table.total], total, formulas=in_total))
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
                for column, text in enumerate(
                    (item.label, block.format_of(item).show(item.value), item.measure)
                ):
                    need(column, (1.4 if block.headline and column == 1 else 1.1) * len(text) + 3)
        elif isinstance(block, Table):
            for column, heading in enumerate(block.headings):
                two_lines = min(len(heading.text) / 2 + 4, 20)
                narrow = block.grid and column >= block.key_columns
                longest = max(map(len, [*heading.text.split(), _widest(block, column)]))
                need(
                    column,
                    max(longest + 1.5, 4) if narrow else max(1.1 * longest + 2, COLUMN_WIDTH, two_lines),
                )
    widths = [needed[column] for column in range(len(needed))]
    return widths + [COLUMN_WIDTH] * max(0, math.ceil((TEXT_WIDTH - sum(widths)) / COLUMN_WIDTH))


def _widest(table: Table, column: int) -> str:
    values = [row[column] for row in (*table.rows, *([table.total] if table.total else []))]
    numbers = [value for value in values if isinstance(value, int | float)]
    texts = [value for value in values if isinstance(value, str)]
    extremes: list[Value] = [min(numbers), max(numbers)] if numbers else []
    if table.headings[column].format.is_date:
        extremes.append(datetime(2030, 12, 28))
    return max([*texts, *map(table.headings[column].format.show, extremes)], key=len, default="")
