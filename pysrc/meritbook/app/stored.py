"""Results kept on a hidden sheet of the workbook, so that a report needs no second solve.

Column A holds a line with the format's number, then compressed JSON in base 64. Workbooks in users'
hands rely on this: give any other form a new number, and keep reading the old one.
"""

import base64
import json
import re
import zlib
from collections.abc import Mapping
from typing import Any

from meritbook import problems
from meritbook.app.fingerprint import default_texts, setting_texts, table_prints
from meritbook.app.inputs import read_book
from meritbook.app.report import Report
from meritbook.errors import InputError
from meritbook.results.outcome import Records
from meritbook.results.page import Format, Heading, Page, Table
from meritbook.results.page_data import page_as_data, page_from_data
from meritbook.tables.checked import Inputs, Settings
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.stamp import is_replaceable
from meritbook.words import listing

FORMAT = 1
CELL_CHARACTERS = 30_000  # Excel's limit is 32,767
MAX_BYTES = 2**29
_HEADING = re.compile(r"Stored results, format (\d+)")
_MARK = "z"  # opens each cell, so that Excel never takes one for a number or a formula


def stored_page(
    report: Report,
    inputs: Inputs,
    overrides: Mapping[str, object],
    answers: Mapping[str, int],
    book_settings: Settings,
) -> Page:
    """The hidden sheet. `book_settings` are the input's own, before the `overrides`."""
    tables = {name: _by_column(records) for name, records in report.result["tables"].items()}
    content = {
        "result": {**report.result, "tables": tables},
        "pages": [page_as_data(page) for page in report.pages],
        "fingerprint": report.fingerprint,
        "table_prints": table_prints(inputs),
        "settings": setting_texts(inputs.settings),
        "overrides": {name: None if value is None else str(value) for name, value in overrides.items()},
        "answers": dict(answers),
        "book_settings": setting_texts(book_settings),
    }
    text = json.dumps(content, separators=(",", ":"), default=lambda array: array.tolist())
    packed = base64.b64encode(zlib.compress(text.encode(), 4)).decode()
    rows = [[_MARK + packed[at : at + CELL_CHARACTERS]] for at in range(0, len(packed), CELL_CHARACTERS)]
    table = Table("", [Heading(f"Stored results, format {FORMAT}", Format.TEXT)], rows)
    name = f"Stored {report.result['problem']}"
    return Page(name, "Export report reads this sheet. Do not edit it.", [table], "sheets", hidden=True)


def stored_reports(
    book: Book, problem: str | None = None, answers: Mapping[str, int] | None = None
) -> tuple[list[Report], list[str]]:
    """The results that are in the workbook, of one problem or of all, and warnings of those now stale."""
    reports, warnings = [], []
    for name, sheet in _stored_sheets(book, problem).items():
        report, changed = _read(sheet, name, book, answers or {})
        if changed:
            warnings.append(
                f"The inputs have changed since these {name} results were found: {listing(changed)}. "
                "The report shows the earlier results. Solve again to bring them up to date."
            )
            report.warn(warnings[-1])
        reports.append(report)
    return reports, warnings


def _stored_sheets(book: Book, problem: str | None) -> dict[str, Sheet]:
    found = {
        name: sheet
        for name in ([problem] if problem else problems.QUESTIONS)
        for sheet in book.sheets
        if sheet.name.startswith(f"Stored {name}")
        and sheet.rows
        and sheet.rows[0]
        and is_replaceable(sheet.rows[0][0], name, sheet.name)
    }
    if not found:
        what = f"{problem} results" if problem else "results"
        raise InputError(f'"{book.name}" holds no {what} to export. Solve it first.')
    return found


def _read(sheet: Sheet, problem: str, book: Book, answers: Mapping[str, int]) -> tuple[Report, list[str]]:
    """The stored report, and what in the book's inputs is no longer as it was."""
    try:
        content = _unpack(sheet)
        result = content["result"]
        result["tables"] = {name: _by_row(columns) for name, columns in result["tables"].items()}
        pages = [page_from_data(page) for page in content["pages"]]
        changed, settings = _changes(content, problem, book, answers)
        return Report(result, pages, content["fingerprint"]).headed(book, settings), changed
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, zlib.error) as error:
        raise InputError(
            f'The results kept on the hidden sheet "{sheet.name}" are damaged. Solve again, then export.'
        ) from error


def _unpack(sheet: Sheet) -> Any:
    cells = [row[0] for row in sheet.rows if row and isinstance(row[0], str)]
    headings = [(at, int(found[1])) for at, cell in enumerate(cells) if (found := _HEADING.fullmatch(cell))]
    at, number = headings[0]
    if number > FORMAT:
        raise InputError("These results were stored by a newer Meritbook. Update it, or solve again.")
    packed = base64.b64decode("".join(cell.removeprefix(_MARK) for cell in cells[at + 1 :]), validate=True)
    unzipper = zlib.decompressobj()
    text = unzipper.decompress(packed, MAX_BYTES)
    if not unzipper.eof:
        raise ValueError("cut short, or too large")
    return json.loads(text)


def _changes(
    content: dict[str, Any], problem: str, book: Book, answers: Mapping[str, int]
) -> tuple[list[str], Settings]:
    """What is no longer as it was, and the settings as they now are."""
    answers, overrides = {**content.get("answers", {}), **answers}, content["overrides"]
    inputs = read_book(problems.load(problem), book, None, answers)
    # An override such as `start` decides which rows are read.
    as_run = read_book(problems.load(problem), book, overrides, answers) if overrides else inputs
    then, now = content["table_prints"], table_prints(as_run)
    tables = [f"the {name} table" for name in {**then, **now} if then.get(name) != now.get(name)]
    # After a `--set`, the workbook may hold either the value that was used or its own. A setting that
    # is newer than the results had its default.
    used = default_texts(inputs.settings) | content["settings"]
    settings = [
        f'the setting "{name}"'
        for name, text in setting_texts(inputs.settings).items()
        if text not in (used[name], content["book_settings"].get(name))
    ]
    return tables + settings, as_run.settings


def _by_column(records: Records) -> dict[str, list[Any]]:
    """Far smaller than records, and it compresses better."""
    fields = dict.fromkeys(field for keys in dict.fromkeys(map(tuple, records)) for field in keys)
    return {field: [record.get(field) for record in records] for field in fields}


def _by_row(columns: dict[str, list[Any]]) -> Records:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
