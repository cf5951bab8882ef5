"""Periods in sequence: their order and durations, gaps and duplicates, and the cut from start to end."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from meritbook.errors import Fault
from meritbook.tables.checked import Inputs, label_text
from meritbook.tables.time.periods import Periods, clocks_change_on, in_utc, usual_step
from meritbook.tables.time.timestamps import DAY, HOUR, parse_stamp
from meritbook.words import figure

_MONTH = 28 * DAY
_SHARE_THAT_MAKES_A_RULE = 0.75


def skipped_by_the_clocks(periods: Periods, empty: Sequence[bool]) -> list[int]:
    """Exports keep an empty row for the hour that is left out when the clocks go forward."""
    if not periods.dated or not any(empty):
        return []
    rows = [at for at, label in enumerate(periods.labels) if empty[at] and _at_clock_change(label)]
    per_day = Counter(periods.labels[at].date() for at in rows)
    step = usual_step(periods.labels) or HOUR
    return [at for at in rows if per_day[periods.labels[at].date()] * step == HOUR]


def _at_clock_change(moment: datetime) -> bool:
    return moment.hour <= 3 and clocks_change_on(moment)


def time_order(periods: Periods) -> list[int] | None:
    """The rows by time, if they stand in another order."""
    if not periods.dated:
        return None
    moments = in_utc(periods.labels, periods.stamps)
    backward = [at for at, (a, b) in enumerate(pairwise(moments)) if b < a]
    if all(_at_clock_change(moments[at]) and moments[at] - moments[at + 1] < HOUR for at in backward):
        return None
    rows = range(len(moments))
    return (
        list(reversed(rows))
        if 2 * len(backward) > len(moments) and moments == sorted(moments, reverse=True)
        else sorted(rows, key=moments.__getitem__)
    )


def durations(periods: Periods) -> tuple[list[float] | None, dict[int, str], dict[int, str]]:
    """Hours by row, if the periods are times; and the faults and the notes on them, by row."""
    if not periods.stamps:
        return None, *_check_labels(periods)
    if periods.dated:
        steps = [b - a for a, b in pairwise(in_utc(periods.labels, periods.stamps))]
    else:
        steps = [((b.clock or DAY) - (a.clock or DAY)) % DAY for a, b in pairwise(periods.stamps)]
    lengths = [stamp.length for stamp in periods.stamps]
    usual, count = Counter(step for step in steps if step).most_common(1)[0] if any(steps) else (HOUR, 0)
    regular = count >= _SHARE_THAT_MAKES_A_RULE * sum(map(bool, steps)) and usual < _MONTH
    faults: dict[int, str] = {}
    notes: dict[int, str] = {}
    for at, step in enumerate(steps):
        expected = lengths[at] or (usual if regular or step <= timedelta() else step)
        if step == expected:
            continue
        label, steps[at] = label_text(periods.labels[at + 1]), expected
        unmarked = periods.dated and periods.stamps[at].offset is None and expected <= HOUR
        if unmarked and abs(step - expected) == HOUR and _at_clock_change(periods.labels[at + 1]):
            hours = 23 if step > expected else 25
            notes[at + 1] = f"the clocks are taken to change at {label}, so that day has {hours} hours."
        elif step <= timedelta():
            faults[at + 1] = f"{label} stands twice. Remove one row."
        elif step > expected and (lengths[at] or not step % expected):
            faults[at + 1] = (
                f"there is a gap of {figure((step - expected) / HOUR)} "
                f"h before {label}. Add the missing rows, "
                "or give each period its length in a Duration (h) column."
            )
        else:
            steps[at] = lengths[at] or step
            notes[at + 1] = f"{label} breaks the spacing of the other periods."
    last = lengths[-1] or (usual if regular or not steps else steps[-1])
    spans = [steps[0], *steps] if periods.ending and not periods.dated and steps else [*steps, last]
    return [span / HOUR for span in spans], faults, notes


def length_note(periods: Periods, hours: list[float] | None) -> str:
    """Where the labels may be times that were not understood, or their length was inferred."""
    advice = "If that is wrong, add a Duration (h) column."
    labels = [label_text(label) for label in periods.labels[:3] if label]
    if hours:
        note = f"{periods.cells[0]}: by its label, this period is taken to last {figure(hours[0])} h."
        return f"{note} {advice}" if periods.inferred and set(hours) != {1} else ""
    numbers = [re.findall(r"\d+", label) for label in labels]
    if len(labels) > 1 and all(len(found) > 1 or (found and len(found[0]) > 5) for found in numbers):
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
    """Only what lies between start and end matters."""
    inputs.faults += [
        Fault(f"{t[0].upper()}{t[1:]}", periods.cells[at]) for at, t in faults.items() if at in rows[1:]
    ]
    inputs.warnings += [f"{periods.cells[at]}: {text}" for at, text in notes.items() if at in rows[1:]][:20]
