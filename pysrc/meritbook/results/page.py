"""What the user sees, as plain data. Every renderer draws these and nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum
from typing import Literal

Value = str | float | int | datetime | None


_DATE_PATTERNS = {
    "DATE_TIME": "{0:%Y-%m-%d %H:%M}",
    "DATE": "{0.day} {0:%b %Y}",
    "MONTH": "{0:%b %Y}",
    "DAY": "{0.day} {0:%b}",
    "DAY_TIME": "{0.day} {0:%b %H:%M}",
    "TIME": "{0:%H:%M}",
}


class Format(Enum):
    """How a value shows, as an Excel number format."""

    TEXT = "@"
    PLAIN = "0"  # years and periods: no thousands mark
    WHOLE = "#,##0"
    TENTHS = "#,##0.0"
    HUNDREDTHS = "#,##0.00"
    FINE = "#,##0.0000"
    PERCENT = "0.0%"
    FINE_PERCENT = "0.000%"
    MILLIONS = '#,##0.00,," million"'
    MANY_MILLIONS = '#,##0.0,," million"'
    BILLIONS = '#,##0.00,,," billion"'
    DATE_TIME = "yyyy-mm-dd hh:mm"
    DATE = "d mmm yyyy"
    MONTH = "mmm yyyy"
    DAY = "d mmm"
    DAY_TIME = "d mmm hh:mm"
    TIME = "hh:mm"

    @property
    def is_date(self) -> bool:
        return self.name in _DATE_PATTERNS

    def for_headline(self, value: Value) -> "Format":
        """This format, or millions or billions for a number that large."""
        if self not in (Format.WHOLE, Format.TENTHS, Format.HUNDREDTHS) or not isinstance(value, int | float):
            return self
        scales = ((999.95e6, Format.BILLIONS), (99.995e6, Format.MANY_MILLIONS), (1e6, Format.MILLIONS))
        return next((shown for least, shown in scales if abs(value) >= least), self)

    def show(self, value: Value) -> str:
        """The value as a sheet would show it."""
        if isinstance(value, datetime):
            return _DATE_PATTERNS.get(self.name, _DATE_PATTERNS["DATE_TIME"]).format(value)
        if value is None or isinstance(value, str) or self is Format.TEXT or self.is_date:
            return "" if value is None else str(value)
        if self in (Format.MILLIONS, Format.MANY_MILLIONS):
            return f"{value / 1e6:z,.{2 if self is Format.MILLIONS else 1}f} million"
        if self is Format.BILLIONS:
            return f"{value / 1e9:z,.2f} billion"
        decimals = self.value.partition(".")[2].count("0")
        marks = "," if "," in self.value else ""
        return f"{value:z{marks}.{decimals}{'%' if '%' in self.value else 'f'}}"


@dataclass
class Text:
    """A paragraph."""

    text: str
    style: Literal["lead", "heading", "body", "note"] = "body"  # lead: the answer in a sentence


@dataclass
class Figure:
    """One key figure, with its label and unit of measure.

    Those whose labels begin with a space are parts of the one above, whose cell then sums them.
    """

    label: str
    value: Value
    format: Format = Format.WHOLE
    measure: str = ""
    # On a problem's first page its cell gets a defined name, made of this or else of the label.
    name: str = ""
    formula: str = ""  # how other figures of the page give the value: "{Total cost}/{Energy served}"

    @property
    def is_part(self) -> bool:
        return self.label.startswith(" ")


@dataclass
class Figures:
    """Key figures, one to a line. The four or five of a `headline` are larger, and rounded to millions."""

    items: list[Figure]
    headline: bool = False

    def format_of(self, item: Figure) -> Format:
        return item.format.for_headline(item.value) if self.headline else item.format


@dataclass
class Heading:
    """A column's header, and how the values under it show.

    A formula says how a sheet works out the values that the rows hold, and never has users' text in it.
    `{2}` is this row's cell in column 2, counted from 0; `{2:all}` is that column; `{2:total}` is its total.
    """

    text: str
    format: Format = Format.WHOLE
    formula: str = ""  # such as "{5}/{4}" or "SUM({1}:{3})"
    total_formula: str = ""  # needed only if the total is neither the column's sum nor its `formula`

    @property
    def is_text(self) -> bool:
        """Whether its values are labels, which stand at the left."""
        return self.format is Format.TEXT or self.format.is_date


@dataclass(eq=False)
class Table:
    """Rows of values under headings. Two tables are equal only if they are the same object."""

    title: str
    headings: list[Heading]
    rows: Sequence[Sequence[Value]]
    total: Sequence[Value] | None = None
    key_columns: int = 1  # frozen on a sheet, repeated when a report splits the table
    fills: dict[tuple[int, int], str] = field(default_factory=dict)  # (row, column) to "#RRGGBB"
    grid: bool = False  # narrow, centred columns after the keys: a commitment or Gantt grid
    name: str = ""  # of its Excel Table, where the sheet's name and the title will not do


@dataclass
class Series:
    """How one column of a chart's table is drawn."""

    colour: str
    # Columns, bars and areas stack. Bars are horizontal and mix with nothing else.
    # A mark has one value, and is an upright line of that height with the series' name on top.
    kind: Literal["column", "bar", "area", "line", "dashed", "hidden bar", "mark"] = "column"


@dataclass
class Chart:
    """Drawn from `data`: its first column is x, and the next ones are `series`, in order.

    The table may stand on any page. If it stands on none, a workbook gets it on a sheet of chart data.
    Dates in its first column make a time axis. Dates in a hidden bar, with bars in days, make a Gantt chart.
    """

    title: str
    data: Table
    series: list[Series]
    x_title: str = ""
    y_title: str = ""
    numeric_x: bool = False  # lines through (x, y) points; a None breaks a line
    label_every: int = 0  # categories from one label to the next; 0 leaves it to the renderer

    @property
    def is_horizontal(self) -> bool:
        return any(series.kind in ("bar", "hidden bar") for series in self.series)


Block = Text | Figures | Table | Chart


@dataclass
class Page:
    """One sheet, or one section of a report.

    A problem's first page is its summary: a lead, the key figures, then the main chart.
    """

    name: str  # the sheet's name
    title: str
    blocks: list[Block]
    # "sheets": detail too long for a report. "report": the same facts arranged for paper.
    shown_in: Literal["both", "sheets", "report"] = "both"
    hidden: bool = False
    former_name: str = ""  # of its sheet in an earlier release, which a workbook that has that sheet keeps
    period: str = ""  # on the summary: the time that the results cover, for a report's first page
