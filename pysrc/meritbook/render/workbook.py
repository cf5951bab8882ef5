"""Results as a workbook that also holds its inputs, so it can be edited and solved again."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import ParseError

from meritbook.errors import InputError
from meritbook.render.files import write_safely
from meritbook.render.graft.host import Host
from meritbook.render.input_sheets import draw_inputs
from meritbook.render.layout import lay_out
from meritbook.render.xlsx import workbook_bytes
from meritbook.results.page import Page, Text
from meritbook.tables.checked import Inputs
from meritbook.tables.common import READING_SETTINGS, SETTINGS
from meritbook.tables.files.package import Package
from meritbook.tables.files.xlsx import XlsxReader
from meritbook.tables.grid import Book
from meritbook.tables.stamp import is_replaceable

GRAFTABLE = (".xlsx", ".xlsm")


def write_workbook(path: Path, pages: Sequence[Page], owner: str, book: Book, inputs: Inputs) -> None:
    source = host_file(path, book)
    if source:
        with opened_host(source) as package:
            content = _grafted(package, pages, owner, path.suffix.lower())
    else:
        sheets = lay_out(pages, owner, taken=[*inputs.tables, SETTINGS.name])
        content = workbook_bytes(sheets, partial(draw_inputs, inputs=_as_read(inputs)))
        if path.suffix.lower() == ".xlsm":
            content = Host(Package(path.name, content)).content(".xlsm")
    write_safely(path, content)


def host_file(target: Path, book: Book) -> Path | None:
    """The input workbook to add sheets to: the only input, or the one that is being written over."""
    for file in book.files:
        if file.suffix.lower() in GRAFTABLE and file.is_file():
            written_over = target.exists() and target.samefile(file)
            if written_over or (len(book.files) == 1 and _takes_a_graft(file)):
                return file
    return None


def _takes_a_graft(file: Path) -> bool:
    try:
        with opened_host(file) as package:
            return bool(Host(package).sheets)
    except InputError:
        return False


@contextmanager
def opened_host(file: Path) -> Iterator[Package]:
    try:
        yield Package(file.name, file.read_bytes())
    except (OSError, ValueError, KeyError, ParseError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f'Sheets cannot be added to "{file.name}" ({error}), and it is unchanged. '
            "Save it from Excel as an ordinary .xlsx."
        ) from error


def _grafted(package: Package, pages: Sequence[Page], owner: str, suffix: str) -> bytes:
    host, reader = Host(package), XlsxReader("", package)
    ours = [sheet for sheet in host.sheets if is_replaceable(reader.first_cell(sheet), owner, sheet.name)]
    sheets = lay_out(pages, owner, taken=[sheet.name for sheet in host.sheets if sheet not in ours])
    drawn = {sheet.name for sheet in sheets}
    pointed_at = [sheet.name for sheet in ours if host.refers_to(sheet, ours)]
    # Removing a sheet would turn the analyst's formulas on it into #REF! for good.
    empty = Text("This run has no results for this sheet. It is kept because you refer to it.")
    sheets += lay_out([Page(name, name, [empty]) for name in pointed_at if name not in drawn], owner)
    host.graft(Package("results", workbook_bytes(sheets)), ours)
    if pointed_at:
        host.recalculate_on_opening()
    return host.content(suffix)


def _as_read(inputs: Inputs) -> Inputs:
    """The tables are drawn as they were read and cut, so the settings for that must not act twice."""
    applied = {setting.key for setting in READING_SETTINGS}
    given = {key: value for key, value in inputs.settings.given.items() if key not in applied}
    return replace(inputs, settings=replace(inputs.settings, given=given))
