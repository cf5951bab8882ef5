"""The Mapping sheet, filled in, with the analyst's own headers to choose from."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from meritbook.errors import InputError
from meritbook.render.files import write_safely
from meritbook.render.graft.host import Host
from meritbook.render.workbook import GRAFTABLE, host_file, opened_host
from meritbook.render.xlsx import workbook_bytes
from meritbook.results import colours
from meritbook.tables.common import MAPPING
from meritbook.tables.files.package import Package
from meritbook.tables.grid import Book

_CHOICES_COLUMN = 4  # E, hidden: a drop-down's own list holds only 255 characters


def write_mapping(path: Path, book: Book, rows: Sequence[Sequence[str]], choices: Sequence[str]) -> None:
    """Into the input workbook or a copy of it. For other inputs, a workbook to give along with them."""
    suffix = path.suffix.lower()
    if suffix not in GRAFTABLE:
        raise InputError(f'"{path}" must end in .xlsx or .xlsm.')
    if any(sheet.name.casefold() == MAPPING.name.casefold() for sheet in book.sheets):
        raise InputError(
            "The input has a Mapping sheet, which is left as it is. Edit it, or rename it first."
        )
    guest = Package(path.name, workbook_bytes([], partial(draw_mapping, rows=rows, choices=choices)))
    source = host_file(path, book)
    if path.exists() and not (source and path.samefile(source)):
        raise InputError(f'"{path}" exists, and is left as it is. Choose another name.')
    if source is None:
        write_safely(path, Host(guest).content(suffix))
        return
    with opened_host(source) as package:
        host = Host(package)
        host.graft(guest, ())
        content = host.content(suffix)
    write_safely(path, content)


def draw_mapping(workbook: Any, rows: Sequence[Sequence[str]], choices: Sequence[str]) -> None:
    sheet = workbook.add_worksheet(MAPPING.name)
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
