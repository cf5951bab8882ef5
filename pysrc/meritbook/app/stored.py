"""Results kept in the workbook, so that a report or a later run needs no second solve."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from meritbook import problems
from meritbook.app.fingerprint import setting_texts, table_prints
from meritbook.app.inputs import read_book
from meritbook.app.report import Report
from meritbook.app.stored_sheet import changes_since, find_stored, packed_page, unpacked
from meritbook.errors import InputError
from meritbook.problems import Problem
from meritbook.results.earlier import Earlier
from meritbook.results.page import Page
from meritbook.results.page_data import page_as_data, page_from_data
from meritbook.tables.checked import Inputs, Settings
from meritbook.tables.grid import Book
from meritbook.words import listing


def stored_page(
    report: Report,
    handover: dict[str, Any],
    inputs: Inputs,
    overrides: Mapping[str, object],
    answers: Mapping[str, int],
    book_settings: Settings,
) -> Page:
    """The hidden sheet. `book_settings` are the input's own, before the `overrides`."""
    content = {
        "result": report.result,
        "handover": handover,
        "pages": [page_as_data(page) for page in report.pages],
        "fingerprint": report.fingerprint,
        "table_prints": table_prints(inputs),
        "settings": setting_texts(inputs.settings),
        "overrides": {name: None if value is None else str(value) for name, value in overrides.items()},
        "answers": dict(answers),
        "book_settings": setting_texts(book_settings),
    }
    return packed_page(content)


def stored_reports(
    book: Book, problem: str | None = None, answers: Mapping[str, int] | None = None
) -> tuple[list[Report], list[str]]:
    """The results that are in the workbook, of one problem or of all, and warnings of those now stale."""
    names = [problem] if problem else problems.QUESTIONS
    sheets = {name: sheet for name in names if (sheet := find_stored(book, name))}
    if not sheets:
        what = f"{problem} results" if problem else "results"
        raise InputError(f'"{book.name}" holds no {what} to export. Solve it first.')
    reports, warnings = [], []
    for name, sheet in sheets.items():
        with unpacked(sheet) as content:
            pages = [page_from_data(page) for page in content["pages"]]
            read = partial(read_book, problems.load(name), book)
            changed, settings = changes_since(content, read, answers or {})
            report = Report(content["result"], pages, content["fingerprint"]).headed(book, settings)
        if changed:
            warnings.append(
                f"The inputs have changed since these {name} results were found: {listing(changed)}. "
                "The report shows the earlier results. Solve again to bring them up to date."
            )
            report.warn(warnings[-1])
        reports.append(report)
    return reports, warnings


def stored_earlier(problem: Problem[Any], book: Book) -> Earlier:
    """The result that a workbook holds, for a later run to start from."""
    sheet = find_stored(book, problem.name)
    if sheet is None:
        raise InputError(
            f'"{book.name}" holds no {problem.name} result. Use a workbook that Meritbook has solved.'
        )
    with unpacked(sheet) as content:
        result, overrides, answers = content["result"], content["overrides"], content.get("answers", {})
        if handover := content.get("handover"):
            return Earlier(book.name, result, handover, overrides, answers)
        inputs = read_book(problem, book, overrides, answers)
        unchanged = frozenset(
            name for name, _ in content["table_prints"].items() & table_prints(inputs).items()
        )
        pages = [page_from_data(page) for page in content["pages"]]
        return Earlier(book.name, result, {}, overrides, answers, pages, inputs, unchanged)


def stale_inputs(problem: Problem[Any], book: Book) -> list[str] | None:
    """What has changed in a workbook since it was solved. None if it holds no result."""
    sheet = find_stored(book, problem.name)
    if sheet is None:
        return None
    with unpacked(sheet) as content:
        return changes_since(content, partial(read_book, problem, book), {})[0]
