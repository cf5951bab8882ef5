"""What only a live number's format can say: that 0.05 is 5%, or that 0.0208 is the time 00:30.

Excel gives a format in the user's language, where `hh:mm` may be `tt:mm` or `uu:mm`, so any letter counts.
"""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from meritbook.errors import column_letters
from meritbook.tables.grid import Percent

_LONGEST_TIME_DAYS = 61  # as in a file: a smaller number is a time or a duration, and no date in 1900
_LAST_DAY = 2_900_000
_ELAPSED = re.compile(r"\[(([^\W\d])\2?)\]")  # as in [h]:mm
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|AM/PM|A/P|上午/下午', re.IGNORECASE)
_SECOND_FRACTION = re.compile(r"(?<=[^\W\d])[.,]0+")
_TIME_CODES = re.compile(r"(.)\1*(?:(.)\2+)*")  # h, hh, hmm or hhmmss, but no language's word for General


def apply_formats(sheet: Any, rows: list[list[Any]], from_1904: bool) -> None:
    """Turn numbers into percentages and times, in place.

    Excel gives a range's format only if it has just one, so a mixed range is split until it does.
    """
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
        code = sheet.range(f"{left}{top + 1}:{right}{bottom + 1}").number_format
        if code is not None:
            if convert := _conversion(code, from_1904):
                for across, downs in columns:
                    for down in downs:
                        rows[down][across] = convert(rows[down][across])
        elif len(columns) > 1:
            pending += _halves(columns)
        elif top < bottom:
            ((across, downs),) = columns
            pending += [[(across, half)] for half in _halves(downs)]


def shows_time(code: str) -> bool:
    """Whether a number format, in any language, shows a time or a date."""
    bare = _LITERALS.sub(" ", _ELAPSED.sub(r"\1", code)).partition(";")[0]
    words = re.findall(r"[^\W\d]+", bare)
    has_digits = re.search(r"[0#?]", _SECOND_FRACTION.sub("", bare))
    return bool(words) and not has_digits and all(map(_TIME_CODES.fullmatch, words))


def time_or_date(days: float, from_1904: bool) -> datetime | timedelta | float:
    """A number that is formatted as a time or a date, to the second, as the reader of files gives it."""
    if not 0 <= days < _LAST_DAY:
        return days
    elapsed = timedelta(seconds=round(days * 86400))
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    return elapsed if days < _LONGEST_TIME_DAYS else epoch + elapsed


def _conversion(code: str, from_1904: bool) -> Callable[[float], object] | None:
    if "%" in _LITERALS.sub("", code):
        return Percent
    return (lambda days: time_or_date(days, from_1904)) if shows_time(code) else None


def _halves(items: list[Any]) -> list[list[Any]]:
    return [items[: len(items) // 2], items[len(items) // 2 :]]
