"""A table's dates, hours and timestamps as the moment at which each period begins."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Inputs
from meritbook.tables.grid import Unreadable
from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.time.clocks import hour_ranges, steps_a_day, written_clocks
from meritbook.tables.time.months import add_months, is_month_end, month_steps
from meritbook.tables.time.timestamps import DAY, HOUR, Stamp, length_between, parse_stamp
from meritbook.tables.time.words import header_words, month_number
from meritbook.tables.values import is_blank, text_of

_EXCEL_EPOCH = datetime(1899, 12, 30)
_STEPS_A_DAY = (24, 48, 96, 144, 288)


@dataclass
class Periods:
    """The periods of one table, a row each."""

    labels: list[Any]  # datetimes as the clock on the wall shows them, or text, or None
    cells: Sequence[Cell]
    strips: list[SourceColumn]
    stamps: list[Stamp] = field(default_factory=list)  # if every row has one
    ending: bool = False
    month_first: bool | None = None
    inferred: bool = False  # the times come from bare numbers and their header

    @property
    def dated(self) -> bool:
        return bool(self.stamps) and isinstance(self.labels[0], datetime)

    def take(self, rows: Sequence[int]) -> "Periods":
        stamps = [self.stamps[row] for row in rows] if self.stamps else []
        labels, cells = [self.labels[row] for row in rows], [self.cells[row] for row in rows]
        return replace(self, labels=labels, cells=cells, stamps=stamps)


def clocks_change_on(day: date) -> bool:
    """Whether daylight saving may begin or end on this day. The time zone is never known."""
    return day.weekday() == 6 and day.month in (3, 4, 9, 10, 11)


def at_clock_change(moment: datetime) -> bool:
    """Whether this lies in the small hours of such a day. Where times mark ends, 04:00 follows 02:00."""
    return moment.hour <= 4 and clocks_change_on(moment)


def usual_step(moments: Sequence[Any]) -> timedelta | None:
    """The commonest spacing, and of several such the shortest."""
    steps = Counter(abs(later - earlier) for earlier, later in pairwise(moments) if later != earlier)
    return min(steps, key=lambda step: (-steps[step], step), default=None)


def read_periods(strips: list[SourceColumn], inputs: Inputs, like: Periods | None) -> Periods:
    """Columns of dates, times or labels as periods. `like` is Load's, whose conventions the others share."""
    periods, stamps = _gather(strips)
    last = periods.strips[-1]
    if not any(map(parse_stamp, last.sample)):
        counted = steps_a_day(last.header, _highest(last))
        if counted and not any(stamps):
            stamps = _numbered_clocks(last, [Stamp()] * len(stamps))
        periods.inferred = bool(counted or written_clocks(last.values, last.header))
    ends: list[Stamp] = []
    for other in (strip for strip in strips if strip not in periods.strips):
        if with_ends := _with_ends(stamps, periods, other):
            periods.strips.insert(0, other)
            stamps, ends = with_ends
            break
    for strip in periods.strips:
        for value, cell in zip(strip.values, strip.cells, strict=True):
            if isinstance(value, Unreadable):
                inputs.faults.append(Fault(f"Period holds {value.reason}.", cell))
    dated = [bool(stamp and stamp.dated) for stamp in stamps]
    if 2 * sum(dated) > len(dated):
        for at in (at for at, is_dated in enumerate(dated) if not is_dated):
            trouble = f'"{periods.labels[at]}" is no date' if periods.labels[at] else "Period is blank"
            inputs.faults.append(
                Fault(f"{trouble}, but the other rows have dates. Correct it.", periods.cells[at])
            )
    if stamps and all(stamps) and (all(dated) or not any(dated)):
        periods.stamps = [stamp for stamp in stamps if stamp]
        periods.ending = not ends and _marks_ends(periods, inputs.settings.given.get("timestamps"), like)
        if all(dated):
            _fix_moments(periods, inputs, like)
        if periods.dated and ends and all(end.dated for end in ends):
            _last_until(periods, ends)
    return periods


def _words(strip: SourceColumn) -> frozenset[str]:
    return header_words(strip.header)


def _says_ending(strip: SourceColumn) -> bool:
    return bool(_words(strip) & {"end", "he"})


def _highest(strip: SourceColumn) -> int:
    texts = map(text_of, strip.values)
    return max((int(text) for text in texts if text.isdecimal() and len(text) < 20), default=0)


