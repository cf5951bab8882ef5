"""Pages written into an open workbook.

The file renderer draws them into a scratch workbook, which Excel opens and copies from. So they look
the same as in a file, text stays text, and a sheet takes the same few calls however large it is.
"""

import logging
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from meritbook.excel.cells import first_cell
from meritbook.excel.charts import add_chart
from meritbook.excel.connection import insist, quiet
from meritbook.excel.places import work_file
from meritbook.render.layout import SheetLayout, lay_out
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Page, Text
from meritbook.tables.stamp import is_replaceable

log = logging.getLogger(__name__)

# Draws what a page cannot say, such as links, on the XlsxWriter workbook of the laid-out sheets.
Extras = Callable[[Any, Sequence[SheetLayout]], None]


def show_pages(live: Any, pages: Sequence[Page], owner: str, extras: Extras | None = None) -> None:
    """Our sheets are refilled, never deleted, so formulas that point at them keep working."""
    ours = own_sheets(live, owner)
    taken = [name for name in sheet_names(live) if name not in ours]
    layouts = lay_out(pages, owner, taken)
    used = {layout.name.casefold() for layout in layouts}
    unused = [name for name in ours if name.casefold() not in used]
    layouts += lay_out([_emptied(name, not live.sheets(name).visible) for name in unused], owner)
    bare = [replace(layout, charts=[], hidden=False) for layout in layouts]
    content = workbook_bytes(bare, (lambda workbook: extras(workbook, layouts)) if extras else None)
    with quiet(live.app):
        with scratch_book(live.app, content) as scratch:
            for layout in layouts:
                _fill(live, scratch.sheets(layout.name), layout, ours)
        for layout in layouts:
            for placed in layout.charts:
                add_chart(live, live.sheets(layout.name), placed)
    bring_forward(live, layouts[0].name)


def sheet_names(live: Any) -> list[str]:
    """In the order of their tabs."""
    return [sheet.name for sheet in live.sheets]


def own_sheets(live: Any, owner: str) -> list[str]:
    """The names of the sheets that this problem or command wrote."""
    return [sheet.name for sheet in live.sheets if is_replaceable(first_cell(sheet), owner, sheet.name)]


def delete_own_sheets(live: Any, owner: str) -> None:
    """For sheets that hold no results, so that no formula points at them."""
    for name in own_sheets(live, owner):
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
    return source.copy(after=live.sheets(sheet_names(live)[-1]))


def _fill(live: Any, source: Any, layout: SheetLayout, ours: Sequence[str]) -> None:
    old_name = next((name for name in ours if name.casefold() == layout.name.casefold()), None)
    if old_name is None:
        sheet = append_sheet(live, source)
    else:
        sheet = live.sheets(old_name)
        for _ in range(len(sheet.charts)):
            sheet.charts(1).delete()
        # Clearing takes the stamp too. Without it the next run would take the sheet for the analyst's.
        stamp = layout.ranges[0].values[0][0]
        try:
            sheet.clear()
            source.cells.copy(sheet.range("A1"))
        except BaseException:
            insist(partial(setattr, sheet.range("A1"), "raw_value", stamp))
            raise
        if old_name != layout.name:
            sheet.name = layout.name
    sheet.visible = not layout.hidden


def _emptied(name: str, hidden: bool) -> Page:
    note = "The last run had nothing for this sheet. Delete it unless your formulas point at it."
    return Page(name, name, [Text(note, "note")], hidden=hidden)
