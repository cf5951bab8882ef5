"""A value in cells merged over several rows, which the file stores only in the first."""

from dataclasses import replace

from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.layout.vocabulary import is_figure
from meritbook.tables.values import is_blank


def spread(source: SourceColumn) -> tuple[SourceColumn, list[int]]:
    """With each merged value in all of its rows, and the rows that this filled."""
    merged, rows = source.sheet.merged, source.sheet.rows
    if not merged or source.made:
        return source, []
    blanks = {
        (cell.row, cell.column): at
        for at, value in enumerate(source.values)
        if is_blank(value) and (cell := source.cells[at]).sheet == source.sheet.name
    }
    if not blanks:
        return source, []
    own = {(cell.row, cell.column) for cell in source.cells}
    low, high = (tuple(map(pick, zip(*blanks, strict=True))) for pick in (min, max))
    values, filled = list(source.values), []
    for top, left, bottom, right in merged:
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else None
        # Text merged in from another column is a remark across the row.
        if is_figure(value) or ((top, left) in own and not is_blank(value)):
            for row in range(max(top, low[0]), min(bottom, high[0]) + 1):
                for column in range(max(left, low[1]), min(right, high[1]) + 1):
                    if (at := blanks.get((row, column))) is not None:
                        values[at] = value
                        filled.append(at)
    return replace(source, values=values), sorted(filled)
