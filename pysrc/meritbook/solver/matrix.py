"""A minimisation as arrays, the form in which HiGHS takes it and in which it can be cut up."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Rows:
    """Constraints `lower <= A x <= upper`, with A stored row by row."""

    lower: Floats
    upper: Floats
    start: Indices
    column: Indices
    value: Floats

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def row(self) -> Indices:
        """The row of each stored value."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))

    def times(self, values: Floats) -> Floats:
        return np.bincount(self.row, self.value * values[self.column], len(self)).astype(float)

    def take(self, rows: Indices) -> "Rows":
        lengths = self.start[rows + 1] - self.start[rows]
        start = np.concatenate(([0], np.cumsum(lengths)))
        entries = np.repeat(self.start[rows] - start[:-1], lengths) + np.arange(start[-1])
        return Rows(self.lower[rows], self.upper[rows], start, self.column[entries], self.value[entries])

    def joined(self, more: "Rows") -> "Rows":
        return Rows(
            np.concatenate((self.lower, more.lower)),
            np.concatenate((self.upper, more.upper)),
            np.concatenate((self.start, self.start[-1] + more.start[1:])),
            np.concatenate((self.column, more.column)),
            np.concatenate((self.value, more.value)),
        )


@dataclass(frozen=True)
class Matrix:
    """Minimise `cost x + offset`, with x within its bounds and the rows."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Mask
    rows: Rows

    def objective(self, values: Floats) -> float:
        return float((self.cost * values).sum() + self.offset)

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer))

    def with_rows(self, more: Rows) -> "Matrix":
        return replace(self, rows=self.rows.joined(more))

    def without_limits_on(self, rows: Indices) -> "Matrix":
        """The same rows in the same places, but these no longer bind."""
        lower, upper = self.rows.lower.copy(), self.rows.upper.copy()
        lower[rows], upper[rows] = -np.inf, np.inf
        return replace(self, rows=replace(self.rows, lower=lower, upper=upper))
