"""The Check inputs button: how the open workbook is read, and a Mapping sheet to correct that."""

from functools import partial
from typing import Any

from meritbook.app.check import Inspection, inspect_book
from meritbook.excel.cells import read_book
from meritbook.excel.connection import Target, status_bar
from meritbook.excel.faults import show_faults
from meritbook.excel.mapping import offer_mapping
from meritbook.excel.review import show_review, take_answers
from meritbook.excel.run_lock import only_run
from meritbook.excel.sheets import show_pages
from meritbook.results.page import Text


def check_inputs(target: Target) -> None:
    """Take any answers, then write the Check sheet, and the Faults and Review sheets if they are needed."""
    with only_run(), status_bar(target.use(lambda live: live.app)) as show:
        show("checking the inputs")
        book = target.use(read_book)
        if take_answers(target, book, None):
            book = target.use(read_book)
        inspection = inspect_book(book)
        target.use(partial(offer_mapping, book, inspection))
        target.use(partial(_show, inspection))


def _show(inspection: Inspection, live: Any) -> None:
    faults = inspection.review.other_faults(inspection.faults)
    show_faults(live, "Faults in the input", [Text("Click a cell's name to go to it.", "lead")], faults)
    show_pages(live, [inspection.page()], "check")
    show_review(live, inspection.review, "Check inputs or a problem's button", bool(faults))
