"""The Check inputs button: how the open workbook is read, and a Mapping sheet to correct that."""

import re
from functools import partial
from typing import Any

from meritbook.errors import column_letters
from meritbook.excel.cells import read_book
from meritbook.excel.connection import Target, quiet, status_bar
from meritbook.excel.faults import clear_faults, show_faults
from meritbook.excel.sheets import append_sheet, scratch_book, show_pages
from meritbook.excel.turn import only_run
from meritbook.inspection import Inspection, inspect_book
from meritbook.render import colours
from meritbook.render.page import Text
from meritbook.render.xlsx import workbook_bytes
from meritbook.tables.common import MAPPING
from meritbook.tables.grid import Book
from meritbook.words import plain

_RANGE = re.compile(r"![A-Z]+\d+(:[A-Z]+\d+)?$")
_SOURCE, _CHOICES = 2, 7  # columns; a drop-down's own text holds only 255 characters, so it lists cells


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
    show_pages(live, inspection.pages, "check")


def _has_mapping(book: Book) -> bool:
    """The analyst's own is never replaced, whatever its sheet is called."""
    header = {plain(column.header) for column in MAPPING.columns}
    return any(
        plain(sheet.name) == plain(MAPPING.name)
        or any(header <= {plain(value) for value in row if isinstance(value, str)} for row in sheet.rows)
        for sheet in book.sheets
    )


def _add_mapping(inspection: Inspection, live: Any) -> None:
    content = workbook_bytes([], partial(_draw_mapping, inspection))
    with quiet(live.app), scratch_book(live.app, content) as scratch:
        append_sheet(live, scratch.sheets(MAPPING.name))


def _draw_mapping(inspection: Inspection, workbook: Any) -> None:
    sheet = workbook.add_worksheet(MAPPING.name)
    sheet.set_tab_color(colours.ORANGE)
    sheet.set_column(0, _SOURCE, 34, workbook.add_format({"num_format": "@"}))
    header = workbook.add_format({"bold": True, "bottom": 1, "bg_color": colours.tint(colours.ORANGE, 0.2)})
    sheet.write_row(0, 0, [column.header for column in MAPPING.columns], header)
    sheet.freeze_panes(1, 0)
    for down, (table, column, source) in enumerate(inspection.mapping_rows, start=1):
        # A range would be fixed for good, and leave out the rows that are added later.
        sheet.write_row(down, 0, [table, column, "" if _RANGE.search(source) else source])
    sheet.write_column(0, _CHOICES, inspection.mapping_choices)
    sheet.set_column(_CHOICES, _CHOICES, None, None, {"hidden": True})
    letter = column_letters(_CHOICES)
    drop_down = {
        "validate": "list",
        "source": f"=${letter}$1:${letter}${len(inspection.mapping_choices)}",
        "show_error": False,
        "input_message": "Pick your header, or type a range or a defined name. Blank leaves it to Meritbook.",
    }
    sheet.data_validation(1, _SOURCE, len(inspection.mapping_rows), _SOURCE, drop_down)
