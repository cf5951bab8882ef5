"""Results as a workbook that also holds its inputs, so it can be edited and solved again."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from meritbook.render.files import write_safely
from meritbook.render.input_sheets import draw_inputs
from meritbook.render.layout import lay_out
from meritbook.render.page import Page
from meritbook.render.xlsx import workbook_bytes
from meritbook.tables.checked import Inputs
from meritbook.tables.common import SETTINGS
from meritbook.tables.grid import Book


def write_workbook(path: Path, pages: Sequence[Page], owner: str, book: Book, inputs: Inputs) -> None:
    sheets = lay_out(pages, owner, taken=[*inputs.tables, SETTINGS.name])
    write_safely(path, workbook_bytes(sheets, partial(draw_inputs, inputs=inputs)))
