"""Pages written into an open workbook.

The file renderer draws them into a scratch workbook, which Excel opens and copies from. So they look
the same as in a file, text stays text, and a sheet takes the same few calls however large it is.
No call sets a number format, which Excel would read in its own language, or lets it guess a chart's ranges.
"""

import logging
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from meritbook.errors import InputError
from meritbook.excel import native
from meritbook.excel.cells import first_cell, used_cells
from meritbook.excel.connection import Step, insist, quiet, until_done
from meritbook.excel.formulas import all_references, analyst_formulas, table_references
from meritbook.excel.names import define_names, name_tables, names_in_use
from meritbook.excel.places import work_file
from meritbook.problems import QUESTIONS
from meritbook.render import moved_cells
from meritbook.render.layout import SheetLayout, lay_out, under_former_names
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Page, Text
from meritbook.tables.stamp import is_replaceable

log = logging.getLogger(__name__)

# Draws what a page cannot say, such as links, on the XlsxWriter workbook of the laid-out sheets.
Extras = Callable[[Any, Sequence[SheetLayout]], None]


def show_pages(live: Any, pages: Sequence[Page], owner: str, extras: Extras | None = None) -> list[str]:
    """Write the pages and bring the first forward. Returns any warning about the analyst's formulas.

    Our sheets are refilled, never deleted, so formulas that point at them keep working.
    """
    ours, has_results = own_sheets(live, owner), owner in QUESTIONS
    taken = [name for name in native.tab_names(live) if name not in ours]
    own_names, taken_names = names_in_use(live, ours)
    layouts = lay_out(under_former_names(pages, ours), owner, taken, taken_names)
    unused = [name for name in _not_among(ours, layouts) if not name.startswith(moved_cells.SHEET)]
    layouts += lay_out([_emptied(name, not live.sheets(name).visible) for name in unused], owner)
    warnings, rewrites = (
        _mind_formulas(live, layouts, ours, owner, taken) if ours and has_results else ([], [])
    )
    # A copied sheet would bring its names along, beside the old ones and not in their place.
    drawn = [replace(layout, names={}, hidden=False) for layout in layouts]
    draw_extras = (lambda workbook: extras(workbook, layouts)) if extras else None
    content = workbook_bytes(drawn, draw_extras, bool(native.read(live.api, "Date1904")))
    with quiet(live.app), scratch_book(live.app, content) as scratch:
        _copy_sheets(live, scratch, layouts, ours, rewrites)
        if has_results:
            until_done(partial(define_names, live, layouts, own_names))
        until_done(lambda: live.impl.activate())  # a series' formula names sheets that the scratch has too
        for layout in layouts:
            until_done(partial(_finish, live, scratch, layout))
    for layout in layouts:
        if layout.name.casefold() in map(str.casefold, ours) and not layout.hidden:
            _reset_view(live, layout)
    bring_forward(live, layouts[0].name)
    return warnings


def own_sheets(live: Any, owner: str) -> list[str]:
    """The names of the sheets that this problem or command wrote."""
    return [sheet.name for sheet in live.sheets if is_replaceable(first_cell(sheet), owner, sheet.name)]


def delete_own_sheets(live: Any, owner: str) -> None:
    """For sheets that hold no results, so that no formula points at them."""
    for name in own_sheets(live, owner):
        with quiet(live.app):
            live.sheets(name).delete()


def bring_forward(live: Any, name: str) -> None:
    """Make a sheet the one in view, if Excel allows."""
    try:
        live.sheets(name).activate()
    except Exception:  # The sheets are written; a window that will not come forward undoes nothing.
        log.exception("Could not show %s", name)


@contextmanager
def scratch_book(app: Any, content: bytes) -> Iterator[Any]:
    """These bytes as a workbook that is open in Excel, to copy from."""
    path = work_file(f"meritbook-{uuid.uuid4().hex[:8]}.xlsx")
    path.write_bytes(content)
    try:
        scratch = app.books.open(path, update_links=False, read_only=True, add_to_mru=False)
        try:
            yield scratch
        finally:
            insist(scratch.close)
    finally:
        with suppress(OSError):
            path.unlink()


def append_sheet(live: Any, source: Any) -> Any:
    """A whole copy brings what cells do not: frozen panes, tab colour, print set-up, no gridlines."""
    return source.copy(after=list(live.sheets)[-1])


