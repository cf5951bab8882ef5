"""Cells as they come from a file, a data frame or an open workbook, before any meaning."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell with no usable value: an error, or a formula that was never calculated."""

    reason: str  # completes "the cell holds ..."


@dataclass
class Sheet:
    """Values by row from A1: None, text, numbers, booleans, dates, times or `Unreadable`.

    Rows may differ in length.
    """

    name: str
    rows: list[list[Any]]


@dataclass
class Book:
    name: str
    sheets: list[Sheet]
    # Defined names and Excel Tables (header included), each as `Sheet!$A$1:$C$9`.
    names: dict[str, str] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
