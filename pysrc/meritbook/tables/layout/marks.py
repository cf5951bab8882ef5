"""Rows that the analyst has marked as not counting: struck through, hidden or commented out."""

import re
from collections.abc import Callable

from meritbook.tables.layout.source import SourceTable

_COMMENT = re.compile(r"[*#%]|(?:[*#%] |//|\*[^\W\d]).*")


def struck_rows(table: SourceTable) -> list[int]:
    """The rows whose name, or most of whose cells, are struck through."""
    struck = table.block.sheet.struck
    if not struck:
        return []
    name = next((at for at, column in enumerate(table.columns) if not column.holds_figures), 0)
    rows = zip(*(column.cells for column in table.columns), strict=True)
    marks = ([(cell.row, cell.column) in struck for cell in row] for row in rows)
    return [at for at, row in enumerate(marks) if row[name] or 2 * sum(row) > len(row)]


def hidden_rows(table: SourceTable) -> list[int]:
    """The rows that a filter or a hand has hidden."""
    hidden = table.block.sheet.hidden_rows
    cells = table.columns[0].cells if hidden and not table.turned else ()
    return [at for at, cell in enumerate(cells) if cell.row in hidden]


def commented_rows(table: SourceTable) -> list[int]:
    """The rows that begin with a comment sign, as GAMS and MATLAB have them, in or just left of the table."""
    if table.block.tidy or table.turned:
        return []
    first, rows = table.columns[0], table.block.sheet.rows
    marked = {at for at, v in enumerate(first.values) if isinstance(v, str) and _COMMENT.fullmatch(v.strip())}
    for at, cell in enumerate(first.cells if table.block.left else ()):
        if cell.row < len(rows) and rows[cell.row][cell.column - 1 : cell.column] in (["*"], ["#"], ["%"]):
            marked.add(at)
    return sorted(marked)


MARKS: dict[str, Callable[[SourceTable], list[int]]] = {
    "struck": struck_rows,
    "hidden": hidden_rows,
    "commented": commented_rows,
}
