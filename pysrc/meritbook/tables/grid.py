"""Cells as they come from a file, a data frame or an open workbook, before any meaning."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell with no usable value: an error, or a formula that was never calculated."""

    reason: str  # completes "the cell holds ..."


class Percent(float):
    """A number that its cell shows as a percentage, so it is a share already: 0.1 for 10%."""

    __slots__ = ()


@dataclass
class Sheet:
    """Values by row from A1: None, text, numbers, booleans, dates, times or `Unreadable`.

    Rows may differ in length.
    """

    name: str
    rows: list[list[Any]]
    file: str = ""  # the file's name without its extension, which may say what the sheet holds
    separator: str = ""  # of a CSV file
    guessed_encoding: str = ""  # of a CSV file that is not Unicode
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # first and last (row, column)


@dataclass
class Book:
    name: str
    sheets: list[Sheet]
    # Defined names and Excel Tables (header included), each as `Sheet!$A$1:$C$9`.
    names: dict[str, str] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
