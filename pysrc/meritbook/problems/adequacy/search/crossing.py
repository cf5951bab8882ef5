"""The flat extra load at which an index reaches a given value."""

import math
from collections.abc import Callable
from typing import NamedTuple


class Crossing(NamedTuple):
    """Where the index reaches its target."""

    extra_mw: float
    mw_per_unit: float  # of the index, near there: it turns the index's error into one of MW


def find_crossing(
    index_at: Callable[[float], float],
    target: float,
    at_zero: float,
    step_mw: float,
    limits_mw: tuple[float, float],
    close_enough: float,
    resolution_mw: float,
) -> Crossing:
    """The most extra load, within the limits, at which a rising index is no more than the target.

    Risk grows about exponentially with load, so each guess is on a straight line through logarithms.
    It ends at a value within `close_enough` of the target, or a bracket of `resolution_mw`.
    """
    points = [(0.0, at_zero)]
    while True:
        low = max((point for point in points if point[1] <= target), default=None)
        high = min((point for point in points if point[1] > target), default=None)
        guess_mw, slope = _along_line(points, target)
        (last_mw, last), before = points[-1], points[:-1]
        if low and high:
            inside = low[0] < guess_mw < high[0]
            if high[0] - low[0] <= resolution_mw:
                return Crossing(low[0], slope)
            if inside and abs(last - target) <= close_enough:
                return Crossing(guess_mw, slope)
            # Halving every third time bounds the work where the index rises in steps.
            next_mw = guess_mw if inside and len(points) % 3 else (low[0] + high[0]) / 2
        else:
            way = 1 if low else -1
            if last_mw == limits_mw[way > 0]:
                return Crossing(last_mw, slope)
            furthest_mw = step_mw * 2 ** len(before)
            ahead_mw = way * (guess_mw - last_mw)
            # A little past the guess, so as to bracket the target.
            move_mw = min(1.05 * ahead_mw + resolution_mw, furthest_mw) if ahead_mw >= 0 else furthest_mw
            next_mw = min(max(last_mw + way * move_mw, limits_mw[0]), limits_mw[1])
        points.append((next_mw, index_at(next_mw)))


def _along_line(points: list[tuple[float, float]], target: float) -> tuple[float, float]:
    """By the two values nearest the target: where it lies (NaN if they cannot say), and MW per unit there."""
    by_value = {value: mw for mw, value in points if value > 0}
    if target <= 0 or len(by_value) < 2:
        return math.nan, 0.0
    one, other = sorted(by_value, key=lambda value: abs(math.log(value / target)))[:2]
    mw_per_log = (by_value[other] - by_value[one]) / math.log(other / one)
    return by_value[one] + mw_per_log * math.log(target / one), abs(mw_per_log) / target
