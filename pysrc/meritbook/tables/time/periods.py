"""A table's dates, hours and timestamps as the moment at which each period begins."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from meritbook.errors import Cell, Fault
from meritbook.tables.checked import Inputs
from meritbook.tables.grid import Unreadable
from meritbook.tables.layout.source import SourceColumn
from meritbook.tables.questions import Answer, MappingRow, Question
from meritbook.tables.time.clocks import (
    at_clock_change,
    clocks_change_on,
    hour_ranges,
    steps_a_day,
    written_clocks,
)
from meritbook.tables.time.columns import gather, highest_number, numbered_clocks, says_ending, stamps_of
from meritbook.tables.time.months import add_months, is_month_end, month_steps
from meritbook.tables.time.timestamps import DAY, HOUR, Stamp, length_between, parse_stamp
from meritbook.tables.time.words import header_words
from meritbook.tables.values import text_of


@dataclass
class Periods:
    """The periods of one table, a row each."""

    labels: list[Any]  # datetimes as the clock on the wall shows them, or text, or None
    cells: Sequence[Cell]
    columns: list[SourceColumn]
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


def usual_step(moments: Sequence[Any]) -> timedelta | None:
    """The commonest spacing, and of several such the shortest."""
    steps = Counter(abs(later - earlier) for earlier, later in pairwise(moments) if later != earlier)
    return min(steps, key=lambda step: (-steps[step], step), default=None)


def read_periods(columns: list[SourceColumn], inputs: Inputs, like: Periods | None) -> Periods:
    """Columns of dates, times or labels as periods. `like` is Load's, whose conventions the others share."""
    used, stamps, naming = gather(columns)
    rows = zip(*(column.values for column in naming or used), strict=True)
    labels = [" ".join(map(text_of, row)).strip() or None for row in rows]
    periods = Periods(labels, (naming or used)[-1].cells, used)
    last = periods.columns[-1]
    if not any(map(parse_stamp, last.sample)):
        counted = steps_a_day(last.header, highest_number(last))
        if counted and not any(stamps):
            stamps = numbered_clocks(last, [Stamp()] * len(stamps))
        periods.inferred = bool(counted or written_clocks(last.values, last.header))
    ends: list[Stamp] = []
    for other in (column for column in columns if column not in periods.columns):
        if with_ends := _with_ends(stamps, periods, other):
            periods.columns.insert(0, other)
            stamps, ends = with_ends
            break
    for column in periods.columns:
        for value, cell in zip(column.values, column.cells, strict=True):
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


def _with_ends(
    stamps: list[Stamp | None], periods: Periods, other: SourceColumn
) -> tuple[list[Stamp | None], list[Stamp]] | None:
    """The starts with their lengths, and the ends, if the other column holds the periods' ends."""
    column = periods.columns[-1]
    if says_ending(column) or not says_ending(other):
        return None
    pairs = [f"{text_of(a)}-{text_of(b)}" for a, b in zip(column.values, other.values, strict=True)]
    if (
        "start" in header_words(column.header)
        and (ranges := hour_ranges(pairs, ""))
        and max(map(highest_number, (column, other))) > 0
    ):
        days = [stamp or Stamp() for stamp in stamps]
        if all(day.dated for day in days) or "hour" in header_words(column.header):
            return [
                day._replace(clock=r.clock, length=r.length) for day, r in zip(days, ranges, strict=True)
            ], ranges
    ends = [end for end in stamps_of(other) if end]
    starts = [start for start in stamps if start]
    if not len(starts) == len(ends) == len(stamps):
        return None
    if all(stamp.dated for stamp in (*starts, *ends)) and "start" in header_words(column.header):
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


def _marks_ends(periods: Periods, setting: str | None, like: Periods | None) -> bool:
    stamps, column = periods.stamps, periods.columns[-1]
    if any(stamp.length for stamp in stamps) or all(stamp.clock is None for stamp in stamps):
        return False
    if setting:
        return setting == "ending"
    if says_ending(column) or any(stamp.ending for stamp in stamps):
        return True
    if header_words(column.header) & {"start", "hb"}:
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
        next((s for s in periods.columns if not says_ending(s)), periods.columns[0]).cells[open_at],
    )
    text = (
        f'"{periods.labels[open_at]}" could be {stamp.day_first:%d %B} or {stamp.month_first:%d %B}: day and '
        'month could swap. Set "date order" to day first or month first.'
    )
    if len(days[0]) == 1 and not {"start", "end"} & set(inputs.settings.given):
        inputs.warnings.append(f"{cell}: {text} It is shown day first; no figure depends on it.")
    else:
        orders = {"day first": stamp.day_first, "month first": stamp.month_first}
        answers = tuple(
            Answer(
                f"{day:%d %B %Y}".lstrip("0") + f" (date order: {order})",
                (MappingRow("Settings", "date order", f'"{order}"'),),
            )
            for order, day in orders.items()
        )
        asked = f'Which date is "{periods.labels[open_at]}"? Day and month could swap.'
        if all(question.id != "date-order" for question in inputs.questions):
            inputs.questions.append(Question("date-order", asked, answers, cell))
    return False
