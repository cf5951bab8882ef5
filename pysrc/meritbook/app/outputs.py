"""A run written to a file of the kind that its name asks for."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from meritbook.app.released_csv import is_released_header, is_released_table
from meritbook.app.report import Report
from meritbook.app.run import Run
from meritbook.app.stored import stored_reports
from meritbook.errors import InputError
from meritbook.render.files import replace_own_file
from meritbook.tables.grid import Book
from meritbook.words import listing

WORKBOOKS = (".xlsx", ".xlsm")
EXPORTS = (".pdf", ".docx", ".csv", ".json")
FOLDER = "folder"
_SOLVE_KEYS = {"problem", "status", "objective", "bound", "gap", "summary", "tables", "messages"}
_CHECK_KEYS = {"problems", "status", "rows", "read", "unused", "mapping"}


def kind_of(target: str) -> str:
    """The file's extension, or `FOLDER`."""
    suffix = Path(target).suffix.lower()
    named_as_file = suffix in WORKBOOKS + EXPORTS
    if target.endswith(("/", os.sep)) or (target and not named_as_file and os.path.isdir(target)):  # noqa: PTH112
        return FOLDER
    return suffix


def check_output(target: str, sources: Sequence[Path] = ()) -> None:
    """Refuse a name that cannot be written, before any time is spent solving."""
    _check(target, sources, WORKBOOKS + EXPORTS)


def check_export(target: str, sources: Sequence[Path] = ()) -> None:
    """As `check_output`, for an export, which cannot write a workbook."""
    _check(target, sources, EXPORTS)


def check_file(path: Path, sources: Sequence[Path]) -> None:
    """Refuse a file name that has no folder, is a folder, or is one of the inputs."""
    try:
        if not path.parent.is_dir():
            raise InputError(f'There is no folder "{path.parent}" to write "{path.name}" in.')
        if path.is_dir():
            raise InputError(f'"{path}" is a folder. Choose another name.')
    except OSError as error:
        raise InputError(f'"{path}" cannot be written: {error.strerror}.') from error
    if any(_same(path, source) for source in sources):
        raise InputError(f'"{path}" is an input, and is left as it is. Choose another name.')


def write_output(run: Run, target: str) -> list[str]:
    """Write a run to a workbook, a report or a folder, as its name asks. Returns warnings."""
    check_output(target, run.book.files)
    if kind_of(target) not in WORKBOOKS:
        return write_reports([run.report()], target)
    from meritbook.render.workbook import write_workbook

    path, new_input = Path(target), run.outcome.new_input
    if new_input and not any(_same(path, source) for source in run.book.files):
        # Stored results would speak of an input that the workbook does not hold.
        pages = [page for page in run.pages() if not page.hidden]
        return write_workbook(path, pages, run.problem.name, Book(run.book.name, []), new_input(run.inputs))
    return write_workbook(path, run.pages(), run.problem.name, run.book, run.inputs)


def export_stored(book: Book, target: str, problem: str | None = None) -> list[str]:
    """Write the results that are in the workbook, of one problem or of all. Returns warnings."""
    check_export(target, book.files)
    reports, warnings = stored_reports(book, problem)
    return warnings + write_reports(reports, target)


def write_reports(reports: Sequence[Report], target: str) -> list[str]:
    """Write any kind of output but a workbook. Returns warnings."""
    kind, path = kind_of(target), Path(target)
    if kind in (".pdf", ".docx"):
        if kind == ".pdf":
            from meritbook.render.pdf import document_bytes, is_own_document
        else:
            from meritbook.render.word import document_bytes, is_own_document
        letterhead = reports[0].letterhead
        if letterhead.word_template and _same(path, letterhead.word_template.path):
            raise letterhead.word_template.refusal("would be written over. Give the report another name")
        content, warnings = document_bytes([report.for_paper() for report in reports], letterhead)
        return warnings + replace_own_file(path, content, is_own_document)
    if kind == FOLDER:
        from meritbook.render.csv_folder import write_folder

        return write_folder(path, [(each.result, each.fingerprint) for each in reports], is_released_table)
    if len(reports) > 1:
        held = listing([report.result["problem"] for report in reports])
        raise InputError(
            f"The workbook holds results of {held}, and a {kind} file takes only one. "
            "Export to a folder, a PDF or a Word file, or choose one with --problem."
        )
    if kind == ".csv":
        from meritbook.render.csv_files import write_main_table

        return write_main_table(path, reports[0].result, reports[0].fingerprint, is_released_header)
    return write_json(path, reports[0].result)


def write_json(path: Path, result: dict[str, Any]) -> list[str]:
    """Write the result of a solve or a check, setting any other file of that name aside. Returns warnings."""
    return replace_own_file(path, json_text(result).encode(), _is_own_json)


def json_text(result: dict[str, Any]) -> str:
    """The result as standard JSON, which has no NaN."""
    return json.dumps(result, allow_nan=False)


def _is_own_json(content: bytes) -> bool:
    try:
        data = json.loads(content)
    except (ValueError, RecursionError):
        return False
    return isinstance(data, dict) and any(data.keys() >= keys for keys in (_SOLVE_KEYS, _CHECK_KEYS))


def _check(target: str, sources: Sequence[Path], kinds: tuple[str, ...]) -> None:
    kind, path = kind_of(target), Path(target)
    if kind == FOLDER:
        if os.path.isfile(path):  # noqa: PTH113
            raise InputError(f'"{path}" is a file, not a folder. Choose another name.')
    elif kind in kinds:
        # A workbook may be written over its input, since it keeps the input's sheets.
        check_file(path, () if kind in WORKBOOKS else sources)
    else:
        raise InputError(
            f'"{target}" is not a kind of file that can be written here. End it in '
            f"{listing(kinds, joint='or')}, or in / for a folder of CSV files."
        )
    # Results among the input's CSV files could replace one, or be read as input on the next run.
    homes = [source.parent if source.suffix.lower() == ".csv" else source for source in sources]
    if (kind == FOLDER and any(_same(path, home) for home in homes)) or (
        kind == ".csv" and any(_same(path.parent, source) for source in sources)
    ):
        raise InputError(f'"{target}" would put results among the input\'s CSV files. Choose another folder.')


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False