def _with_ends(
    stamps: list[Stamp | None], periods: Periods, other: SourceColumn
) -> tuple[list[Stamp | None], list[Stamp]] | None:
    """The starts with their lengths, and the ends, if the other column holds the periods' ends."""
    strip = periods.strips[-1]
    if _says_ending(strip) or not _says_ending(other):
        return None
    pairs = [f"{text_of(a)}-{text_of(b)}" for a, b in zip(strip.values, other.values, strict=True)]
    if (
        "start" in _words(strip)
        and (ranges := hour_ranges(pairs, ""))
        and max(map(_highest, (strip, other))) > 0
    ):
        days = [stamp or Stamp() for stamp in stamps]
        if all(day.dated for day in days) or "hour" in _words(strip):
            return [
                day._replace(clock=r.clock, length=r.length) for day, r in zip(days, ranges, strict=True)
            ], ranges
    ends = [end for end in _stamps_of(other) if end]
    starts = [start for start in stamps if start]
    if not len(starts) == len(ends) == len(stamps):
        return None
    if all(stamp.dated for stamp in (*starts, *ends)) and "start" in _words(strip):
        return [
            start._replace(length=length_between(start, end)) for start, end in zip(starts, ends, strict=True)
        ], ends
    lasting: list[Stamp | None] = []
    for start, end in zip(starts, ends, strict=True):
        length = length_between(start, end)
        if not length and not any(day and clocks_change_on(day) for day in start[:2]):
            return None
        moments = [(start.moment(order), end.moment(order)) for order in (False, True)]
        if start.dated and end.dated and not any(a and b and abs(b - a) < DAY for a, b in moments):
            return None
        lasting.append(start._replace(length=length))
    return lasting, ends


def _last_until(periods: Periods, ends: list[Stamp]) -> None:
    """Give their lengths to periods of a day or more, which the time of day alone cannot show."""
    moments = [end.moment(bool(periods.month_first)) for end in ends]
    spans = [end - start for start, end in zip(periods.labels, moments, strict=True) if end]
    if len(spans) < len(ends):
        return
    if all(not stamp.clock for stamp in (*periods.stamps, *ends)):
        # "1 to 7 June, 8 to 14 June" takes in its last days; "1 to 8 June, 8 to 15 June" does not.
        touching = any(end == start for end, start in zip(moments, periods.labels[1:], strict=False))
        if not touching and (len(spans) > 1 or spans[0] != DAY) and all(end.clock is None for end in ends):
            spans = [span + DAY for span in spans]
    for at, (span, start, end) in enumerate(zip(spans, periods.stamps, ends, strict=True)):
        if span >= DAY:
            shift = timedelta() if start.offset is None or end.offset is None else end.offset - start.offset
            periods.stamps[at] = start._replace(length=span - shift + -span % (5 * HOUR / 60))


