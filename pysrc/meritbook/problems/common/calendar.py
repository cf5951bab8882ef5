"""Where periods fall in the day and the year."""

from datetime import datetime, timedelta

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.solver.matrix import Floats

HOURS_A_YEAR = 8760.0
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
UNDATED = "Load has no timestamps, so it is taken to begin at midnight on 1 January."
_NEW_YEAR = datetime(2001, 1, 1)  # any year that is not a leap year


def elapsed_h(horizon: Horizon) -> Floats:
    """The hours from the horizon's start to each period's start, and to the last one's end."""
    return np.concatenate(([0.0], np.cumsum(horizon.duration_h))).round(6)


def starts(horizon: Horizon) -> list[datetime]:
    """When each period begins: by its timestamp, or else counted from 1 January."""
    if horizon.starts is not None:
        return list(horizon.starts)
    return [_NEW_YEAR + timedelta(hours=hours) for hours in elapsed_h(horizon)[:-1].tolist()]


def days(horizon: Horizon) -> list[slice]:
    """The periods that fall, wholly or partly, in each day from the start, by the clock on the wall."""
    shifts_h = _clock_changes_h(horizon)
    begins_h = elapsed_h(horizon)[:-1] + np.cumsum(shifts_h) - shifts_h
    # The change lies within a long period, and between two short ones.
    ends_h = (begins_h + horizon.duration_h + shifts_h * (horizon.duration_h > 1)).round(6)
    midnights_h = np.arange(0, ends_h.max(), 24)
    firsts = np.searchsorted(np.maximum.accumulate(ends_h), midnights_h, "right")
    ends = np.searchsorted(np.maximum.accumulate(begins_h), midnights_h + 24)
    return [
        slice(first, end) for first, end in zip(firsts.tolist(), ends.tolist(), strict=True) if first < end
    ]


def _clock_changes_h(horizon: Horizon) -> Floats:
    """For each period, the hour by which the clocks go forward or back before the next one begins."""
    if horizon.starts is None:
        return np.zeros(len(horizon))
    on_the_clock_h = np.diff(np.array(horizon.starts, "datetime64[s]")).astype(float) / 3600
    apart_h = np.pad((on_the_clock_h - horizon.duration_h[:-1]).round(6), (1, 2))
    # Durations that differ from the spacing row after row are weights, not changes of the clocks.
    alone = (np.abs(apart_h[1:-1]) == 1) & (apart_h[:-2] == 0) & (apart_h[2:] == 0)
    return np.where(alone, apart_h[1:-1], 0.0)


def by_month_and_hour(horizon: Horizon, *rates: Floats) -> Floats:
    """Each rate x hours, summed by [rate, month, hour of day]. A period is shared over the hours it spans."""
    begun = starts(horizon)
    first_hour = np.array([at.replace(tzinfo=None) for at in begun], "datetime64[h]")
    into_h = np.array([at.minute / 60 + at.second / 3600 for at in begun])
    end_h = into_h + horizon.duration_h
    pieces = np.maximum(np.ceil(end_h - 1e-6), 1).astype(int)
    period = np.repeat(np.arange(len(begun)), pieces)
    later = np.arange(len(period)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    hours = np.minimum(end_h[period], later + 1) - np.maximum(into_h[period], later)
    clock = first_hour[period] + later.astype("timedelta64[h]")
    cell = clock.astype("datetime64[M]").astype(int) % 12 * 24 + clock.astype(int) % 24
    return np.array(
        [np.bincount(cell, rate[period] * hours, 12 * 24).reshape(12, 24) for rate in rates], float
    )
