"""Which live values stand in merged cells, whose other cells read as blanks."""

from typing import Any

from meritbook.errors import column_letters


def merged_ranges(sheet: Any, rows: list[list[Any]]) -> list[tuple[int, int, int, int]]:
    """Excel says only whether a range has none, so one that has some is split down to single cells."""
    found = []
    pending = [suspects] if (suspects := _before_blanks(rows)) else []
    while pending:
        cells = pending.pop()
        (left, _), (right, _) = cells[0], cells[-1]
        top, bottom = min(down for _, down in cells), max(down for _, down in cells)
        area = sheet.range(f"{column_letters(left)}{top + 1}:{column_letters(right)}{bottom + 1}")
        if area.merge_cells is False:
            continue
        if len(cells) > 1:
            pending += [cells[: len(cells) // 2], cells[len(cells) // 2 :]]
        else:
            height, width = area.merge_area.shape
            found.append((top, left, top + height - 1, left + width - 1))
    return sorted(found)


def _before_blanks(rows: list[list[Any]]) -> list[tuple[int, int]]:
    """(Column, row) of each value with a blank below it or to its right."""
    return sorted(
        (across, down)
        for down, (row, below) in enumerate(zip(rows, [*rows[1:], []], strict=False))
        for across, value in enumerate(row)
        if value is not None and (_is_blank(below, across) or _is_blank(row, across + 1))
    )


def _is_blank(row: list[Any], across: int) -> bool:
    return across >= len(row) or row[across] is None
