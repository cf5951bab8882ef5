"""The Next day, Plan again from and Why? buttons."""

from pathlib import Path
from typing import Any

from meritbook import problems
from meritbook.app.follow_ups import DAILY, WHY, follow_ups_of, next_day, open_earlier, plan_again, run_why
from meritbook.app.run import Options, watched
from meritbook.app.stored import stale_inputs, stored_earlier
from meritbook.errors import Infeasible, InputError
from meritbook.excel.cells import first_cell, read_book, used_cells
from meritbook.excel.connection import Target, status_bar
from meritbook.excel.run_lock import cancel_asked, only_run
from meritbook.excel.sheets import show_pages
from meritbook.problems.common.follow_ups import Overrides
from meritbook.results.page import Page, Text
from meritbook.solver.control import Watch
from meritbook.tables.stamp import is_replaceable
from meritbook.words import listing

SELECT = "Select one unit's cell in one period, on the Unit commitment or Dispatch sheet, then click Why?"


def carry_on(target: Target, is_next_day: bool, detail: str) -> tuple[str, Overrides, Options]:
    """What to solve for Next day, whose `detail` may be a result's path, or for Plan again from a moment."""
    problem, book = problems.load(DAILY), target.use(read_book)
    is_own = not (is_next_day and detail)
    earlier = stored_earlier(problem, book) if is_own else open_earlier(problem, Path(detail))
    answers = earlier.answers if is_own else {}
    overrides = (
        next_day(problem, book, earlier, answers) if is_next_day else plan_again(problem, earlier, detail)
    )
    return DAILY, overrides, Options(answers, after=earlier)


def ask_why(target: Target, selected: str) -> None:
    """Write the answer on the Why sheet. `selected` is a row and a column from 1, and a sheet's name."""
    problem, watch = problems.load(DAILY), Watch()
    with only_run(), status_bar(target.use(lambda live: live.app)) as show:
        show("reading the workbook")
        book = target.use(read_book)
        plan = stored_earlier(problem, book)
        row, column, sheet = selected.split(",", 2) if selected else ("1", "1", "")
        rows = target.use(lambda live: _result_cells(live, sheet))
        query = follow_ups_of(problem).query_at(plan, rows, int(row) - 1, int(column) - 1)
        if query is None:
            raise InputError(SELECT)
        if changed := stale_inputs(problem, book):
            raise InputError(
                f"There are changes to {listing(changed)} since this plan was made. Solve again first."
            )

        def tick() -> None:
            if cancel_asked():
                watch.cancel()
            show(watch.describe())

        try:
            run = watched(lambda: run_why(problem, book, query, {}, watch, Options(), plan), watch, tick)
            pages = run.outcome.pages()
        except Infeasible as error:
            pages = [Page("Why", "Why?", [Text(message, "lead") for message in error.messages])]
        target.use(lambda live: show_pages(live, pages, WHY))


def _result_cells(live: Any, name: str) -> list[list[Any]]:
    """None but those of a sheet that the schedule wrote."""
    if not name or not is_replaceable(first_cell(live.sheets(name)), DAILY, name):
        return []
    return used_cells(live.sheets(name))
