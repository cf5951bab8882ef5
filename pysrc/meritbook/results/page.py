"""What the user sees, as plain data. Every renderer draws these and nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal

Value = str | float | int | None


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

    def show(self, value: Value) -> str:
        """The value as a sheet would show it."""
        if value is None or isinstance(value, str) or self is Format.TEXT:
            return "" if value is None else str(value)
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
    """One key figure, with its label and unit of measure."""

    label: str
    value: Value
    format: Format = Format.WHOLE
    measure: str = ""


@dataclass
class Figures:
    """Key figures, one to a line."""

    items: list[Figure]


@dataclass
class Heading:
    """A column's header, and how the values under it show."""

    text: str
    format: Format = Format.WHOLE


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


@dataclass
class Series:
    """How one column of a chart's table is drawn."""

    colour: str
    # Columns, bars and areas stack. Bars are horizontal and mix with nothing else.
    kind: Literal["column", "bar", "area", "line", "dashed", "hidden bar"] = "column"


@dataclass
class Chart:
    """Drawn from `data`: its first column is x, and the next ones are `series`, in order.

    The table may stand on any page. If it stands on none, a workbook gets it on a sheet of chart data.
    """

    title: str
    data: Table
    series: list[Series]
    x_title: str = ""
    y_title: str = ""
    numeric_x: bool = False  # lines through (x, y) points; a None breaks a line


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
