"""Cells as they come from a file, a data frame or an open workbook, before any meaning."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from meritbook.errors import Cell, Fault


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
    hidden_rows: set[int] = field(default_factory=set)  # by a filter or by hand
    struck: set[tuple[int, int]] = field(default_factory=set)  # (row, column) of struck-through cells
    # For a sheet translated from a known format: the cell of the user's file behind a row and column.
    origin: Callable[[int, int], Cell] | None = None


@dataclass
class Book:
    """All the sheets of one input."""

    name: str
    sheets: list[Sheet]
    # Defined names and Excel Tables (header included), each as `Sheet!$A$1:$C$9`.
    names: dict[str, str] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    # What a known format holds and is not used, as (source, reason), and the notes on reading it.
    left_out: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)  # found while translating it
    # Each file as it stood just before it was read, to tell later whether it has been saved since.
    stats: dict[Path, os.stat_result] = field(default_factory=dict, compare=False)
    folder: Path | None = None  # of an open workbook, for the files that its settings name
