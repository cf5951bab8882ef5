"""Where a chart's axes are labelled, and how. Sheets and pictures share it."""

import math
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from meritbook.results.page import Chart, Format

MAX_AXIS_LABELS = 24
MILLIONS_FROM = 2e7  # an axis that reaches this has its ticks at whole millions
_ROUND_HOURS = (0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48, 168, 336, 672)


class Labels(NamedTuple):
    """Every `step`th category is labelled, from the first. Dates take the `format`."""

    step: int
    format: Format | None = None


def category_labels(chart: Chart, most: int = MAX_AXIS_LABELS) -> Labels:
    """Labels for at most `most` categories. Those of a time axis fall on round hours or days."""
    count = len(chart.data.rows)
    if chart.label_every:
        return Labels(chart.label_every)
    times = [row[0] for row in chart.data.rows if isinstance(row[0], datetime)]
    if len(times) < count or not times:
        step = math.ceil(count / most)
        if step > 4 and count % 24 == 0:
            step = next((hours for hours in (6, 12) if hours >= step), 24 * math.ceil(step / 24))
        return Labels(step)
    shown = chart.data.headings[0].format
    if count == 1 or shown is Format.MONTH:
        return Labels(math.ceil(count / min(most, 12)), shown)
    gaps = sorted((later - earlier) / timedelta(hours=1) for earlier, later in pairwise(times))
    each_h = max(gaps[len(gaps) // 2], 1 / 60)
    one_day = (count - 1) * each_h < 24
    wanted_h = each_h * count / min(most, 12 if one_day else 8)
    round_h = next((h for h in _ROUND_HOURS if h >= max(wanted_h, each_h)), 24 * math.ceil(wanted_h / 24))
    step = max(1, round(round_h / each_h))
    if one_day:
        return Labels(step, Format.TIME)
    if step * each_h < 24:
        return Labels(step, Format.DAY_TIME)
    return Labels(step, Format.DAY if count * each_h <= 367 * 24 else Format.DATE)


def date_range(chart: Chart) -> tuple[datetime, datetime] | None:
    """The whole months that a Gantt chart spans: bars, in days, after a hidden one that ends at a date."""
    spans = [
        (row[1], sum(days for days in row[2 : len(chart.series) + 1] if isinstance(days, int | float)))
        for row in chart.data.rows
        if isinstance(row[1], datetime)
    ]
    if not spans:
        return None
    first, last = min(start for start, _ in spans), max(start + timedelta(days) for start, days in spans)
    last -= timedelta(seconds=1)
    return datetime(first.year, first.month, 1), datetime(
        last.year + last.month // 12, last.month % 12 + 1, 1
    )


def date_ticks(first: datetime, last: datetime) -> tuple[float, str]:
    """The days between the ticks of a sheet's Gantt chart, and their number format.

    Excel spaces them evenly, so months get the least step at which no tick falls before its month begins.
    """
    days = (last - first).days
    if days <= 100:
        return 7, Format.DAY.value
    firsts = [day for day in range(1, days + 1) if (first + timedelta(day)).day == 1]
    every = len(firsts) // 16 + 1
    step = max(day / number for number, day in enumerate(firsts[every - 1 :: every], start=1))
    return math.ceil(100 * step) / 100, "mmm" if every == 1 else Format.MONTH.value
