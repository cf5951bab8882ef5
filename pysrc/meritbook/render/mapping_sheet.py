"""The Mapping sheet, filled in, with the analyst's own headers to choose from."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from meritbook.errors import InputError
from meritbook.render.files import Revision, read_if_present, update_file
from meritbook.render.input_copy import WORKBOOK_SUFFIXES, input_workbook
from meritbook.render.ooxml.editor import WorkbookEditor
from meritbook.render.sheet_update import editing
from meritbook.render.xlsx import workbook_bytes
from meritbook.results import colours
from meritbook.tables.common import MAPPING
from meritbook.tables.files.package import Package
from meritbook.tables.grid import Book

_CHOICES_COLUMN = 4  # E, hidden: a drop-down's own list holds only 255 characters


def write_mapping(path: Path, book: Book, rows: Sequence[Sequence[str]], choices: Sequence[str]) -> None:
    """Add the sheet to the input workbook or a copy of it. For other inputs, write it as a workbook."""
    suffix = _checked_suffix(path)
    _refuse_second_mapping(sheet.name for sheet in book.sheets)
    drawn = _drawn(rows, choices, MAPPING.name)
    source = input_workbook(path, book)

    def revise(present: bytes) -> Revision:
        if path.exists() and not (source and path.samefile(source)):
            raise InputError(f'"{path}" exists, and is left as it is. Choose another name.')
        if source is None:
            return Revision(WorkbookEditor(drawn).content(suffix))
        with editing(source, present or read_if_present(source)) as package:
            editor = WorkbookEditor(package)
            _refuse_second_mapping(sheet.name for sheet in editor.sheets)
            editor.add_sheets(drawn, ())
            return Revision(editor.content(suffix))

    update_file(path, revise)


def add_mapping(path: Path, rows: Sequence[Sequence[str]], choices: Sequence[str]) -> str:
    """Add the sheet to a saved workbook, as `Mapping 2` and so on if the name is taken. Returns its name."""
    name = MAPPING.name

    def revise(present: bytes) -> Revision:
        nonlocal name
        with editing(path, present) as package:
            editor = WorkbookEditor(package)
            taken = {sheet.name.casefold() for sheet in editor.sheets}
            names = (f"{MAPPING.name} {n}" if n > 1 else MAPPING.name for n in count(1))
            name = next(each for each in names if each.casefold() not in taken)
            editor.add_sheets(_drawn(rows, choices, name), ())
            return Revision(editor.content(_checked_suffix(path)))

    update_file(path, revise)
    return name


def _checked_suffix(path: Path) -> str:
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        raise InputError(f'"{path}" must end in .xlsx or .xlsm.')
    return path.suffix.lower()


def _drawn(rows: Sequence[Sequence[str]], choices: Sequence[str], name: str) -> Package:
    return Package(name, workbook_bytes([], partial(draw_mapping, rows=rows, choices=choices, name=name)))


def _refuse_second_mapping(sheet_names: Iterable[str]) -> None:
    if MAPPING.name.casefold() in map(str.casefold, sheet_names):
        raise InputError(
            "The input has a Mapping sheet, which is left as it is. Edit it, or rename it first."
        )


def draw_mapping(
    workbook: Any, rows: Sequence[Sequence[str]], choices: Sequence[str], name: str = MAPPING.name
) -> None:
    """Add the sheet to an XlsxWriter workbook, with the `choices` in each Source's drop-down."""
    sheet = workbook.add_worksheet(name)
    sheet.set_tab_color(colours.ORANGE)
    text = workbook.add_format({"num_format": "@"})
    header = workbook.add_format({"bold": True, "bottom": 1, "bg_color": colours.tint(colours.ORANGE, 0.2)})
    for across, width in enumerate((14, 32, 48)):
        sheet.set_column(across, across, width, text)
        sheet.write_string(0, across, MAPPING.columns[across].header, header)
    sheet.set_column(_CHOICES_COLUMN, _CHOICES_COLUMN, options={"hidden": True})
    for down, row in enumerate(rows, start=1):
        for across, value in enumerate(row):
            if value:
                sheet.write_string(down, across, value, text)
    for down, choice in enumerate(choices, start=1):
        sheet.write_string(down, _CHOICES_COLUMN, choice)
    rule = {"validate": "list", "source": f"=$E$2:$E${len(choices) + 1}", "show_error": False}
    sheet.data_validation(1, 2, len(rows) + 50, 2, rule | {"input_message": MAPPING.column("source").help})
    sheet.freeze_panes(1, 0)
