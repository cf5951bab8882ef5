"""Columns of dates, hours and minutes put together as one date and time for each row."""

import re
from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.time.clocks import (
    clocks_change_on,
    steps_a_day,
    written_clocks,
)
from meritbook.tables.time.timestamps import DAY, HOUR, Stamp, parse_stamp
from meritbook.tables.time.words import header_words, month_number
from meritbook.tables.values import is_blank, text_of

_EXCEL_EPOCH = datetime(1899, 12, 30)
_STEPS_A_DAY = (24, 48, 96, 144, 288)


class TimeColumns(NamedTuple):
    """The columns that make up a table's periods, and each row's date or time if it has one."""

    columns: list[SourceColumn]
    stamps: list[Stamp | None]
    labels: list[SourceColumn] | None = None  # if only some of the columns name the period


def says_ending(column: SourceColumn) -> bool:
    """Whether the header says that the times mark the ends of periods."""
    return bool(header_words(column.header) & {"end", "he"})


def highest_number(column: SourceColumn) -> int:
    """The largest whole number in a column, or 0."""
    texts = map(text_of, column.values)
    return max((int(text) for text in texts if text.isdecimal() and len(text) < 20), default=0)


def stamps_of(column: SourceColumn) -> list[Stamp | None]:
    """Each row's date or time, which Excel and Unix may store as plain numbers."""
    values = column.values
    if clocks := written_clocks(values, column.header):
        return list(clocks)
    unix = all(re.fullmatch(r"1\d{7}00", text_of(value)) for value in column.sample)
    if unix and header_words(column.header) & {"timestamp", "time", "datetime"}:
        values = [_from_unix(value) for value in values]
    fractional = any("." in text_of(value) for value in column.sample)
    if fractional or header_words(column.header) & {"date", "datetime", "timestamp", "time"}:
        texts = map(text_of, column.sample)
        if column.sample and all(
            t.replace(".", "", 1).isdecimal() and 20_000 < float(t) < 80_000 for t in texts
        ):
            values = [_from_serial(value) for value in values]
    eight_digits = (text_of(v) if isinstance(v, int | float) and v > 1e7 else v for v in values)
    return [parse_stamp(value) for value in eight_digits]


def _from_unix(value: object) -> object:
    text = text_of(value)
    return datetime(1970, 1, 1) + timedelta(seconds=int(text)) if re.fullmatch(r"\d{10}", text) else value


def _from_serial(value: object) -> object:
    try:
        return _EXCEL_EPOCH + float(text_of(value)) * DAY
    except (ValueError, OverflowError):
        return value


def gather(columns: list[SourceColumn]) -> TimeColumns:
    """One column of timestamps; else a date with an hour; else labels."""
    columns = sorted(
        columns, key=lambda column: (not column.sample, column.header != "Period", says_ending(column))
    )
    stamps = {column: stamps_of(column) for column in columns}

    def holding(dated: bool) -> list[SourceColumn]:
        samples = {s: [stamp for stamp in stamps[s][:60] if stamp and stamp.dated == dated] for s in columns}
        return [s for s in columns if 2 * len(samples[s]) > len(s.sample)]

    dated = holding(True)
    for column in dated:
        beside_its_end = "start" in header_words(column.header) and len(dated) == len(columns)
        if len(columns) == 1 or beside_its_end or any(stamp and stamp.clock for stamp in stamps[column]):
            return TimeColumns([column], stamps[column])
    day_columns, days = (
        (dated[:1], _carried_down(stamps[dated[0]], dated[0])) if dated else _days_of_parts(columns)
    )
    counted = [
        s
        for s in columns
        if s not in dated and not header_words(s.header) & {"year", "month", "week", "date"}
    ]
    counted = [s for s in counted if s.holds_figures and header_words(s.header) != {"day"}]
    counted.sort(key=lambda column: len(set(column.values)) == len(column.values) > _STEPS_A_DAY[0])
    within_day = next(iter(holding(False) + counted), None)
    if not holding(False) and (split := _hours_in_parts(counted, days or [Stamp()] * len(columns[0].values))):
        return TimeColumns([*day_columns, *split[0]], split[1])
    if days and within_day:
        clocks = stamps[within_day] if within_day in holding(False) else numbered_clocks(within_day, days)
        joined = [
            clock._replace(day_first=day.day_first, month_first=day.month_first) if day and clock else None
            for day, clock in zip(days, clocks, strict=True)
        ]
        if within_day in holding(False) or any(joined):
            return TimeColumns([*day_columns, within_day], joined)
    if days:
        return TimeColumns(day_columns, days)
    distinct = [s for s in columns if len(set(s.values)) == len(s.values)]
    used = distinct[:1] or sorted(columns, key=lambda column: column.head.column + column.head.row)
    if within_day in holding(False) and within_day not in used and not any(stamps[used[0]]):
        return TimeColumns([*used, within_day], stamps[within_day], used)  # numbered, and timed
    return TimeColumns(used, stamps[within_day if within_day in used else used[0]])


