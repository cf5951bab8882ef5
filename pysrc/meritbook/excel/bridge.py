"""Solving the workbook that is open in Excel, and putting the plan back into it."""

import logging
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from meritbook.app.outputs import write_output
from meritbook.app.run import Options, Run, run_book, watched
from meritbook.errors import MeritbookError
from meritbook.excel.cells import read_book
from meritbook.excel.connection import ExcelBusy, Target, status_bar
from meritbook.excel.faults import clear_faults, show_refusal
from meritbook.excel.places import new_user_file, work_file
from meritbook.excel.review import clear_review, take_answers
from meritbook.excel.run_lock import cancel_asked, only_run
from meritbook.excel.sheets import show_pages
from meritbook.problems import Problem
from meritbook.solver.control import Watch
from meritbook.tables.grid import Book

log = logging.getLogger(__name__)

MANUAL_CALCULATION = (
    "Excel's calculation is set to manual, so formulas were read as they stood. "
    "If you changed anything, press F9 and run again."
)


@dataclass
class Solved:
    """How a click ended. `notice` is what the workbook could not be made to show."""

    result: Run | MeritbookError
    notice: str = ""


def solve_active_book(
    problem: Problem[Any],
    overrides: Mapping[str, object],
    watch: Watch,
    cluster: str | None = None,
    options: Options | None = None,
) -> Run:
    """`meritbook PROBLEM --open`."""
    solved = solve_in_excel(Target(), problem, watch, overrides, cluster, options)
    if isinstance(solved.result, MeritbookError):
        raise solved.result
    if solved.notice:
        solved.result.outcome.messages.append(solved.notice)
    return solved.result


def solve_in_excel(
    target: Target,
    problem: Problem[Any],
    watch: Watch,
    overrides: Mapping[str, object] | None = None,
    cluster: str | None = None,
    options: Options | None = None,
    tell: Callable[[str], None] = lambda notice: None,
) -> Solved:
    """Read the workbook, solve it, and write the plan or the reason for none into it.

    `tell` gets the notice at once, as handing the status bar back may have to wait for Excel.
    """
    options = options or Options()
    with only_run(), status_bar(target.use(lambda live: live.app)) as show:

        def tick() -> None:
            if cancel_asked() and not watch.cancelled:
                watch.cancel()
            show(watch.describe() + (", stopping" if watch.cancelled else ". Cancel keeps the best plan."))

        show("reading the workbook")
        book, manual = target.use(_read)
        if take_answers(target, book, problem.name, overrides, options.answers):
            book, options = target.use(read_book), replace(options, answers={})
        try:
            run = watched(lambda: run_book(problem, book, overrides, watch, cluster, options), watch, tick)
        except MeritbookError as error:
            solved = Solved(error, _refuse(target, problem, error))
        else:
            run.outcome.messages += [MANUAL_CALCULATION] if manual else []
            show("writing the results")
            solved = Solved(run, _deliver(target, run))
        if solved.notice:
            tell(solved.notice)
    return solved


def _read(live: Any) -> tuple[Book, bool]:
    return read_book(live), live.app.calculation == "manual"


def _refuse(target: Target, problem: Problem[Any], error: MeritbookError) -> str:
    log.info("No plan: %s", error)
    try:
        target.use(lambda live: show_refusal(live, problem.name, error))
    except Exception:
        log.exception("Could not list the faults")
        return "\n".join(["There is no plan.", *error.messages[:10]])
    return ""


def _deliver(target: Target, run: Run) -> str:
    # Saved first: an Excel that hangs or crashes while it is written to must not take the plan with it.
    spare = work_file("last results.xlsx")
    spare.unlink(missing_ok=True)
    write_output(run, str(spare))
    pages = run.pages()

    def write(live: Any) -> None:
        clear_faults(live)
        clear_review(live)
        run.outcome.messages += show_pages(live, pages, run.problem.name)

    try:
        target.use(write)
    except Exception as error:
        log.exception("Could not write into %s", target.name)
        saved = shutil.move(spare, new_user_file(f"{run.book.name} results"))
        return (
            f'The results could not be written into "{target.name}". {_reason(error)} '
            f"Its result sheets may be old or incomplete.\n\nThe results are saved in {saved}"
        )
    spare.unlink()
    return ""


def _reason(error: Exception) -> str:
    if isinstance(error, ExcelBusy):
        return "Excel was busy."
    if isinstance(error, MeritbookError):
        return str(error)
    return f"It may be protected, or in the old .xls format ({error})."
