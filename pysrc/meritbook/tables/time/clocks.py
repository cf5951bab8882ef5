"""When the clocks change, and times of day that no single cell shows to be one: 0-4, or 0.5 under Hour."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise

from meritbook.tables.time.timestamps import DAY, HOUR, Stamp
from meritbook.tables.time.words import header_words
from meritbook.tables.values import text_of

_MINUTE = timedelta(minutes=1)


def clocks_change_on(day: date) -> bool:
    """Whether daylight saving may begin or end on this day. The time zone is never known."""
    return day.weekday() == 6 and day.month in (3, 4, 9, 10, 11)


def at_clock_change(moment: datetime) -> bool:
    """Whether this lies in the small hours of such a day. Where times mark ends, 04:00 follows 02:00."""
    return moment.hour <= 4 and clocks_change_on(moment)


def hour_ranges(values: Sequence[object], header: str) -> list[Stamp] | None:
    """0-4, 4-12, each beginning where the last ended; or, under Hours, 1-4, 5-12."""
    pairs = []
    for value in values:
        found = re.fullmatch(r"(\d\d?)h? ?(?:-|–|to) ?(\d\d?)h?", text_of(value))
        if not found or max(map(int, found.groups())) > 24:
            return None
        pairs.append((int(found[1]), int(found[2])))
    jumps = {(start - end) % 24 for (_, end), (start, _) in pairwise(pairs)}
    if jumps == {1} and {"hour", "hours", "hr", "hrs"} & header_words(header):
        pairs = [(start - 1, end) for start, end in pairs]
    elif jumps != {0}:
        return None
    return [Stamp(clock=start % 24 * HOUR, length=((end - start) % 24 or 24) * HOUR) for start, end in pairs]


def written_clocks(values: Sequence[object], header: str) -> list[Stamp] | None:
    """A column of bare numbers as times of day, or None if they only count the periods."""
    if ranges := hour_ranges(values, header):
        return ranges
    words = header_words(header)
    in_hours = bool(words & {"hour", "hr", "h", "he", "hb"})
    if len(values) < 3 or not (in_hours or "time" in words) or words & {"half", "quarter", "step"}:
        return None
    numbers = []
    for value in values:
        if not (found := re.fullmatch(r"(?i)(\d{1,4}(?:[.,]\d+)?) ?(?:h|hrs?)?", text_of(value))):
            return None
        numbers.append(float(found[1].replace(",", ".")))
    if words & {"min", "mins", "minutes"}:
        readings = [[number * _MINUTE for number in numbers]]
    elif Counter(b - a for a, b in pairwise(numbers)).most_common(1)[0][0] in (0, 1):
        return None
    else:
        whole = all(map(float.is_integer, numbers))
        readings = [_hours_and_minutes([round(number * (1 if whole else 100)) for number in numbers])]
        if whole and max(numbers) < 100:
            readings = []
        if in_hours or not whole:
            readings.append([number * HOUR for number in numbers])
    clocks = next(filter(_evenly_spaced, readings), None)
    return [Stamp(clock=clock) for clock in clocks] if clocks else None


def _hours_and_minutes(numbers: list[int]) -> list[timedelta]:
    valid = all(number % 100 < 60 and number % 5 == 0 and number <= 2400 for number in numbers)
    return [number // 100 * HOUR + number % 100 * _MINUTE for number in numbers] if valid else []


def _evenly_spaced(clocks: list[timedelta]) -> bool:
    """But for a few gaps, which are then reported."""
    steps = Counter((later - earlier) % DAY for earlier, later in pairwise(clocks))
    return any(step and not DAY % step and 4 * n >= 3 * (len(clocks) - 1) for step, n in steps.items())


def steps_a_day(header: str, highest: int) -> int | None:
    """How many periods a day has, where the header of their numbers tells."""
    words = header_words(header)
    if words & {"half", "quarter"} and words & {"hour", "hourly"}:
        return 48 if "half" in words else 96
    if words & {"settlement", "trading"} and "period" in words and highest not in (23, 24, 25):
        return 48 if highest <= 50 else 96 if highest <= 100 else None
    return None