def _not_among(names: Sequence[str], layouts: Sequence[SheetLayout]) -> list[str]:
    used = {layout.name.casefold() for layout in layouts}
    return [name for name in names if name.casefold() not in used]


def _mind_formulas(
    live: Any, layouts: list[SheetLayout], ours: Sequence[str], owner: str, taken: Sequence[str]
) -> tuple[list[str], list[Step]]:
    """Flag formulas whose cells move. Returns the warning, and the steps that keep references to Tables."""
    in_cells = analyst_formulas(live)
    formulas = all_references(live, in_cells)
    tables = [table.name for name in ours for table in live.sheets(name).tables]
    old_rows = {name: used_cells(live.sheets(name)) for name in moved_cells.sheets_read(formulas, ours)}
    warnings = moved_cells.flag_moved_cells(layouts, formulas, old_rows, tables, owner, taken)
    return warnings, table_references(live, in_cells, tables)


def _copy_sheets(
    live: Any, scratch: Any, layouts: Sequence[SheetLayout], ours: Sequence[str], rewrites: Sequence[Step]
) -> None:
    old_names = {name.casefold(): name for name in ours}
    for layout in layouts:
        if layout.name.casefold() not in old_names:
            append_sheet(live, scratch.sheets(layout.name))
    # From here the analyst's formulas are broken until the last step, so no step gives up on a busy Excel.
    repairs: list[Step] = [*(partial(name_tables, live, layout) for layout in layouts), *rewrites]
    with ExitStack() as afterwards:  # each of these is done even if another fails
        for step in reversed(repairs):
            afterwards.callback(until_done, step)
        for name in _not_among(ours, layouts):  # a list of moved cells that is no longer needed
            until_done(partial(_delete, live, name))
        for layout in layouts:
            if old_name := old_names.get(layout.name.casefold()):
                until_done(partial(_refill, live, old_name, scratch, layout))


def _delete(live: Any, name: str) -> None:
    if name in native.tab_names(live):  # an attempt that Excel cut short may have done it
        live.sheets(name).delete()


def _refill(live: Any, old_name: str, scratch: Any, layout: SheetLayout) -> None:
    sheet = live.sheets(old_name)
    # Under a filter, Excel would clear only the rows in view.
    for table in sheet.tables:
        table.show_autofilter = False
    if native.read(sheet.api, "AutoFilterMode"):
        native.write(sheet.api, "AutoFilterMode", False)
    for _ in range(len(sheet.charts)):
        next(iter(sheet.charts)).delete()
    # Clearing takes the stamp too. Without it the next run would take the sheet for the analyst's.
    stamp = layout.ranges[0].values[0][0]
    sheet.clear()
    try:
        scratch.sheets(layout.name).cells.copy(sheet.range("A1"))
    except BaseException:
        insist(partial(setattr, sheet.range("A1"), "raw_value", stamp))
        raise
    if old_name != layout.name:
        sheet.name = layout.name


def _finish(live: Any, scratch: Any, layout: SheetLayout) -> None:
    """A copied chart still reads the scratch workbook. Each series is told to read this one."""
    sheet = live.sheets(layout.name)
    if layout.charts:
        drawn, copies = list(scratch.sheets(layout.name).charts), list(sheet.charts)
        if len(copies) != len(drawn):
            raise InputError(f'Excel did not copy the charts of "{layout.name}".')
        for chart, copy in zip(drawn, copies, strict=True):
            for series, copied in zip(chart.series, copy.series, strict=True):
                native.write(copied.api, "Formula", native.read(series.api, "Formula"))
    sheet.visible = not layout.hidden


def _reset_view(live: Any, layout: SheetLayout) -> None:
    """Scroll a refilled sheet to its top, and freeze the panes where its header now is."""
    rows, columns = layout.frozen or (0, 0)
    settings = [("FreezePanes", False), ("ScrollRow", 1), ("ScrollColumn", 1)]
    settings += [("SplitRow", rows), ("SplitColumn", columns), ("FreezePanes", True)] if layout.frozen else []
    try:
        live.sheets(layout.name).impl.activate()
        window = native.first_window(live)
        for name, value in settings:
            native.write(window, name, value)
    except Exception:  # The sheet is right without this.
        log.exception("Could not reset the view of %s", layout.name)


def _emptied(name: str, hidden: bool) -> Page:
    note = "The last run had nothing for this sheet. Delete it unless your formulas point at it."
    return Page(name, name, [Text(note, "note")], hidden=hidden)