def _hours_in_parts(
    columns: list[SourceColumn], days: list[Stamp | None]
) -> tuple[list[SourceColumn], list[Stamp | None]] | None:
    """An hour in one column, and the minute or the interval within it in another."""
    hour = next((s for s in columns if header_words(s.header) & {"hour", "hr", "he"}), None)
    part = next(
        (s for s in columns if header_words(s.header) & {"minute", "interval"} and s is not hour), None
    )
    if (
        not hour
        or not part
        or not all(re.fullmatch(r"\d\d?", text_of(v)) for v in (*hour.values, *part.values))
    ):
        return None
    by_minute, highest = "minute" in header_words(part.header), highest_number(part)
    if highest_number(hour) > 24 or not (0 < highest <= 60 if by_minute else highest in (2, 4, 6, 12)):
        return None
    hours, parts = ([int(text_of(value)) for value in column.values] for column in (hour, part))
    if by_minute and highest == 60:  # minutes 15 to 60 mark the ends of the quarters of hour 1 to 24
        step, first = (min(parts) or 60) * HOUR / 60, min(*hours, 1)
        pairs = zip(hours, parts, strict=True)
        clocks = [Stamp(clock=(h - first) * HOUR + m * HOUR / 60 - step, length=step) for h, m in pairs]
    elif by_minute:
        clocks = [Stamp(clock=h * HOUR + m * HOUR / 60) for h, m in zip(hours, parts, strict=True)]
    else:
        step, first = HOUR / highest, min(*hours, 1)
        pairs = zip(hours, parts, strict=True)
        clocks = [Stamp(clock=(h - first) * HOUR + (n - 1) * step, length=step) for h, n in pairs]
    return [hour, part], [
        day and clock._replace(day_first=day.day_first, month_first=day.month_first)
        for day, clock in zip(days, clocks, strict=True)
    ]


def _carried_down(stamps: list[Stamp | None], column: SourceColumn) -> list[Stamp | None]:
    """A date may stand only beside its first hour."""
    days = list(stamps)
    for at in range(1, len(days)):
        if is_blank(column.values[at]):
            days[at] = days[at - 1]
    return days


def _days_of_parts(columns: list[SourceColumn]) -> tuple[list[SourceColumn], list[Stamp | None]]:
    parts = [
        next((s for s in columns if header_words(s.header) == {word}), None)
        for word in ("year", "month", "day")
    ]
    found = [column for column in parts if column]
    if len(found) < len(parts):
        return [], []
    rows = zip(*(map(text_of, column.values) for column in found), strict=True)
    return found, [
        parse_stamp(f"{year}-{month_number(month.rstrip('.')) or month}-{day}") for year, month, day in rows
    ]


def numbered_clocks(column: SourceColumn, days: list[Stamp | None]) -> list[Stamp | None]:
    """Hours 1 to 24 or 0 to 23, or the half or quarter hours of a day by number."""
    texts = [text_of(value).rstrip("*") for value in column.values]
    numbers = [int(text) if text.isdecimal() and len(text) < 9 else None for text in texts]
    known = [number for number in numbers if number is not None]
    per_day = next((steps for steps in _STEPS_A_DAY if known and max(known) <= steps * 25 // 24), None)
    if per_day is None:
        return [None] * len(numbers)
    per_day = max(per_day, steps_a_day(column.header, max(known)) or 0)
    from_zero = min(known) == 0 or (
        bool(header_words(column.header) & {"start", "hb"}) and max(known) < per_day
    )
    step, shift = DAY / per_day, per_day // 24
    counts = Counter(days)
    last = dict(zip(days, numbers, strict=True))
    clocks: list[Stamp | None] = []
    for day, number in zip(days, numbers, strict=True):
        if day is None or number is None:
            clocks.append(None)
            continue
        passed = number - (not from_zero)
        # A day of 23 or 25 hours that is numbered straight through.
        extra = counts[day] - per_day
        changes = any(d and clocks_change_on(d) for d in (day.day_first, day.month_first))
        if changes and abs(extra) == shift and last[day] == counts[day] - from_zero:
            passed -= extra * (passed >= (3 if extra > 0 else 2) * shift)
        clocks.append(Stamp(clock=passed * step, length=step))
    return clocks
