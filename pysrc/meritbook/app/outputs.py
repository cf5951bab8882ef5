"""A run written to a file of the kind that its name asks for."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from meritbook.app.report import Report
from meritbook.app.run import Run
from meritbook.app.stored import stored_reports
from meritbook.errors import InputError
from meritbook.render.files import write_safely
from meritbook.tables.grid import Book
from meritbook.words import listing

WORKBOOKS = (".xlsx", ".xlsm")
EXPORTS = (".pdf", ".docx", ".csv", ".json")
FOLDER = "folder"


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
    _check(target, sources, EXPORTS)


def check_file(path: Path, sources: Sequence[Path]) -> None:
    """Only a workbook may be written over its input, since it keeps the input's sheets."""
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
    """Returns warnings."""
    check_output(target, run.book.files)
    if kind_of(target) not in WORKBOOKS:
        return write_reports([run.report()], target)
    from meritbook.render.workbook import write_workbook

    write_workbook(Path(target), run.pages(), run.problem.name, run.book, run.inputs)
    return []


def export_stored(book: Book, target: str, problem: str | None = None) -> list[str]:
    """Write the results that are in the workbook, of one problem or of all. Returns warnings."""
    check_export(target, book.files)
    reports, warnings = stored_reports(book, problem)
    return warnings + write_reports(reports, target)


def write_reports(reports: Sequence[Report], target: str) -> list[str]:
    """Write any kind but a workbook. Returns warnings."""
    kind, path = kind_of(target), Path(target)
    if kind in (".pdf", ".docx"):
        if kind == ".pdf":
            from meritbook.render.pdf import document_bytes
        else:
            from meritbook.render.word import document_bytes
        content, warnings = document_bytes([report.pages for report in reports])
        write_safely(path, content)
        return warnings
    from meritbook.render.csv_files import write_folder, write_main_table

    if kind == FOLDER:
        for report in reports:
            folder = path if len(reports) == 1 else path / report.result["problem"]
            write_folder(folder, report.result, report.fingerprint)
    elif len(reports) > 1:
        held = listing([report.result["problem"] for report in reports])
        raise InputError(
            f"The workbook holds results of {held}, and a {kind} file takes only one. "
            "Export to a folder, a PDF or a Word file, or choose one with --problem."
        )
    elif kind == ".csv":
        write_main_table(path, reports[0].result, reports[0].fingerprint)
    else:
        write_safely(path, json_text(reports[0].result).encode())
    return []


def json_text(result: dict[str, Any]) -> str:
    return json.dumps(result, allow_nan=False)


def _check(target: str, sources: Sequence[Path], kinds: tuple[str, ...]) -> None:
    kind, path = kind_of(target), Path(target)
    if kind == FOLDER:
        if os.path.isfile(path):  # noqa: PTH113
            raise InputError(f'"{path}" is a file, not a folder. Choose another name.')
    elif kind in kinds:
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
