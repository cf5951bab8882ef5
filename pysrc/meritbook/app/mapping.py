"""The filled-in Mapping sheet that `check` offers. Adding it must not change how the input is read."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from meritbook import problems
from meritbook.app.check import Inspection
from meritbook.app.fingerprint import table_prints
from meritbook.app.inputs import read_book
from meritbook.render.mapping_sheet import write_mapping
from meritbook.tables.common import MAPPING
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.questions import MappingRow

_RANGE = re.compile(r"![A-Z]+\d+(:[A-Z]+\d+)?$")


def offered_rows(
    book: Book, inspection: Inspection, overrides: Mapping[str, object] | None = None, ranges: bool = True
) -> list[MappingRow]:
    """The rows that the book was read by; or, if they would read it otherwise, the columns with no sources.

    A row outranks every guess, so one written while a question is open could settle it unseen. Without
    `ranges`, a range is left blank: it would be fixed for good, and miss the rows that are added later.
    """
    rows = [
        row._replace(source="") if not ranges and _RANGE.search(row.source) else row
        for row in inspection.mapping_rows
    ]
    if not inspection.review.questions and _read_the_same(book, inspection, overrides, rows):
        return rows
    blank = dict.fromkeys(row._replace(source="") for row in rows if row.column)
    return [*blank, *inspection.answered]


def write_offered_mapping(
    path: Path, book: Book, inspection: Inspection, overrides: Mapping[str, object]
) -> None:
    """Write the input workbook with the Mapping sheet added; for other inputs, that sheet alone."""
    write_mapping(path, book, offered_rows(book, inspection, overrides), inspection.mapping_choices)


def _read_the_same(
    book: Book, inspection: Inspection, overrides: Mapping[str, object] | None, rows: list[MappingRow]
) -> bool:
    cells: list[list[str | None]] = [[column.header for column in MAPPING.columns]]
    cells += ([cell or None for cell in row] for row in rows)
    mapped = replace(book, sheets=[*book.sheets, Sheet(MAPPING.name, cells)])
    for finding in inspection.findings:
        inputs = read_book(problems.load(finding.problem), mapped, overrides)
        if table_prints(inputs) != table_prints(finding.inputs) or set(inputs.faults) - set(finding.faults):
            return False
    return True
