"""Planes below expected shortfall as a function of the units' sizes (Bloom's cuts).

For any set of failure states, E[(load - capacity) in those states] is linear in the sizes and never
above the expected shortfall. Taking the states in which a given fleet is short makes the plane touch
there. The fleet is put on a grid only to choose the states, so the plane is valid whatever the grid.
"""

import math

import numpy as np

from meritbook.problems.common.reliability.outages import TOLERANCE, common_step_mw
from meritbook.solver.matrix import Floats

_MIN_LEVELS, _MAX_LEVELS = 600, 20_000


def grid_step_mw(sizes_mw: list[float], peak_mw: float) -> float:
    """A step that divides every size if one will do, and is fine enough for fractions of units."""
    step_mw, peak_mw = common_step_mw(sizes_mw), peak_mw if peak_mw > 0 else max(sizes_mw, default=0) or 1.0
    if step_mw is None or peak_mw / step_mw > _MAX_LEVELS:
        return 4 * peak_mw / _MAX_LEVELS
    return step_mw / math.ceil(_MIN_LEVELS * step_mw / peak_mw - 1e-9)


def shortfall_planes(
    sizes_mw: Floats, working: Floats, weights: Floats, load_mw: Floats, step_mw: float
) -> tuple[Floats, Floats]:
    """Planes `height - slopes @ sizes` below sums of shortfalls, by [sum, load] and then unit.

    Sum j adds, over each i, `weights[j, i]` x the expected shortfall of units 0 to i alone.
    """
    levels = np.arange(math.ceil(max(load_mw.max(), 0) / step_mw) + 1) * step_mw
    count = len(levels)
    shifts = np.minimum(np.round(sizes_mw / step_mw), count).astype(int).tolist()
    before = [np.eye(1, count)[0]]  # the chance of each level from the units ahead of each unit
    for shift, chance in zip(shifts, working.tolist(), strict=True):
        after = before[-1] * (1 - chance)
        after[shift:] += chance * before[-1][: count - shift]
        before.append(after)
    short = levels < load_mw[:, None] * (1 - TOLERANCE)
    # The weighted chance of still being short after the later units, from each level.
    ahead = np.zeros((len(weights), len(load_mw), count))
    slopes = np.zeros((len(weights), len(load_mw), len(shifts)))
    for unit in reversed(range(len(shifts))):
        shift, chance = shifts[unit], working[unit]
        for row in np.flatnonzero(weights[:, unit]):
            ahead[row] += weights[row, unit] * short
        slopes[:, :, unit] = chance * (ahead[:, :, shift:] @ before[unit][: count - shift])
        if shift:
            if_working = chance * ahead[:, :, shift:]
            ahead *= 1 - chance
            ahead[:, :, : count - shift] += if_working
    return ahead[:, :, 0] * load_mw, slopes
