"""Which live numbers show as percentages. Under a header in %, 5% and 0.05 are not the same."""

import re
from typing import Any

from meritbook.errors import column_letters
from meritbook.tables.grid import Percent

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


def mark_percents(sheet: Any, rows: list[list[Any]]) -> None:
    """Excel gives a range's format only if it has just one, so a mixed range is split until it does."""
    numbers: dict[int, list[int]] = {}
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            if type(value) is float:
                numbers.setdefault(across, []).append(down)
    pending = [sorted(numbers.items())] if numbers else []
    while pending:
        columns = pending.pop()
        top, bottom = min(downs[0] for _, downs in columns), max(downs[-1] for _, downs in columns)
        left, right = column_letters(columns[0][0]), column_letters(columns[-1][0])
        shown = sheet.range(f"{left}{top + 1}:{right}{bottom + 1}").number_format
        if shown is not None:
            if "%" in _LITERALS.sub("", shown):
                for across, downs in columns:
                    for down in downs:
                        rows[down][across] = Percent(rows[down][across])
        elif len(columns) > 1:
            pending += _halves(columns)
        elif top < bottom:
            ((across, downs),) = columns
            pending += [[(across, half)] for half in _halves(downs)]


def _halves(items: list[Any]) -> list[list[Any]]:
    return [items[: len(items) // 2], items[len(items) // 2 :]]
