"""The Check inputs button: how the open workbook is read, and a Mapping sheet to correct that."""

import re
from functools import partial
from typing import Any

from meritbook.app.check import Inspection, inspect_book
from meritbook.excel.cells import read_book
from meritbook.excel.connection import Target, quiet, status_bar
from meritbook.excel.faults import clear_faults, show_faults
from meritbook.excel.sheets import append_sheet, scratch_book, show_pages
from meritbook.excel.turn import only_run
from meritbook.render.mapping_sheet import draw_mapping
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Text
from meritbook.tables.common import MAPPING
from meritbook.tables.grid import Book
from meritbook.words import plain

_RANGE = re.compile(r"![A-Z]+\d+(:[A-Z]+\d+)?$")


def check_inputs(target: Target) -> None:
    with only_run(), status_bar(target.use(lambda live: live.app)) as show:
        show("checking the inputs")
        book = target.use(read_book)
        inspection = inspect_book(book)
        if inspection.mapping_rows and not _has_mapping(book):
            target.use(partial(_add_mapping, inspection))
        target.use(partial(_show, inspection))


def _show(inspection: Inspection, live: Any) -> None:
    if inspection.faults:
        lead = Text("Click a cell's name to go to it.", "lead")
        show_faults(live, "Faults in the input", [lead], inspection.faults)
    else:
        clear_faults(live)
    show_pages(live, [inspection.page()], "check")


def _has_mapping(book: Book) -> bool:
    """The analyst's own is never replaced, whatever its sheet is called."""
    header = {plain(column.header) for column in MAPPING.columns}
    return any(
        plain(sheet.name) == plain(MAPPING.name)
        or any(header <= {plain(value) for value in row if isinstance(value, str)} for row in sheet.rows)
        for sheet in book.sheets
    )


def _add_mapping(inspection: Inspection, live: Any) -> None:
    # A range would be fixed for good, and leave out the rows that are added later.
    rows = [[*place, "" if _RANGE.search(source) else source] for *place, source in inspection.mapping_rows]
    content = workbook_bytes([], partial(draw_mapping, rows=rows, choices=inspection.mapping_choices))
    with quiet(live.app), scratch_book(live.app, content) as scratch:
        append_sheet(live, scratch.sheets(MAPPING.name))
