"""Questions put on the Review sheet of an open workbook, and its answers taken on the next click."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from meritbook.app.answers import chooser_of, gather_answers
from meritbook.errors import InputError, MeritbookError
from meritbook.excel.cells import used_cells
from meritbook.excel.connection import Target
from meritbook.excel.mapping import append_mapping_rows
from meritbook.excel.sheets import delete_own_sheets, show_pages
from meritbook.render.review_sheet import draw_drop_downs, read_choices, review_page
from meritbook.results.review import Review
from meritbook.tables.grid import Book
from meritbook.tables.stamp import is_replaceable

OWNER = "review"


def show_review(live: Any, review: Review, button: str, has_faults: bool) -> None:
    """Put the open questions on a fresh sheet. With none, there is no sheet."""
    clear_review(live)
    if review.questions:
        show_pages(live, [review_page(review, button, has_faults)], OWNER, partial(draw_drop_downs, review))


def clear_review(live: Any) -> None:
    """Take away an earlier run's Review sheet."""
    delete_own_sheets(live, OWNER)


def take_answers(
    target: Target,
    book: Book,
    problem_name: str | None,
    overrides: Mapping[str, object] | None = None,
    given: Mapping[str, int] | None = None,
) -> bool:
    """Save what is chosen on the Review sheet as Mapping rows. Returns whether the workbook has changed."""
    stamps = ((sheet.rows[0][0], sheet.name) for sheet in book.sheets if sheet.rows and sheet.rows[0])
    names = [name for first_cell, name in stamps if is_replaceable(first_cell, OWNER, name)]
    choices = target.use(lambda live: read_choices(used_cells(live.sheets(names[0])))) if names else {}
    if not choices:
        return False
    answered = gather_answers(book, problem_name, overrides, given or {}, chooser_of(choices))
    if answered.numbers == (given or {}):
        return False
    try:
        target.use(partial(append_mapping_rows, book, answered.inspection))
    except MeritbookError:
        raise
    except Exception as error:
        raise InputError(
            f"Your answers could not be saved on the Mapping sheet ({error}). "
            "If that sheet or the workbook is protected, unprotect it and click again."
        ) from error
    return True
