"""Puts result sheets into a saved workbook, in place of those of the last run."""

import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import ParseError

from meritbook.errors import InputError
from meritbook.render.earlier_output import SHEET_LIST, SHEET_LIST_OWNER, draw_sheet_list
from meritbook.render.layout import SheetLayout, lay_out, under_former_names
from meritbook.render.names import PREFIX
from meritbook.render.ooxml.editor import WorkbookEditor, counts_from_1904
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Page, Text
from meritbook.tables.files.package import Package, SheetPart
from meritbook.tables.files.xlsx import XlsxReader
from meritbook.tables.stamp import is_replaceable, stamp

# How a workbook that we cannot edit shows itself.
EDIT_ERRORS = (ValueError, LookupError, ParseError, zipfile.BadZipFile, zlib.error)


@contextmanager
def editing(file: Path, content: bytes) -> Iterator[Package]:
    """Open a workbook's bytes, and turn any trouble in editing them into an `InputError` about the file."""
    try:
        yield Package(file.name, content)
    except EDIT_ERRORS as error:
        raise InputError(
            f'Sheets cannot be added to "{file.name}" ({error}), and it is unchanged. '
            "Save it from Excel as an ordinary .xlsx."
        ) from error


def with_results(
    package: Package, pages: Sequence[Page], owner: str, suffix: str, copies: Collection[str] | None = None
) -> tuple[bytes, list[str]]:
    """The workbook with the pages as the `owner`'s sheets, and warnings. `copies` are its new sheet list."""
    editor, reader = WorkbookEditor(package), XlsxReader("", package)
    owners = [owner] if copies is None else [owner, SHEET_LIST_OWNER]
    first_cells = {sheet: reader.first_cell(sheet) for sheet in editor.sheets}
    old = [s for s, first in first_cells.items() if any(is_replaceable(first, o, s.name) for o in owners)]
    taken = [sheet.name for sheet in editor.sheets if sheet not in old]
    kept = [sheet for sheet in editor.sheets if sheet not in old]
    # A name stays with the problem that had it first, unless the analyst has renamed its sheet.
    others = {s.name for s in kept if str(first_cells[s]).endswith(stamp("", s.name).partition(":")[2])}
    defined = editor.defined_names()
    ours = [n for n, to in defined.items() if n.startswith(PREFIX) and _sheet_of(to) not in others]
    pages = under_former_names(pages, [sheet.name for sheet in old])
    sheets = lay_out(pages, owner, taken, [*editor.table_names(kept), *defined.keys() - ours])
    editor.void_names(ours)  # those that this run has are defined again below
    drawn = {SHEET_LIST, *(sheet.name for sheet in sheets)}
    referred_to = [sheet.name for sheet in old if editor.refers_to(sheet, old)]
    # Removing a sheet would turn the analyst's formulas on it into #REF! for good.
    empty = Text("This run has no results for this sheet. It is kept because you refer to it.")
    sheets += lay_out([Page(name, name, [empty]) for name in referred_to if name not in drawn], owner)
    theirs = [sheet for sheet in kept if sheet.name not in others]
    warnings = _flag_their_formulas(package, editor, reader, sheets, old, theirs, owner) if old else []
    draw_list = None
    if copies is not None and SHEET_LIST.casefold() not in map(str.casefold, taken):
        draw_list = partial(draw_sheet_list, checksums=copies)
    editor.add_sheets(
        Package("results", workbook_bytes(sheets, draw_list, counts_from_1904(package))), old, to_front=True
    )
    if referred_to or ours:
        editor.recalculate_on_opening()
    return editor.content(suffix), warnings


def _flag_their_formulas(
    package: Package,
    editor: WorkbookEditor,
    reader: XlsxReader,
    layouts: list[SheetLayout],
    old: Sequence[SheetPart],
    theirs: Sequence[SheetPart],
    owner: str,
) -> list[str]:
    from meritbook.render.moved_cells import Formula, flag_moved_cells, sheets_read
    from meritbook.render.ooxml.formulas import formulas_naming

    old_names, old_tables = [sheet.name for sheet in old], editor.table_names(old)
    formulas = [Formula(*each) for each in formulas_naming(package, theirs, [*old_names, *old_tables])]
    defined = editor.defined_names()
    formulas += [
        Formula(f"the name {name}", to) for name, to in defined.items() if not name.startswith(PREFIX)
    ]
    needed = sheets_read(formulas, old_names)
    old_rows = {sheet.name: reader.rows(sheet) for sheet in old if sheet.name in needed}
    taken = [sheet.name for sheet in editor.sheets if sheet not in old]
    return flag_moved_cells(layouts, formulas, old_rows, old_tables, owner, taken)


def _sheet_of(reference: str) -> str:
    return reference.rpartition("!")[0].strip("'").replace("''", "'")
