"""Squares bounded from below by tangents, which are added where a solution sits."""

from functools import cached_property

import numpy as np

from meritbook.solver.matrix import Floats, Indices, Rows
from meritbook.solver.model import Model, Name, Variable

# Each tangent is scaled to this size, so that the solver's absolute tolerance is as fine for a small unit.
ROW_SIZE = 5000.0
SOLVER_TOLERANCE = 2e-7


class Tangents:
    """Each is `square >= value^2 / (size x (1 - out))`, for a value from 0 to its size.

    Dividing by `1 - out` (the perspective form) changes nothing in a whole plan, but stops a unit that
    is half out in a relaxation from earning as if its price fell half as fast.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._parts: list[tuple[Variable, Variable, Variable | None, float, float]] = []

    def __len__(self) -> int:
        return len(self._parts)

    def add(self, weight: float, value: Variable, size: float, out: Variable | None, name: Name) -> None:
        """Add `weight x value^2` to the objective."""
        if weight > 0 and size > 0:
            square = self._model.variable(name=("square", *name))
            self._model.objective.addterm(square, weight * size)
            self._parts.append((square, value, out, size, weight * size))

    @cached_property
    def spread(self) -> Rows:
        """Tangents at evenly spaced points of every square: many, where the squares are few."""
        count = min(32, max(3, 1500 // max(len(self), 1)))
        return self._tangents(
            np.repeat(np.arange(len(self)), count), np.tile(np.arange(1, count + 1) / count, len(self))
        )

    def cuts(self, values: Floats, allowed: float) -> Rows:
        """Tangents at this solution. None if it understates the objective by no more than `allowed`."""
        if not self._parts:
            return self._model.rows([])
        squares, amounts, outs, size, cost = self._arrays
        in_service = size * np.where(outs < 0, 1, 1 - values[outs])
        share = np.clip(values[amounts] / np.maximum(in_service, 1e-9), 0, 1)
        missed = share * (2 * values[amounts] - share * in_service) - values[squares]
        missed = np.where(missed * ROW_SIZE / size > SOLVER_TOLERANCE, missed * cost, 0)
        wanted = np.flatnonzero((missed > allowed / len(self)) & (missed.sum() > allowed))
        return self._tangents(wanted, share[wanted])

    def _tangents(self, at: Indices, share: Floats) -> Rows:
        """square >= 2 share value - share^2 size (1 - out)

        A search adds tens of thousands of these, so they are made as arrays and not through PuLP.
        """
        if not len(at):
            return self._model.rows([])
        squares, amounts, outs, size, _ = (each[at] for each in self._arrays)
        factor, drop = ROW_SIZE / size, -(share**2) * ROW_SIZE
        columns = np.column_stack((squares, amounts, outs)).astype(np.intp)
        values = np.column_stack((factor, -2 * share * factor, np.where(outs < 0, 0, drop)))
        kept = values != 0
        start = np.append(0, kept.sum(axis=1).cumsum())
        return Rows(drop, np.full(len(at), np.inf), start, columns[kept], values[kept])

    @cached_property
    def _arrays(self) -> tuple[Indices, Indices, Indices, Floats, Floats]:
        squares, amounts, outs, size, cost = zip(*self._parts, strict=True)
        columns = self._model.columns
        out_columns = np.array([-1 if out is None else columns([out])[0] for out in outs])
        return columns(squares), columns(amounts), out_columns, np.array(size), np.array(cost)
