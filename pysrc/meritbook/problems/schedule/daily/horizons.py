"""The start and end settings behind Next day and Plan again from."""

from datetime import timedelta

import numpy as np

from meritbook.errors import InputError
from meritbook.problems.common.follow_ups import Overrides, Read
from meritbook.problems.common.horizon import Horizon, read_horizon
from meritbook.problems.schedule.daily.handover import history_of
from meritbook.problems.schedule.daily.history import TOLERANCE_H, History
from meritbook.problems.schedule.daily.moments import find_period
from meritbook.results.earlier import Earlier
from meritbook.tables.checked import Inputs, label_text

DAY_H = 24
WHOLE_LOAD: Overrides = {"start": None, "end": None}


def next_day(earlier: Earlier, read: Read) -> Overrides:
    """Both ends of the earlier horizon a day later, as far as Load goes.

    A Load, or a start on the Settings sheet, that has been moved on already is taken as it stands.
    """
    history, load = history_of(earlier), _horizon(read(WHOLE_LOAD))
    edges_h = history.edges_h
    days_done = (edges_h[history.first] + TOLERANCE_H) // DAY_H
    period = min(int(np.searchsorted(edges_h, (days_done + 1) * DAY_H - TOLERANCE_H)), len(history.horizon))
    if not len(load):
        return {}  # the run will say what is wrong with it
    if not (load.starts and history.horizon.starts):
        return _next_rows(history, period, load)
    as_set = read({})
    typed = _horizon(as_set).starts
    if typed and typed[0] > history.horizon.starts[history.first] and not as_set.faults:
        return {}
    # By the wall clock, on which a day may have 23 or 25 hours.
    end = history.moment(len(history.horizon)) or load.starts[0]
    day = timedelta(days=1)
    days_done = (history.horizon.starts[history.first] - history.horizon.starts[0]) // day
    start = min(history.horizon.starts[0] + (days_done + 1) * day, end)
    kept = [at for at in load.starts if start <= at < end + day]
    if not kept:
        raise InputError(
            f"Load has no rows for the day from {label_text(start)}. Add them, or put them in place of the "
            "old ones, and click Next day again."
        )
    return {"start": label_text(kept[0]), "end": label_text(kept[-1])}


def _next_rows(history: History, period: int, load: Horizon) -> Overrides:
    """Without dates: the rows that follow if Load goes on, or else all its rows as a new day."""
    labels = history.horizon.labels
    end = history.rows_before + len(labels)
    if load.labels[history.rows_before : end] != labels or (len(load) == end and period == len(labels)):
        return WHOLE_LOAD
    more = int(np.searchsorted(np.cumsum(load.duration_h[end:]), DAY_H + TOLERANCE_H))
    return {
        "start": _label(load, history.rows_before + period),
        "end": _label(load, min(end + more, len(load)) - 1),
    }


def start_at(earlier: Earlier, moment: str) -> str:
    """The start setting for the period of an earlier plan that holds this moment."""
    horizon = history_of(earlier).horizon
    period = find_period(horizon, moment)
    return horizon.labels[period] if horizon.starts else _label(horizon, period)


def _horizon(inputs: Inputs) -> Horizon:
    return read_horizon(inputs[inputs.leading])


def _label(horizon: Horizon, period: int) -> str:
    label = horizon.labels[period]
    if horizon.labels.count(label) > 1:
        raise InputError(f'More than one period is called "{label}". Give Load dates, or number its periods.')
    return label
