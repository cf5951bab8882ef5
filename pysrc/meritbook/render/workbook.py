"""Results as a workbook that also holds its inputs, written so that none of the analyst's work is lost."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from meritbook.render.earlier_output import Update, plan_update
from meritbook.render.files import Revision, read_if_present, update_file
from meritbook.render.input_copy import DrawnInput, SavedInput, copy_checksums, input_workbook
from meritbook.render.ooxml.editor import WorkbookEditor
from meritbook.render.ooxml.sheet_xml import NotCopyable
from meritbook.render.sheet_update import EDIT_ERRORS, with_results
from meritbook.results.page import Page, Text
from meritbook.tables.checked import Inputs
from meritbook.tables.files.package import Package
from meritbook.tables.grid import Book
from meritbook.words import listing

InputCopy = SavedInput | DrawnInput


def write_workbook(path: Path, pages: Sequence[Page], owner: str, book: Book, inputs: Inputs) -> list[str]:
    """Write the pages as the `owner`'s sheets, into the input or into a copy of it. Returns warnings."""

    def revise(present: bytes) -> Revision:
        file = input_workbook(path, book)
        if file and present and path.samefile(file):
            saved = SavedInput(file, present, book)
            content = saved.with_results(_warned(pages, saved), owner, path.suffix.lower(), in_place=True)
            return Revision(content, notes=saved.warnings)
        source = SavedInput(file, read_if_present(file), book) if file else DrawnInput(inputs)
        revision = _replacing(path, present, source, _warned(pages, source), owner)
        return revision._replace(notes=[*source.warnings, *revision.notes])

    return update_file(path, revise)


def _warned(pages: Sequence[Page], source: InputCopy) -> list[Page]:
    warnings = [Text(f"Warning: {warning}") for warning in source.warnings]
    return [replace(pages[0], blocks=[*warnings, *pages[0].blocks]), *pages[1:]]


def _replacing(path: Path, present: bytes, source: InputCopy, pages: Sequence[Page], owner: str) -> Revision:
    """The output that takes the place of a file which is not the input."""

    def from_scratch(set_aside: str) -> Revision:
        return Revision(source.with_results(pages, owner, path.suffix.lower()), set_aside)

    update = plan_update(path, present, source.states, owner)
    if update is None:
        return from_scratch("is not an earlier output of Meritbook" if present else "")
    set_aside = f"may hold edits of yours on {_quoted(update.edited)}" if update.edited else ""
    package = Package(path.name, present)
    has_own_macros = (macros := _macros(package)) and macros != _macros(source.package())
    if not (update.added or update.other_owners or has_own_macros):
        return from_scratch(set_aside)
    try:
        content, still_used = _updated(package, update, source, pages, owner, path.suffix.lower())
    except EDIT_ERRORS as error:
        why = f" because {error}" if isinstance(error, NotCopyable) else ""
        return from_scratch(f"holds other work, and could not take the input's sheets{why}")
    notes = [f'"{path}" keeps your own {_quoted(update.added)}.'] if update.added else []
    if still_used:
        notes.append(f'"{path}" keeps {_quoted(still_used)}, gone from the input, because you refer to it.')
    if update.other_owners:
        notes.append(f'"{path}" keeps the {listing(update.other_owners)} sheets of an earlier run.')
    return Revision(content, set_aside, notes)


def _updated(
    package: Package, update: Update, source: InputCopy, pages: Sequence[Page], owner: str, suffix: str
) -> tuple[bytes, list[str]]:
    """The earlier output brought up to date, and the obsolete sheets in it that had to stay."""
    editor = WorkbookEditor(package)
    replaced = [sheet for sheet in editor.sheets if sheet.name in update.to_replace]
    # Another problem's results may rest on sheets that this input lacks.
    obsolete = [sheet for sheet in editor.sheets if sheet.name in update.obsolete and not update.other_owners]
    removed = [sheet for sheet in obsolete if not editor.uses(sheet, [*replaced, *obsolete])]
    if update.to_copy or removed:
        inputs = source.package()
        copied = [sheet for sheet in inputs.sheets() if sheet.name in update.to_copy]
        editor.copy_sheets(inputs, copied, [*replaced, *removed])
        editor.recalculate_on_opening()
        package = Package("output", editor.content(suffix))
    copies = [state for state in source.states if state.name in update.to_copy or not state.owner]
    gone = {sheet.name for sheet in removed}
    listed = copy_checksums(copies, owner) | {
        mark for name, mark in update.listed.items() if name not in gone
    }
    still_used = [sheet.name for sheet in obsolete if sheet not in removed]
    content, warnings = with_results(package, pages, owner, suffix, listed)
    source.warnings += warnings
    return content, still_used


def _macros(package: Package) -> bytes:
    part = package.linked(package.workbook, "vbaProject")
    return package.read(part) if part else b""


def _quoted(names: Sequence[str]) -> str:
    quoted = listing([f'"{name}"' for name in names])
    return f"sheets {quoted}" if len(names) > 1 else f"sheet {quoted}"
