"""The Export report button: the results kept in the open workbook, as a file."""

from pathlib import Path
from typing import Any

from meritbook.app.outputs import export_stored
from meritbook.errors import InputError
from meritbook.excel import desktop
from meritbook.excel.cells import read_book
from meritbook.excel.connection import Target, status_bar
from meritbook.excel.run_lock import only_run
from meritbook.excel.sheets import own_sheets
from meritbook.problems import QUESTIONS

KINDS = ("pdf", "docx", "csv")


def export_report(target: Target, wanted: str) -> None:
    """`wanted` is a kind of file, to ask where to save it and then open it, or a full path."""
    asked = wanted.lower() in KINDS
    if not asked and not Path(wanted).is_absolute():
        raise InputError(f'Export to pdf, docx, csv or a full path, not to "{wanted}".')
    with only_run():
        problem = target.use(lambda live: _problem(live, alone=wanted.lower().endswith("csv")))
        book = target.use(read_book)
    path = desktop.ask_where_to_save(f"{book.name} report.{wanted.lower()}") if asked else Path(wanted)
    if path is None:
        return
    with status_bar(target.use(lambda live: live.app)) as show:
        show("writing the report")
        warnings = export_stored(book, str(path) if asked else wanted, problem)
    if warnings:
        desktop.tell("\n\n".join([f"Wrote {path}", *warnings]))
    if asked:
        desktop.open_file(path)


def _problem(live: Any, alone: bool) -> str | None:
    """None is all of them. A CSV file holds one: that of the sheet in view."""
    solved = [name for name in QUESTIONS if own_sheets(live, name)]
    if not solved:
        raise InputError(f'"{live.name}" holds no results to export. Solve it first.')
    if not alone or len(solved) == 1:
        return None
    in_view = live.sheets.active.name  # may be a chart sheet, which has no cells
    for name in solved:
        if in_view in own_sheets(live, name):
            return name
    raise InputError("A CSV file holds one problem's results. Go to one of its result sheets and try again.")
