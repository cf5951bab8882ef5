"""Periods as a user names them, and where one horizon begins in another."""

from datetime import datetime, timedelta

from meritbook.errors import Fault, InputError
from meritbook.problems.common.horizon import Horizon
from meritbook.problems.schedule.daily.history import TOLERANCE_H, History
from meritbook.problems.schedule.pages.key import short_labels
from meritbook.tables.checked import Inputs, label_text
from meritbook.tables.time.timestamps import HOUR, parse_stamp
from meritbook.tables.values import text_of
from meritbook.words import counted


def find_period(horizon: Horizon, named: object) -> int:
    """Counted from 0, by its label, its number from 1, or a time or timestamp that lies in it."""
    text = label_text(named) if isinstance(named, datetime) else text_of(named)
    found = _labelled(horizon, text) or _holding(horizon, named)
    if not found and text.isdecimal() and len(text) < 9 and 0 < int(text) <= len(horizon):
        found = [int(text) - 1]
    span = f"{horizon.labels[0]} to {horizon.labels[-1]}"
    if not found:
        raise InputError(f'There is no period "{text}". The plan has the periods {span}.')
    if len(found) > 1:
        advice = f"its date too, as {horizon.labels[found[0]]}, or " if horizon.starts else ""
        raise InputError(f'"{text}" comes more than once from {span}. Give {advice}its number, from 1.')
    return found[0]


def _labelled(horizon: Horizon, text: str) -> list[int]:
    names = zip(horizon.labels, short_labels(horizon), strict=True)
    return [at for at, both in enumerate(names) if text.casefold() in map(str.casefold, both)]


def _holding(horizon: Horizon, named: object) -> list[int]:
    stamp = parse_stamp(named.strip() if isinstance(named, str) else named)
    if stamp is None:
        return []
    hours = horizon.duration_h.tolist()
    if horizon.starts is None:  # its labels may be times of day
        clocks = [each and each.clock for each in map(parse_stamp, horizon.labels)]
        return [
            at
            for at, clock in enumerate(clocks)
            if clock is not None and stamp.clock is not None and 0 <= (stamp.clock - clock) / HOUR < hours[at]
        ]
    if stamp.dated:
        moments = {stamp.moment(False), stamp.moment(True)}
    else:
        days = {at.replace(hour=0, minute=0, second=0) for at in horizon.starts}
        moments = {day + (stamp.clock or timedelta()) for day in days}
    return [
        at
        for at, start in enumerate(horizon.starts)
        if any(moment and 0 <= (moment - start) / HOUR < hours[at] for moment in moments)
    ]


def meeting_point(history: History, name: str, horizon: Horizon, inputs: Inputs) -> tuple[History, int]:
    """The period of an earlier plan at which a horizon begins, with that period split if need be."""
    if history.horizon.starts and horizon.starts:
        return _by_time(history, name, horizon.starts[0], inputs)
    labels, label = history.horizon.labels, horizon.labels[0]
    if history.horizon.starts or horizon.starts:
        inputs.warnings.append(
            f'Only one of this Load and "{name}" has dates, so it cannot be checked that they meet.'
        )
        row = inputs.periods_before_start
        return history, min(row, len(labels)) if inputs.settings.has("start") else len(labels)
    if not inputs.settings.has("start"):
        return history, len(labels)
    row = inputs.periods_before_start - history.rows_before
    if 0 <= row < len(labels) and labels[row] == label:
        return history, row
    if label in labels:
        return history, labels.index(label)
    numbered = label.isdecimal() and labels[-1].isdecimal()
    if int(label) == int(labels[-1]) + 1 if numbered else row == len(labels):
        return history, len(labels)
    text = (
        f'This run begins at period {label}, but "{name}" has the periods {labels[0]} to {labels[-1]}. '
        "Set start to one of those or to the next, or choose another result."
    )
    raise InputError(inputs.settings.fault("start", text))


def _by_time(history: History, name: str, moment: datetime, inputs: Inputs) -> tuple[History, int]:
    periods = len(history.horizon)
    edges = [history.moment(period) or moment for period in range(periods + 1)]
    if moment in edges:
        return history, edges.index(moment)
    if edges[0] < moment < edges[-1]:
        period = max(at for at, edge in enumerate(edges) if edge < moment)
        hours = (moment - edges[period]) / HOUR
        is_inside = hours < history.horizon.duration_h[period] - TOLERANCE_H
        return history.split(period, hours) if is_inside else history, period + 1
    early = moment < edges[0]
    apart = counted(abs(moment - edges[0 if early else -1]) / HOUR, "hour")
    text = (
        f'This run begins at {label_text(moment)}, but "{name}" runs from {label_text(edges[0])} to '
        f"{label_text(edges[-1])}, "
        + (f"so it begins {apart} too late. " if early else f"which leaves a gap of {apart}. ")
        + "Choose a result that reaches that moment, or change start."
    )
    cell = inputs.settings.cells.get("start") or next(iter(inputs[inputs.leading])).cell("period")
    raise InputError(Fault(text, cell))
