"""A value in cells merged over several rows, which the file stores only in the first."""

from dataclasses import replace

from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.layout.vocabulary import is_figure
from meritbook.tables.values import is_blank


def spread(strip: SourceColumn) -> tuple[SourceColumn, list[int]]:
    """With each merged value in all of its rows, and the rows that this filled."""
    merged, rows = strip.sheet.merged, strip.sheet.rows
    if not merged or strip.made:
        return strip, []
    blanks = {
        (cell.row, cell.column): at
        for at, value in enumerate(strip.values)
        if is_blank(value) and (cell := strip.cells[at]).sheet == strip.sheet.name
    }
    if not blanks:
        return strip, []
    own = {(cell.row, cell.column) for cell in strip.cells}
    low, high = (tuple(map(pick, zip(*blanks, strict=True))) for pick in (min, max))
    values, filled = list(strip.values), []
    for top, left, bottom, right in merged:
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else None
        # Text merged in from another column is a remark across the row.
        if is_figure(value) or ((top, left) in own and not is_blank(value)):
            for row in range(max(top, low[0]), min(bottom, high[0]) + 1):
                for column in range(max(left, low[1]), min(right, high[1]) + 1):
                    if (at := blanks.get((row, column))) is not None:
                        values[at] = value
                        filled.append(at)
    return replace(strip, values=values), sorted(filled)
