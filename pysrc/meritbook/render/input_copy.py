"""The sheets that an output workbook takes from the input: the analyst's own, or the tables as read."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from meritbook.errors import InputError
from meritbook.render.earlier_output import SheetState, draw_sheet_list, sheet_states
from meritbook.render.files import read_if_present
from meritbook.render.input_sheets import draw_inputs, input_cells
from meritbook.render.layout import lay_out
from meritbook.render.ooxml.editor import WorkbookEditor
from meritbook.render.sheet_update import editing, with_results
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Page
from meritbook.tables.checked import Inputs
from meritbook.tables.common import READING_SETTINGS, SETTINGS
from meritbook.tables.files.package import Package
from meritbook.tables.files.workbooks import read_workbook
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.stamp import is_output
from meritbook.words import listing

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


def input_workbook(target: Path, book: Book) -> Path | None:
    """The input workbook to add sheets to: the only input, or the one that is being written over."""
    for file in book.files:
        if file.suffix.lower() in WORKBOOK_SUFFIXES and file.is_file():
            written_over = target.exists() and target.samefile(file)
            if written_over or (len(book.files) == 1 and _is_editable(file)):
                return file
    return None


class SavedInput:
    """An input workbook as it is saved now, which may be later than `book` was read from it."""

    def __init__(self, file: Path, content: bytes, book: Book) -> None:
        self._file, self._content = file, content
        self._sheets = book.sheets
        self.warnings: list[str] = []
        if _saved_since_read(file, book):
            self._sheets = read_workbook(file, content).sheets
            if changed := _changed_sheets([s for s in book.sheets if s.file == file.stem], self._sheets):
                self.warnings.append(
                    f'The input changed after it was read: "{file.name}" was saved with edits to '
                    f"{listing(changed)}. Your edits are kept, but these results are for the earlier input. "
                    "Solve again to bring them up to date."
                )

    @cached_property
    def states(self) -> list[SheetState]:
        """Its sheets, for comparing with an earlier output's."""
        return sheet_states(self._sheets, self.package())

    def package(self) -> Package:
        """A workbook to copy its sheets from."""
        return Package(self._file.name, self._content)

    def with_results(self, pages: Sequence[Page], owner: str, suffix: str, in_place: bool = False) -> bytes:
        """The whole output. Sheets of a workbook solved `in_place` are no copies, and are not listed."""
        with editing(self._file, self._content) as package:
            copies = None if in_place else copy_checksums(self.states, owner)
            content, warnings = with_results(package, pages, owner, suffix, copies)
        self.warnings += warnings
        return content


class DrawnInput:
    """Input sheets drawn from the tables as they were read, for input that is not one `.xlsx`."""

    def __init__(self, inputs: Inputs) -> None:
        # The tables have been shifted and cut already, so the settings for that must not act twice.
        applied = {setting.key for setting in READING_SETTINGS}
        given = {key: value for key, value in inputs.settings.given.items() if key not in applied}
        self._inputs = replace(inputs, settings=replace(inputs.settings, given=given))
        self.states = sheet_states(input_cells(self._inputs))
        self.warnings: list[str] = []

    def package(self) -> Package:
        """A workbook to copy its sheets from."""
        return Package("inputs", workbook_bytes([], partial(draw_inputs, inputs=self._inputs)))

    def with_results(self, pages: Sequence[Page], owner: str, suffix: str) -> bytes:
        """The whole output."""

        def draw(workbook: Any) -> None:
            draw_inputs(workbook, self._inputs)
            draw_sheet_list(workbook, copy_checksums(self.states, owner))

        content = workbook_bytes(lay_out(pages, owner, taken=[*self._inputs.tables, SETTINGS.name]), draw)
        return content if suffix == ".xlsx" else WorkbookEditor(Package("results", content)).content(suffix)


def copy_checksums(states: Sequence[SheetState], owner: str) -> set[str]:
    """The checksums of the sheets that stay as they were copied: all but those that this run rewrites."""
    return {state.checksum for state in states if state.owner != owner}


def _is_editable(file: Path) -> bool:
    try:
        with editing(file, read_if_present(file)) as package:
            return bool(WorkbookEditor(package).sheets)
    except InputError:
        return False


def _saved_since_read(file: Path, book: Book) -> bool:
    then, now = book.stats.get(file), file.stat()
    return not then or (then.st_mtime_ns, then.st_size, then.st_ino) != (
        now.st_mtime_ns,
        now.st_size,
        now.st_ino,
    )


def _changed_sheets(then: Sequence[Sheet], now: Sequence[Sheet]) -> list[str]:
    """The analyst's sheets that were edited, added or removed. Another run's results are no change."""
    before, after = (
        {
            sheet.name: sheet.rows
            for sheet in sheets
            if not (sheet.rows and is_output(next(iter(sheet.rows[0]), None)))
        }
        for sheets in (then, now)
    )
    # Among several files, a sheet whose name was taken is read as `[file]name`.
    before = {name.rpartition("]")[2]: rows for name, rows in before.items()}
    return [f'the sheet "{name}"' for name in before | after if before.get(name) != after.get(name)]
