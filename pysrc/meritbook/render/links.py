"""Links from one of our sheets to a cell of the analyst's."""

from typing import Any

from meritbook.errors import Cell
from meritbook.results import colours


def quoted(sheet_name: str) -> str:
    """A sheet's name as a reference spells it."""
    return "'" + sheet_name.replace("'", "''") + "'"


def link_format(workbook: Any) -> Any:
    """The XlsxWriter format of a link in a table's row."""
    rule = {"bottom": 1, "bottom_color": colours.RULE}
    return workbook.add_format(rule | {"valign": "top", "font_color": colours.BLUE, "underline": 1})


def write_link(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    """A formula, since a stored link would keep pointing into the workbook that the sheet was drawn in."""
    target, label = (text.replace('"', '""') for text in (f"#{quoted(cell.sheet)}!{cell.address}", str(cell)))
    sheet.write_formula(row, column, f'=HYPERLINK("{target}","{label}")', style, str(cell))
