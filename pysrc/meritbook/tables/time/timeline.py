"""Periods in sequence: their order and durations, gaps and duplicates, and the cut from start to end."""

import re
from calendar import monthrange
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from meritbook.errors import Fault
from meritbook.tables.checked import Inputs, label_text
from meritbook.tables.time.clocks import at_clock_change
from meritbook.tables.time.months import add_months, month_steps
from meritbook.tables.time.periods import Periods, in_utc, usual_step
from meritbook.tables.time.timestamps import DAY, HOUR, parse_stamp
from meritbook.tables.time.words import month_of
from meritbook.words import figure

_MONTH = 28 * DAY
_SHARE_THAT_MAKES_A_RULE = 0.75


def skipped_by_the_clocks(periods: Periods, empty: Sequence[bool]) -> list[int]:
    """Exports keep an empty row for the hour that is left out when the clocks go forward."""
    if not periods.dated or not any(empty):
        return []
    rows = [at for at, label in enumerate(periods.labels) if empty[at] and at_clock_change(label)]
    per_day = Counter(periods.labels[at].date() for at in rows)
    step = usual_step(periods.labels) or HOUR
    return [at for at in rows if per_day[periods.labels[at].date()] * step == HOUR]


def time_order(periods: Periods) -> list[int] | None:
    """The rows by time, if they stand in another order."""
    if not periods.dated:
        return None
    moments = in_utc(periods.labels, periods.stamps)
    backward = [at for at, (a, b) in enumerate(pairwise(moments)) if b < a]
    repeats = all(at_clock_change(moments[at]) and moments[at] - moments[at + 1] < HOUR for at in backward)
    if repeats and all(later - earlier > 1 for earlier, later in pairwise(backward)):
        return None
    rows = range(len(moments))[:: -1 if 2 * len(backward) > len(moments) else 1]
    seen: Counter[datetime] = Counter()
    keys = {}
    for row in rows:  # the repeated autumn hour follows the whole of the first
        keys[row] = (moments[row].replace(minute=0, second=0), seen[moments[row]], moments[row])
        seen[moments[row]] += at_clock_change(moments[row])
    return sorted(rows, key=keys.__getitem__)


def durations(periods: Periods) -> tuple[list[float] | None, dict[int, str], dict[int, str]]:
    """Hours by row, if the periods are times; and the faults and the notes on them, by row."""
    if not periods.stamps:
        return None, *_check_labels(periods)
    if periods.dated:
        steps = [b - a for a, b in pairwise(in_utc(periods.labels, periods.stamps))]
    else:
        steps = [((b.clock or DAY) - (a.clock or DAY)) % DAY for a, b in pairwise(periods.stamps)]
    lengths = [stamp.length for stamp in periods.stamps]
    notes = _undo_clock_changes(periods, steps, lengths) if periods.dated else {}
    usual, count = Counter(step for step in steps if step).most_common(1)[0] if any(steps) else (HOUR, 0)
    regular = count >= _SHARE_THAT_MAKES_A_RULE * sum(map(bool, steps)) and usual < _MONTH
    faults: dict[int, str] = {}
    for at, step in enumerate(steps):
        expected = lengths[at] or (usual if regular or step <= timedelta() else step)
        if step == expected:
            continue
        label, steps[at] = label_text(periods.labels[at + 1]), expected
        if step <= timedelta():
            faults[at + 1] = f"{label} stands twice. Remove one row."
        elif periods.dated and step == expected + DAY and _is_leap_day(periods.labels[at] + expected):
            notes[at + 1] = "29 February has no rows, so that year is taken to have 365 days."
        elif step > expected and (lengths[at] or not step % expected):
            faults[at + 1] = (
                f"there is a gap of {figure((step - expected) / HOUR)} "
                f"h before {label}. Add the missing rows, "
                "or give each period its length in a Duration (h) column."
            )
        else:
            steps[at] = lengths[at] or step
            if not (periods.dated and periods.labels[at + 1] - periods.labels[at] == expected):
                notes[at + 1] = f"{label} breaks the spacing of the other periods."
    last = lengths[-1] or (usual if regular or not steps else steps[-1])
    if periods.dated and steps and not lengths[-1]:
        if months := month_steps(periods.labels):
            notes |= _missing_months(periods, months)
            count = min(months) if 2 * months.count(min(months)) > len(months) else months[-1]
            last = add_months(periods.labels[-1], count) - periods.labels[-1]
        elif len(on_the_clock := {b - a for a, b in pairwise(periods.labels)}) == 1 and not faults:
            last = max(on_the_clock.pop(), timedelta()) or last  # the day before may have had 23 hours
    spans = [steps[0], *steps] if periods.ending and not periods.dated and steps else [*steps, last]
    return [span / HOUR for span in spans], faults, notes


def _is_leap_day(moment: datetime) -> bool:
    return (moment.month, moment.day, moment.hour) == (2, 29, 0)


