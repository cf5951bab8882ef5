"""What one more unit on a row's limit costs in a linear programme, and over what range.

A dual alone will not do: at a corner it may be the cost of the last unit and not of the next, and
HiGHS's ranging stops where the basis changes, though the price may go on. So each row is probed.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine, Solution
from meritbook.solver.matrix import Floats, Indices, Mask, Matrix
from meritbook.solver.restrict import Restriction, restrict

STEP = 1e-3
FINE_STEP = 1e-5  # a hundred times the solver's own tolerance
ZERO_DUAL = 1e-7


def optimal_face(matrix: Matrix, optimum: Solution) -> tuple[Matrix, Mask]:
    """All the optima of a linear programme: rows to obey, and the variables to keep as in `optimum`.

    By complementary slackness, each variable with a reduced cost and each row with a dual stays where it is.
    """
    assert optimum.values is not None and optimum.duals is not None
    rows, binding = matrix.rows, abs(optimum.duals) > ZERO_DUAL
    reduced = matrix.cost - np.bincount(rows.column, rows.value * optimum.duals[rows.row], len(matrix.cost))
    reached = rows.times(optimum.values[: len(matrix.cost)])
    lower, upper = (np.where(binding, reached, limit) for limit in (rows.lower, rows.upper))
    return replace(matrix, rows=replace(rows, lower=lower, upper=upper)), abs(reduced) > ZERO_DUAL


class _Movable:
    """A programme in which the limits of some equality rows can be moved, one at a time."""

    def __init__(self, matrix: Matrix, rows: Indices, control: Control) -> None:
        self.engine, self._control = Engine(matrix, relaxed=True), control
        # A variable on each row that stands for more on its limit, held at 0 between probes.
        self._extra = {
            row: self.engine.add_column(0, 0, 0, np.array([row]), -np.ones(1)) for row in rows.tolist()
        }

    def solve(self) -> Solution:
        return self.engine.solve(self._control)

    def moved(self, row: int, step: float) -> Solution:
        return self._with_extra(row, step, step, 0.0)

    def reach(self, row: int, worth: float, direction: int) -> float | None:
        """How far that way it pays to move the limit, if each unit of it is worth so much."""
        found = self._with_extra(row, min(0, direction * np.inf), max(0, direction * np.inf), -worth)
        return None if found.values is None or found.duals is None else float(found.values[self._extra[row]])

    def _with_extra(self, row: int, low: float, high: float, cost: float) -> Solution:
        column = np.array([self._extra[row]])
        self.engine.set_bounds(column, low, high)
        self.engine.set_costs(column, cost)
        found = self.solve()
        self.engine.set_bounds(column, 0, 0)
        return found


class _FacePart:
    """One connected part of the optimal face. A limit can move within it just as far as its dual holds."""

    def __init__(self, face: Restriction, rows: Indices, probed: Mask, control: Control) -> None:
        own = face.matrix.rows.take(rows)
        columns, places = np.unique(own.column, return_inverse=True)
        self.columns, self._rows, nothing = face.columns[columns], face.rows[rows], np.zeros(len(columns))
        bounds = face.matrix.lower[columns], face.matrix.upper[columns]
        matrix = Matrix(nothing, 0.0, *bounds, nothing > 0, replace(own, column=places))
        self.movable = _Movable(matrix, np.flatnonzero(probed[self._rows]), control)
        self.values = self.movable.solve().values

    def place(self, row: int) -> int:
        return int(np.searchsorted(self._rows, row))


class Probe:
    """Probes of the given equality rows. Each is a few pivots from the last.

    The steps are absolute, so the programme must be scaled to limits of about 10 to a million.
    """

    def __init__(self, matrix: Matrix, rows: Indices, control: Control) -> None:
        self._whole, self._control = _Movable(matrix, rows, control), control
        limits = replace(matrix.rows, lower=matrix.rows.lower.copy(), upper=matrix.rows.upper.copy())
        self._matrix = replace(matrix, lower=matrix.lower.copy(), upper=matrix.upper.copy(), rows=limits)
        self._probed = np.isin(np.arange(len(limits)), rows)
        self._optimum = Solution(Ending.STOPPED)
        self._face: Restriction | None = None
        self._part_of_row: Indices = np.zeros(0, np.intp)
        self._parts: dict[int, _FacePart] = {}

    def set_bounds(self, columns: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        self._matrix.lower[columns], self._matrix.upper[columns] = lower, upper
        self._whole.engine.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        self._matrix.rows.lower[rows], self._matrix.rows.upper[rows] = lower, upper
        self._whole.engine.set_row_bounds(rows, lower, upper)

    def solve(self) -> Solution:
        return self._whole.solve()

    def split_at(self, optimum: Solution) -> None:
        """Answer from the optimal face where it can, which holds until the bounds change.

        The face falls into small parts, so this repays its cost where many rows are probed.
        """
        self._optimum, self._face, self._parts = optimum, None, {}
        if optimum.values is None or optimum.duals is None:
            return
        matrix, keep = optimal_face(self._matrix, optimum)
        equalities = np.flatnonzero(self._matrix.rows.lower == self._matrix.rows.upper)
        self._face = restrict(matrix, keep, optimum.values[: len(keep)], equalities)
        if self._face:
            self._part_of_row = _connected_rows(self._face.matrix)

    def nudged(self, row: int, direction: int, start: Solution | None = None) -> Solution:
        """The solution a small step up (1) or down (-1). Its dual on the row is that step's price.

        Given the optimum to `start` from, a step that passes a corner is taken again, finer.
        """
        if start is None or start.values is None:
            return self._whole.moved(row, direction * STEP)
        if start is self._optimum and (values := self._nudged_on_face(row, direction)) is not None:
            return replace(start, values=values)
        found, cost = self._whole.moved(row, direction * STEP), self._matrix.cost
        if found.values is not None and found.duals is not None:
            mean_price = cost @ (found.values - start.values)[: len(cost)] / (direction * STEP)
            if math.isclose(mean_price, found.duals[row], rel_tol=1e-3, abs_tol=1e-3):
                return found
        return self._whole.moved(row, direction * FINE_STEP)

    def reach(self, row: int, price: float, direction: int) -> float | None:
        """How far the limit can move that way, signed, before the price changes. None if there is no end."""
        duals, tolerance = self._optimum.duals, 1e-6 * max(1.0, abs(price))
        if duals is not None and abs(duals[row] - price) < tolerance and (part := self._part(row)):
            return part.movable.reach(part.place(row), direction, direction)
        return self._whole.reach(row, price + direction * tolerance, direction)

    def _nudged_on_face(self, row: int, direction: int) -> Floats | None:
        if (part := self._part(row)) is None or part.values is None or self._optimum.values is None:
            return None
        found = part.movable.moved(part.place(row), direction * STEP)
        if found.ending is not Ending.SOLVED or found.values is None:
            return None
        values = self._optimum.values.copy()
        values[part.columns] += (found.values - part.values)[: len(part.columns)]
        return values

    def _part(self, row: int) -> _FacePart | None:
        if self._face is None:
            return None
        label = int(self._part_of_row[self._face.place_of_rows(np.array([row]))[0]])
        if label not in self._parts:
            rows = np.flatnonzero(self._part_of_row == label)
            self._parts[label] = _FacePart(self._face, rows, self._probed, self._control)
        return None if self._parts[label].values is None else self._parts[label]


def _connected_rows(matrix: Matrix) -> Indices:
    """For each row, the first row that a chain of shared variables joins it to."""
    rows, labels = matrix.rows, np.arange(len(matrix.rows))
    while True:
        by_column = np.full(len(matrix.cost), len(labels))
        np.minimum.at(by_column, rows.column, labels[rows.row])
        lowest = labels.copy()
        np.minimum.at(lowest, rows.row, by_column[rows.column])
        if (lowest == labels).all():
            return labels
        labels = lowest[lowest]
