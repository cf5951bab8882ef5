"""What each button of the ribbon does."""

import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING

from meritbook import problems
from meritbook.errors import InputError, MeritbookError
from meritbook.excel import desktop
from meritbook.excel.connection import Target
from meritbook.excel.places import new_user_file
from meritbook.excel.run_lock import ask_to_cancel

if TYPE_CHECKING:
    from meritbook.app.run import Options


def press(action: str, book: str = "", window: int = 0, detail: str = "") -> None:
    """Each branch loads only what it needs, so that Cancel acts at once."""
    match action:
        case "cancel":
            if not ask_to_cancel():
                desktop.tell("Meritbook is not running, so there is nothing to cancel.")
        case "new":
            _new(*detail.split("/", 1))
        case "check":
            from meritbook.excel.check import check_inputs

            check_inputs(Target(book, window))
        case "export":
            from meritbook.excel.export import export_report

            export_report(Target(book, window), detail)
        case "help":
            from meritbook.excel.help import manual_page

            desktop.open_file(manual_page())
        case "nextday" | "planagain":
            from meritbook.excel.follow_ups import carry_on

            target = Target(book, window)
            _solve(target, *carry_on(target, action == "nextday", detail))
        case "why":
            from meritbook.excel.follow_ups import ask_why

            ask_why(Target(book, window), detail)
        case "doctor":
            from meritbook.excel.doctor import examine, report

            desktop.tell(report(examine()))
        case _ if action in problems.QUESTIONS:
            _solve(Target(book, window), action, then_macro=detail)
        case _:
            raise InputError(f'Meritbook has no "{action}". If you have just upgraded it, restart Excel.')


def _new(problem: str, example: str | None = None) -> None:
    from meritbook.app.templates import new_workbook
    from meritbook.render.files import write_safely

    if problem not in problems.QUESTIONS:
        raise InputError(f'There is no problem "{problem}".')
    content = new_workbook(problem, example)
    path = new_user_file(f"{problem.title()} {example or 'template'}")
    write_safely(path, content)
    desktop.open_file(path)


def _solve(
    target: Target,
    problem: str,
    overrides: Mapping[str, object] | None = None,
    options: "Options | None" = None,
    then_macro: str = "",
) -> None:
    from meritbook.app.follow_ups import DAILY, WHY
    from meritbook.excel.bridge import solve_in_excel
    from meritbook.excel.sheets import delete_own_sheets
    from meritbook.solver.control import Watch

    dialogs: list[threading.Thread] = []

    def tell(notice: str) -> None:
        # In a thread, so that a dialog nobody has closed does not hold up the next run.
        dialogs.append(threading.Thread(target=desktop.tell, args=[notice]))
        dialogs[-1].start()

    solved = solve_in_excel(target, problems.load(problem), Watch(), overrides, options=options, tell=tell)
    for dialog in dialogs:
        dialog.join()
    if problem == DAILY and not (solved.notice or isinstance(solved.result, MeritbookError)):
        target.use(lambda live: delete_own_sheets(live, WHY))  # it answered for the plan that is now replaced
    if then_macro and not solved.notice:
        result = solved.result
        status = result.status if isinstance(result, MeritbookError) else result.outcome.proof.status
        target.use(lambda live: live.app.macro(then_macro)(status))
