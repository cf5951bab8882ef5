"""A Load of several years, cut into them."""

from itertools import pairwise

import numpy as np

from meritbook.problems.adequacy.case import Year
from meritbook.problems.common.calendar import elapsed_h
from meritbook.problems.common.horizon import Horizon

_YEAR_LENGTHS_H = (8760, 8784, 8736)  # the last is 52 weeks
_WHOLE = 0.98  # of the longest year


def weather_years(horizon: Horizon) -> tuple[Year, ...]:
    """Each year of a horizon that is longer than one. A period belongs to the year in which it begins."""
    begins_h = elapsed_h(horizon)
    total_h, first_month = float(begins_h[-1]), 1
    if horizon.starts:
        first, last = horizon.starts[0], horizon.starts[-1]
        span_h = (last - first).total_seconds() / 3600 + horizon.duration_h[-1]
        if max(span_h, total_h) <= max(_YEAR_LENGTHS_H) + 24:
            return ()
        # Whole years from July to June are kept so, since they keep each winter together.
        if first.day == 1 and abs(span_h - 8766 * round(span_h / 8766)) <= 48:
            first_month = first.month
        numbers = np.array([at.year - (at.month < first_month) for at in horizon.starts])
    else:
        if total_h <= max(_YEAR_LENGTHS_H) + 24:
            return ()
        length_h = next((hours for hours in _YEAR_LENGTHS_H if not total_h % hours), _YEAR_LENGTHS_H[0])
        numbers = (begins_h[:-1] // length_h).astype(int) + 1
    edges = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(horizon)]
    hours = np.diff(begins_h[edges]).tolist()
    years = tuple(
        Year(_label(int(numbers[first]), first_month), slice(first, end), own_h, own_h >= _WHOLE * max(hours))
        for (first, end), own_h in zip(pairwise(edges), hours, strict=True)
    )
    return years if len(years) > 1 else ()


def _label(year: int, first_month: int) -> int | str:
    return year if first_month == 1 else f"{year}/{(year + 1) % 100:02}"
