"""How a problem declares its tables, columns and settings.

The reader, the checks, the templates and the manual's reference all come from these declarations.
"""

from dataclasses import dataclass
from enum import Enum


class Kind(Enum):
    """What a column's cells may hold."""

    NUMBER = "number"
    WHOLE = "whole number"
    SHARE = "share"  # 0.1 or 10%
    YES_NO = "yes or no"
    TEXT = "text"
    WORD = "word"  # one of the column's `words`
    PERIOD = "label or timestamp"  # read as text, or as the datetime at which the period begins


@dataclass(frozen=True)
class Column:
    """A column of a table, or a row of Settings."""

    key: str  # its name in code, with the measure: `min_up_h`
    name: str
    measure: str = ""
    help: str = ""
    kind: Kind = Kind.NUMBER
    default: object = None
    required: bool = False
    low: float | None = None
    high: float | None = None
    above: float | None = None  # a lower limit that is itself not allowed
    words: tuple[str, ...] = ()  # for a numeric kind, allowed in place of a number
    spellings: tuple[str, ...] = ()
    money: bool = False  # so that `k$` or `thousands` in a header can be converted
    # A spelling shared with another column means this one only if the column with this key is there.
    beside: str | None = None
    # What the table is about: it may stand in a longer header, or fill a day-by-hour grid.
    main: bool = False
    # Where a header gives no measure, a value below this shows that the measure is not ours.
    least_plausible: float | None = None
    or_percent: bool = False  # a figure written with % is allowed too, and is kept as text: "8%"
    # It shares its name with others, and a header means it only if the header's measure is of its kind.
    told_by_measure: bool = False
    deferred: bool = False  # text that is parsed later, as a value of some other column
    ignored: bool = False  # known so that a workbook can serve another problem too; never asked about
    or_date: bool = False  # a date may stand in place of the number; 13/01/2031 and the like stay text
    acts_on_reading: bool = False  # a setting that changes the tables, so a scenario must read them again
    former_default: str = ""  # what an earlier release called this default, which fingerprints keep

    @property
    def header(self) -> str:
        return f"{self.name} ({self.measure})" if self.measure else self.name


@dataclass(frozen=True)
class Series:
    """One further column for each name that other tables hold: per unit, store or zone."""

    column: Column
    named_by: tuple[tuple[str, str], ...]  # (table name, column key)
    holds_until_next: bool = False  # a row coarser than Load also covers any gap after it
    only_with: tuple[
        tuple[str, str], ...
    ] = ()  # a row of such a table gives names only if it fills that column


@dataclass(frozen=True)
class TableSpec:
    """A table's name, its columns and how its rows are named."""

    name: str
    help: str
    columns: tuple[Column, ...]
    required: bool = False
    label: str | None = None  # key of the column that names a row in messages
    unique: bool = False  # no two rows may share a label
    series: Series | None = None
    spellings: tuple[str, ...] = ()
    # Other tables have its name or its headers too, so it is taken only where both suit it.
    only_by_name: bool = False

    def column(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)


@dataclass(frozen=True)
class Schema:
    """All that one problem reads."""

    tables: tuple[TableSpec, ...]
    settings: tuple[Column, ...]
    # Pairs of tables: the first, though required, may be left out if the second has rows.
    stand_ins: tuple[tuple[str, str], ...] = ()
