"""The Mapping sheet of an open workbook: added if there is none, and extended with answers."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from meritbook.app.check import Inspection
from meritbook.app.mapping import offered_rows
from meritbook.excel.connection import quiet
from meritbook.excel.sheets import append_sheet, scratch_book
from meritbook.render.mapping_sheet import draw_mapping
from meritbook.render.xlsx import workbook_bytes
from meritbook.tables.common import MAPPING
from meritbook.tables.grid import Book, Sheet
from meritbook.words import plain

_HEADERS = [plain(column.header) for column in MAPPING.columns]


def offer_mapping(book: Book, inspection: Inspection, live: Any) -> None:
    """Add a filled-in Mapping sheet, unless the analyst has one, whatever its sheet is called."""
    if inspection.mapping_rows and not any(map(_holds_mapping, book.sheets)):
        _add_sheet(live, offered_rows(book, inspection, ranges=False), inspection.mapping_choices)


def append_mapping_rows(book: Book, inspection: Inspection, live: Any) -> None:
    """Write the answers' rows below the last Mapping table, or on a new sheet if there is no room there."""
    rows, last = inspection.answered, next(filter(_holds_mapping, reversed(book.sheets)), None)
    free_row = last and _first_free_row(last)
    if not (last and free_row):
        _add_sheet(live, rows, inspection.mapping_choices)
        return
    # Copied rather than assigned, since Excel would take an assigned `=A/B` or `1-2` for a formula or a date.
    content = workbook_bytes([], partial(_draw_rows, rows))
    with quiet(live.app), scratch_book(live.app, content) as scratch:
        source = scratch.sheets(MAPPING.name).range(f"A1:C{len(rows)}")
        source.copy(live.sheets(last.name).range(f"A{free_row + 1}"))


def _holds_mapping(sheet: Sheet) -> bool:
    texts = ({plain(value) for value in row if isinstance(value, str)} for row in sheet.rows)
    return plain(sheet.name) == plain(MAPPING.name) or any(row.issuperset(_HEADERS) for row in texts)


def _first_free_row(sheet: Sheet) -> int | None:
    """Counted from 0. None unless columns A to C hold one Mapping table, from row 1, and nothing else."""
    filled = [at for at, row in enumerate(sheet.rows) if any(value is not None for value in row[:3])]
    alone = bool(filled) and filled[-1] == len(filled) - 1
    return len(filled) if alone and list(map(plain, sheet.rows[0][:3])) == _HEADERS else None


def _add_sheet(live: Any, rows: Sequence[Sequence[str]], choices: Sequence[str]) -> None:
    """Excel numbers the sheet if its name is taken."""
    content = workbook_bytes([], partial(draw_mapping, rows=rows, choices=choices))
    with quiet(live.app), scratch_book(live.app, content) as scratch:
        append_sheet(live, scratch.sheets(MAPPING.name))


def _draw_rows(rows: Sequence[Sequence[str]], workbook: Any) -> None:
    sheet, text = workbook.add_worksheet(MAPPING.name), workbook.add_format({"num_format": "@"})
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            if value:
                sheet.write_string(down, across, value, text)