def _stamps_of(strip: SourceColumn) -> list[Stamp | None]:
    values = strip.values
    if clocks := written_clocks(values, strip.header):
        return list(clocks)
    unix = all(re.fullmatch(r"1\d{7}00", text_of(value)) for value in strip.sample)
    if unix and _words(strip) & {"timestamp", "time", "datetime"}:
        values = [_from_unix(value) for value in values]
    fractional = any("." in text_of(value) for value in strip.sample)
    if fractional or _words(strip) & {"date", "datetime", "timestamp", "time"}:
        texts = map(text_of, strip.sample)
        if strip.sample and all(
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


def _gather(strips: list[SourceColumn]) -> tuple[Periods, list[Stamp | None]]:
    """One column of timestamps; else a date with an hour; else labels."""
    strips = sorted(
        strips, key=lambda strip: (not strip.sample, strip.header != "Period", _says_ending(strip))
    )
    stamps = {strip: _stamps_of(strip) for strip in strips}

    def holding(dated: bool) -> list[SourceColumn]:
        samples = {s: [stamp for stamp in stamps[s][:60] if stamp and stamp.dated == dated] for s in strips}
        return [s for s in strips if 2 * len(samples[s]) > len(s.sample)]

    dated = holding(True)
    for strip in dated:
        beside_its_end = "start" in _words(strip) and len(dated) == len(strips)
        if len(strips) == 1 or beside_its_end or any(stamp and stamp.clock for stamp in stamps[strip]):
            return _labelled([strip]), stamps[strip]
    day_strips, days = (
        (dated[:1], _carried_down(stamps[dated[0]], dated[0])) if dated else _days_of_parts(strips)
    )
    counted = [s for s in strips if s not in dated and not _words(s) & {"year", "month", "week", "date"}]
    counted = [s for s in counted if s.holds_figures and _words(s) != {"day"}]
    counted.sort(key=lambda strip: len(set(strip.values)) == len(strip.values) > _STEPS_A_DAY[0])
    within_day = next(iter(holding(False) + counted), None)
    if not holding(False) and (split := _hours_in_parts(counted, days or [Stamp()] * len(strips[0].values))):
        return _labelled([*day_strips, *split[0]]), split[1]
    if days and within_day:
        clocks = stamps[within_day] if within_day in holding(False) else _numbered_clocks(within_day, days)
        joined = [
            clock._replace(day_first=day.day_first, month_first=day.month_first) if day and clock else None
            for day, clock in zip(days, clocks, strict=True)
        ]
        if within_day in holding(False) or any(joined):
            return _labelled([*day_strips, within_day]), joined
    if days:
        return _labelled(day_strips), days
    distinct = [s for s in strips if len(set(s.values)) == len(s.values)]
    used = distinct[:1] or sorted(strips, key=lambda strip: strip.head.column + strip.head.row)
    if within_day in holding(False) and within_day not in used and not any(stamps[used[0]]):
        return replace(_labelled(used), strips=[*used, within_day]), stamps[within_day]  # numbered, and timed
    return _labelled(used), stamps[within_day if within_day in used else used[0]]


def _hours_in_parts(
    strips: list[SourceColumn], days: list[Stamp | None]
) -> tuple[list[SourceColumn], list[Stamp | None]] | None:
    """An hour in one column, and the minute or the interval within it in another."""
    hour = next((s for s in strips if _words(s) & {"hour", "hr", "he"}), None)
    part = next((s for s in strips if _words(s) & {"minute", "interval"} and s is not hour), None)
    if (
        not hour
        or not part
        or not all(re.fullmatch(r"\d\d?", text_of(v)) for v in (*hour.values, *part.values))
    ):
        return None
    by_minute, highest = "minute" in _words(part), _highest(part)
    if _highest(hour) > 24 or not (0 < highest <= 60 if by_minute else highest in (2, 4, 6, 12)):
        return None
    hours, parts = ([int(text_of(value)) for value in strip.values] for strip in (hour, part))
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


def _labelled(strips: list[SourceColumn]) -> Periods:
    rows = zip(*(strip.values for strip in strips), strict=True)
    return Periods([" ".join(map(text_of, row)).strip() or None for row in rows], strips[-1].cells, strips)


def _carried_down(stamps: list[Stamp | None], strip: SourceColumn) -> list[Stamp | None]:
    """A date may stand only beside its first hour."""
    days = list(stamps)
    for at in range(1, len(days)):
        if is_blank(strip.values[at]):
            days[at] = days[at - 1]
    return days


def _days_of_parts(strips: list[SourceColumn]) -> tuple[list[SourceColumn], list[Stamp | None]]:
    parts = [next((s for s in strips if _words(s) == {word}), None) for word in ("year", "month", "day")]
    found = [strip for strip in parts if strip]
    if len(found) < len(parts):
        return [], []
    rows = zip(*(map(text_of, strip.values) for strip in found), strict=True)
    return found, [
        parse_stamp(f"{year}-{month_number(month.rstrip('.')) or month}-{day}") for year, month, day in rows
    ]


def _numbered_clocks(strip: SourceColumn, days: list[Stamp | None]) -> list[Stamp | None]:
    """Hours 1 to 24 or 0 to 23, or the half or quarter hours of a day by number."""
    texts = [text_of(value).rstrip("*") for value in strip.values]
    numbers = [int(text) if text.isdecimal() and len(text) < 9 else None for text in texts]
    known = [number for number in numbers if number is not None]
    per_day = next((steps for steps in _STEPS_A_DAY if known and max(known) <= steps * 25 // 24), None)
    if per_day is None:
        return [None] * len(numbers)
    per_day = max(per_day, steps_a_day(strip.header, max(known)) or 0)
    from_zero = min(known) == 0 or (bool(_words(strip) & {"start", "hb"}) and max(known) < per_day)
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


def _marks_ends(periods: Periods, setting: str | None, like: Periods | None) -> bool:
    stamps, strip = periods.stamps, periods.strips[-1]
    if any(stamp.length for stamp in stamps) or all(stamp.clock is None for stamp in stamps):
        return False
    if setting:
        return setting == "ending"
    if _says_ending(strip) or any(stamp.ending for stamp in stamps):
        return True
    if _words(strip) & {"start", "hb"}:
        return False
    clocks = {stamp.clock for stamp in stamps}
    if DAY in clocks and timedelta() not in clocks:
        return True
    return like is not None and like.ending and set(stamps) <= {s._replace(length=None) for s in like.stamps}


def _fix_moments(periods: Periods, inputs: Inputs, like: Periods | None) -> None:
    periods.month_first = _is_month_first(periods, inputs, like)
    moments = [stamp.moment(bool(periods.month_first)) for stamp in periods.stamps]
    if None in moments:
        at = moments.index(None)
        trouble = f'"{periods.labels[at]}" does not have its day and month in the same order as the rest.'
        inputs.faults.append(Fault(f"{trouble} Correct it, or the date order setting.", periods.cells[at]))
        periods.stamps = []
        return
    labels = [moment for moment in moments if moment]
    if len(labels) > 1 and all(map(is_month_end, labels)) and not any(s.length for s in periods.stamps):
        next_days = [label + DAY for label in labels]
        if len(set(month_steps(next_days) or ())) == 1:
            labels, periods.inferred = _beginnings(periods, next_days), True
    elif periods.ending:
        labels = _beginnings(periods, labels)
    if like and like.dated and all(stamp.offset is not None for stamp in (*periods.stamps, *like.stamps)):
        on_loads_clock = dict(zip(in_utc(like.labels, like.stamps), like.labels, strict=True))
        shift = like.stamps[0].offset or timedelta()
        labels = [on_loads_clock.get(moment, moment + shift) for moment in in_utc(labels, periods.stamps)]
    periods.labels = list(labels)


def _beginnings(periods: Periods, ends: list[datetime]) -> list[datetime]:
    if months := month_steps(ends):
        return [add_months(end, -min(map(abs, months))) for end in ends]
    step = usual_step(ends) or HOUR
    lengths = [later - earlier for earlier, later in pairwise(ends)]
    pairs = zip(ends[1:], lengths, strict=True)
    changes = sum(at_clock_change(end) and abs(length - step) == HOUR for end, length in pairs)
    if not lengths or 2 * (lengths.count(step) + changes * (step <= HOUR)) > len(lengths):
        return [end - step for end in ends]
    if min(lengths) > timedelta():
        periods.stamps[-1] = periods.stamps[-1]._replace(length=lengths[-1])
    return [ends[0] - lengths[0], *ends[:-1]]


def in_utc(labels: Sequence[datetime], stamps: Sequence[Stamp]) -> list[datetime]:
    """The moments with their offsets taken off, where they have any."""
    return [label - (stamp.offset or timedelta()) for label, stamp in zip(labels, stamps, strict=True)]


def _is_month_first(periods: Periods, inputs: Inputs, like: Periods | None) -> bool | None:
    """None if the order makes no difference."""
    stamps = periods.stamps
    open_at = next((at for at, s in enumerate(stamps) if s.day_first != s.month_first), None)
    if open_at is None:
        return None
    if setting := inputs.settings.given.get("date_order"):
        return bool(setting == "month first")
    misfits = [sum(stamp[order] is None for stamp in stamps) for order in (0, 1)]
    if any(misfits):
        return misfits[1] < misfits[0]
    if like and like.month_first is not None:
        return like.month_first
    days = [
        sorted({day for s in stamps if (day := s.month_first if order else s.day_first)}) for order in (0, 1)
    ]
    unbroken = [len(found) == (found[-1] - found[0]).days + 1 for found in days]
    if len(stamps) > len(days[0]) and unbroken[0] != unbroken[1]:
        return unbroken[1]  # hours that run on from one day to the next under only one order
    stamp, cell = (
        stamps[open_at],
        next((s for s in periods.strips if not _says_ending(s)), periods.strips[0]).cells[open_at],
    )
    text = (
        f'"{periods.labels[open_at]}" could be {stamp.day_first:%d %B} or {stamp.month_first:%d %B}: day and '
        'month could swap. Set "date order" to day first or month first.'
    )
    if len(days[0]) == 1 and not {"start", "end"} & set(inputs.settings.given):
        inputs.warnings.append(f"{cell}: {text} It is shown day first; no figure depends on it.")
    else:
        inputs.faults.append(Fault(text, cell))
    return False