def _undo_clock_changes(
    periods: Periods, steps: list[timedelta], lengths: list[timedelta | None]
) -> dict[int, str]:
    """Take the hour that the clocks skip or repeat out of the steps and lengths. Returns notes by row."""
    near = [at for at, label in enumerate(periods.labels) if at_clock_change(label)]
    if not near:
        return {}
    spans = Counter(span for span in (lengths if all(lengths[:1]) else steps) if span and span > timedelta())
    usual = min(spans, key=lambda span: (-spans[span], span), default=HOUR)
    jumps = {usual + HOUR, usual - HOUR, (usual - HOUR) % DAY}
    uneven = sum(count for span, count in spans.items() if span != usual and span not in jumps)
    notes: dict[int, str] = {}
    if usual > HOUR or uneven > spans[usual] * (1 - _SHARE_THAT_MAKES_A_RULE):
        return notes
    for at in (at for at in near if periods.stamps[at].offset is None):
        if lengths[at] in jumps:
            lengths[at] = usual
        if at and steps[at - 1] in jumps and (lengths[at - 1] or usual) <= HOUR:
            label, hours = label_text(periods.labels[at]), 23 if steps[at - 1] > usual else 25
            notes[at] = f"the clocks are taken to change at {label}, so that day has {hours} hours."
            steps[at - 1] = usual
    return notes


def _missing_months(periods: Periods, months: list[int]) -> dict[int, str]:
    if months.count(min(months)) < _SHARE_THAT_MAKES_A_RULE * len(months):
        return {}
    return {
        at: f"the period before {label_text(periods.labels[at])} lasts {count} months. Is a row missing?"
        for at, count in enumerate(months, start=1)
        if count != min(months)
    }


def month_lengths(periods: Periods) -> list[float] | None:
    """Hours by row, if every label is a month of a stated year, such as `Jan 2030`."""
    hours = []
    for label in periods.labels:
        year, month = month_of(label) or (None, 0)
        if year is None:
            return None
        hours.append(24.0 * monthrange(year, month)[1])
    periods.inferred = True
    return hours


def length_note(periods: Periods, hours: list[float] | None) -> str:
    """A note where the labels may be times that were not understood, or their length was inferred."""
    advice = "If that is wrong, add a Duration (h) column."
    labels = [label_text(label) for label in periods.labels[:3] if label]
    if hours:
        note = f"{periods.cells[0]}: by its label, this period is taken to last {figure(hours[0])} h."
        return f"{note} {advice}" if periods.inferred and set(hours) != {1} else ""
    numbers = [re.findall(r"\d+", label) for label in labels]
    like_times = all(len(found) > 1 or (found and len(found[0]) > 5) for found in numbers)
    if len(labels) > 1 and (like_times or all(map(month_of, labels))):
        return f'{periods.cells[0]}: "{labels[0]}" is read as a name, so each period lasts 1 h. {advice}'
    return ""


def _check_labels(periods: Periods) -> tuple[dict[int, str], dict[int, str]]:
    labels = periods.labels
    if not all(label and label.isdecimal() and len(label) < 10 for label in labels):
        return {}, {}
    faults: dict[int, str] = {}
    notes: dict[int, str] = {}
    for at, (earlier, later) in enumerate(pairwise(map(int, labels)), start=1):
        if later == earlier:
            faults[at] = f"period {later} stands twice. Remove or renumber one row."
        elif later != earlier + 1 and len(notes) < 5:
            notes[at] = (
                f"period {later} follows period {earlier}. The rows are taken in the order they stand."
            )
    return faults, notes


def cut(periods: Periods, inputs: Inputs) -> range:
    """The rows from the `start` setting to the `end` setting."""
    settings, size = inputs.settings, len(periods.labels)
    rows = {
        key: _rows_at(periods, settings[key], key == "start", inputs)
        for key in ("start", "end")
        if settings.has(key)
    }
    for key in (key for key, found in rows.items() if not found):
        ends = f"{label_text(periods.labels[0])} to {label_text(periods.labels[-1])}"
        advice = "Write a date as 2030-01-31." if periods.dated else "Write one of its Period labels."
        inputs.faults.append(
            settings.fault(key, f'{key} is "{settings[key]}", but Load runs from {ends}. {advice}')
        )
    first, last = (rows.get("start") or [0])[0], (rows.get("end") or [size - 1])[-1]
    if last < first:
        inputs.faults.append(settings.fault("end", "end comes before start. Correct one."))
        return range(size)
    inputs.periods_before_start = first
    return range(first, last + 1)


def _rows_at(periods: Periods, text: str, is_start: bool, inputs: Inputs) -> list[int]:
    stamp = parse_stamp(text)
    if not (periods.dated and stamp and stamp.dated):
        rows = [
            at for at, label in enumerate(periods.labels) if label_text(label).casefold() == text.casefold()
        ]
        if not rows and periods.dated and text.isdecimal() and len(text) < 9:
            rows = [int(text) - 1] if 0 < int(text) <= len(periods.labels) else []
        return rows
    order = inputs.settings.given.get("date_order")
    month_first = order == "month first" if order else periods.month_first
    moment = stamp.only_moment() or (None if month_first is None else stamp.moment(month_first))
    if moment is None:
        return []
    if stamp.clock is None:
        return [at for at, label in enumerate(periods.labels) if moment <= label < moment + DAY]
    if stamp.clock == DAY and not is_start:
        return [at for at, label in enumerate(periods.labels) if moment - DAY <= label < moment]
    return [at for at, label in enumerate(periods.labels) if label == moment]


def report(
    periods: Periods, faults: dict[int, str], notes: dict[int, str], rows: range, inputs: Inputs
) -> None:
    """Pass on the faults and notes that lie between start and end."""
    inputs.faults += [
        Fault(f"{t[0].upper()}{t[1:]}", periods.cells[at]) for at, t in faults.items() if at in rows[1:]
    ]
    inputs.warnings += [f"{periods.cells[at]}: {text}" for at, text in notes.items() if at in rows[1:]][:20]
