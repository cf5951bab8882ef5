"""Tables after reading: typed values in our measures, each still tied to its cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from meritbook.errors import Cell, Fault, InputError
from meritbook.tables.declare import Column, Schema, TableSpec
from meritbook.tables.questions import LeftOut, MappingRow, Question

MAX_FAULTS_LISTED = 200


def label_text(label: object) -> str:
    """A row's or a period's label as messages and results show it."""
    return f"{label:%Y-%m-%d %H:%M}" if isinstance(label, datetime) else str(label)


@dataclass
class Field:
    """One column as read. A blank or faulty cell is None."""

    values: list[Any]
    cells: Sequence[Cell | None]


@dataclass
class Table:
    """One of a problem's tables, column by column."""

    spec: TableSpec
    size: int = 0
    fields: dict[str, Field] = field(default_factory=dict)  # by column key; only those present
    series: dict[str, Field] = field(default_factory=dict)  # by the unit's, store's or zone's name
    faulty_rows: set[int] = field(default_factory=set)
    header_cell: Cell | None = None

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, index) for index in range(self.size))

    def values(self, key: str) -> list[Any]:
        """A whole column, with blanks at their default."""
        default = self.spec.column(key).default
        if key not in self.fields:
            return [default] * self.size
        return [default if value is None else value for value in self.fields[key].values]

    def has(self, key: str) -> bool:
        """Whether any cell of the column is filled."""
        return key in self.fields and any(value is not None for value in self.fields[key].values)


@dataclass(frozen=True, slots=True)
class Row:
    """One row of a table, whose values are asked for by column key."""

    table: Table
    index: int

    def __getitem__(self, key: str) -> Any:
        """The value, or the column's default."""
        if self.has(key):
            return self.table.fields[key].values[self.index]
        return self.table.spec.column(key).default

    def has(self, key: str) -> bool:
        return key in self.table.fields and self.table.fields[key].values[self.index] is not None

    @property
    def faulty(self) -> bool:
        """The reader has reported a cell of this row, so its values may be missing."""
        return self.index in self.table.faulty_rows

    @property
    def label(self) -> str:
        key = self.table.spec.label
        return label_text(self[key]) if key and self.has(key) else ""

    def cell(self, key: str) -> Cell | None:
        """The value's cell, or the row's first if the column is absent."""
        found = self.table.fields.get(key) or self.table.series.get(key)
        found = found or next(iter(self.table.fields.values()), None)
        return found.cells[self.index] if found else None

    def fault(self, key: str, text: str) -> Fault:
        return Fault(f"{self.label}: {text}" if self.label else text, self.cell(key))


@dataclass
class Settings:
    """A problem's settings: those that were given, and the defaults of the rest."""

    declared: tuple[Column, ...]
    given: dict[str, Any] = field(default_factory=dict)  # by key
    cells: dict[str, Cell] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Any:
        if key in self.given:
            return self.given[key]
        return next(setting.default for setting in self.declared if setting.key == key)

    def has(self, key: str) -> bool:
        return key in self.given

    def fault(self, key: str, text: str) -> Fault:
        return Fault(text, self.cells.get(key))


@dataclass(frozen=True)
class Reading:
    """Where one column came from. `column` is blank for one of the analyst's that was not used."""

    table: str
    column: str
    header: str
    place: str
    note: str = ""


@dataclass
class Inputs:
    """Every declared table (empty if absent), the settings, and what the reader has to say."""

    schema: Schema
    tables: dict[str, Table]
    settings: Settings
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)  # still open; each is among the faults too
    left_out: list[LeftOut] = field(default_factory=list)
    mapping: list[MappingRow] = field(default_factory=list)  # all the rows that the tables were read by
    answered: list[MappingRow] = field(default_factory=list)  # the rows that the answers stand for
    answered_ids: list[str] = field(default_factory=list)
    load_labels: list[str] = field(default_factory=list)  # of all its rows, if start or end cut some off
    month_first: bool | None = None  # the order of Load's dates, if they show one
    periods_before_start: int = 0  # rows of Load that the start setting cut off
    earlier: Any = None  # the result that this run carries on from; the reader never sets it

    def __getitem__(self, table: str) -> Table:
        return self.tables[table]

    @property
    def leading(self) -> str:
        """The name of the table whose rows are the periods: Load, or what stands in for it."""
        name = "Load"
        if name in self.tables and not self[name] and not self[name].spec.required:
            return dict(self.schema.stand_ins).get(name, name)
        return name

    def raise_faults(self) -> None:
        """Call once a problem has added its own faults to the reader's, so all show at once."""
        faults = list(dict.fromkeys(self.faults))
        if len(faults) > MAX_FAULTS_LISTED:
            rest = len(faults) - MAX_FAULTS_LISTED
            faults[MAX_FAULTS_LISTED:] = [Fault(f"{rest:,} more faults are not listed.")]
        if faults:
            raise InputError(*faults)
