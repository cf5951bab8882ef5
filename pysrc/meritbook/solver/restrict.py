"""A problem with some variables fixed, cut down to what is left to decide."""

from dataclasses import dataclass, replace

import numpy as np

from meritbook.solver.matrix import Floats, Indices, Mask, Matrix, Rows

TOLERANCE = 1e-7
_NO_ROWS = np.zeros(0, np.intp)


@dataclass(frozen=True)
class Restriction:
    """The smaller problem, and the way back from it to the whole one."""

    matrix: Matrix
    columns: Indices  # of the whole problem, in the order of `matrix`
    rows: Indices
    fixed: Floats  # a whole solution, zero in the columns that are left

    def whole(self, values: Floats) -> Floats:
        solution = self.fixed.copy()
        solution[self.columns] = values[: len(self.columns)]
        return solution

    def place_of_rows(self, rows: Indices) -> Indices:
        """Where rows that were kept now stand."""
        return np.searchsorted(self.rows, rows)

    def narrowed(self, rows: Rows) -> Rows:
        """Further rows of the whole problem, in this one's columns."""
        free = np.zeros(len(self.fixed), bool)
        free[self.columns] = True
        return _renumbered(_without_fixed(rows, free, self.fixed), free)


def restrict(matrix: Matrix, fix: Mask, values: Floats, keep_rows: Indices = _NO_ROWS) -> Restriction | None:
    """Fix the masked variables at `values`. None if that plainly leaves no solution.

    Rows left with one variable become bounds, and rows that the bounds imply are dropped, but
    never `keep_rows`, whose duals stay meaningful. Integer bounds are rounded.
    """
    lower, upper = np.where(fix, values, matrix.lower), np.where(fix, values, matrix.upper)
    rows, numbers = matrix.rows, np.arange(len(matrix.rows))
    kept = np.zeros(len(rows), bool)
    kept[keep_rows] = True
    free, fixed = np.ones(len(lower), bool), np.zeros(len(lower))
    while True:
        if (lower > upper + 10 * TOLERANCE).any():
            return None
        settled = free & (upper - lower <= 1e-9)
        free &= ~settled
        fixed[settled] = upper[settled]
        rows = _without_fixed(rows, free, np.where(settled, fixed, 0.0))
        least, most = _activity_range(rows, lower, upper)
        if ((least > rows.upper + 10 * TOLERANCE) | (most < rows.lower - 10 * TOLERANCE)).any():
            return None
        single = (np.diff(rows.start) == 1) & ~kept[numbers]
        implied = (least >= rows.lower - TOLERANCE) & (most <= rows.upper + TOLERANCE) & ~kept[numbers]
        _tighten_bounds(rows.take(np.flatnonzero(single & ~implied)), lower, upper, matrix.integer)
        left = np.flatnonzero(~single & ~implied)
        rows, numbers = rows.take(left), numbers[left]
        if not (single & ~implied).any():
            break
    offset = matrix.objective(fixed)
    part = Matrix(
        matrix.cost[free], offset, lower[free], upper[free], matrix.integer[free], _renumbered(rows, free)
    )
    return Restriction(part, np.flatnonzero(free), numbers, fixed)


def _without_fixed(rows: Rows, free: Mask, fixed: Floats) -> Rows:
    shift, stays = rows.times(fixed), free[rows.column]
    start = np.concatenate(([0], np.cumsum(stays)))[rows.start]
    return Rows(rows.lower - shift, rows.upper - shift, start, rows.column[stays], rows.value[stays])


def _renumbered(rows: Rows, free: Mask) -> Rows:
    return replace(rows, column=(np.cumsum(free) - 1)[rows.column])


def _activity_range(rows: Rows, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    ends = rows.value * lower[rows.column], rows.value * upper[rows.column]
    least, most = (
        np.bincount(rows.row, pick(*ends), len(rows)).astype(float) for pick in (np.minimum, np.maximum)
    )
    return least, most


def _tighten_bounds(singles: Rows, lower: Floats, upper: Floats, integer: Mask) -> None:
    ends = singles.lower / singles.value, singles.upper / singles.value
    whole = integer[singles.column]
    low, high = np.minimum(*ends), np.maximum(*ends)
    np.maximum.at(lower, singles.column, np.where(whole, np.ceil(low - 10 * TOLERANCE), low))
    np.minimum.at(upper, singles.column, np.where(whole, np.floor(high + 10 * TOLERANCE), high))
