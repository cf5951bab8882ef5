"""A linear programme put together from arrays, a variable or a row for every period at a time.

Five hourly years have two million variables, which is more than PuLP's objects can hold in good time.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from meritbook.solver.matrix import Floats, Indices, Matrix, Rows
from meritbook.solver.model import Model, Name, weighted

Family = tuple[Name, Indices | None]  # one name, or one for each of these periods


class Program:
    """Always a minimisation."""

    def __init__(self) -> None:
        self.offset = 0.0
        self._columns: list[Floats] = [np.zeros((4, 0))]  # cost, lower, upper, integer
        self._rows: list[Floats] = [np.zeros((2, 0))]
        self._entries: list[tuple[Indices, Indices, Floats]] = []
        self._column_names: list[Family] = []
        self._row_names: list[Family] = []
        self._width = self._height = 0

    def variables(
        self,
        name: Name,
        periods: Indices | None,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> Indices:
        """Add a variable for each period, and return their columns."""
        data = np.empty((4, 1 if periods is None else len(periods)))
        data[0], data[1], data[2], data[3] = cost, lower, upper, integer
        self._columns.append(data)
        self._column_names.append((name, periods))
        self._width += data.shape[1]
        return np.arange(self._width - data.shape[1], self._width)

    def variable(
        self,
        name: Name,
        lower: float = 0.0,
        upper: float = np.inf,
        cost: float = 0.0,
        integer: bool = False,
    ) -> int:
        """Add one variable, and return its column."""
        return int(self.variables(name, None, lower, upper, cost, integer)[0])

    def constraints(self, name: Name, periods: Indices | None, lower: ArrayLike, upper: ArrayLike) -> Indices:
        """Add an empty row for each period, to be filled by `add`."""
        data = np.empty((2, 1 if periods is None else len(periods)))
        data[0], data[1] = lower, upper
        self._rows.append(data)
        self._row_names.append((name, periods))
        self._height += data.shape[1]
        return np.arange(self._height - data.shape[1], self._height)

    def constraint(
        self, name: Name, terms: list[tuple[int, float]], lower: float = -np.inf, upper: float = np.inf
    ) -> int:
        """Require lower <= sum of terms <= upper, and return the row."""
        row = int(self.constraints(name, None, lower, upper)[0])
        self.add(row, [column for column, _ in terms], [value for _, value in terms])
        return row

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add value x column to each row. A single row, column or value goes with all the others."""
        row, column, value = np.broadcast_arrays(
            np.asarray(rows, np.intp), np.asarray(columns, np.intp), np.asarray(values, float)
        )
        self._entries.append((row.ravel(), column.ravel(), value.ravel()))

    def compile(self) -> Matrix:
        """The programme as an `Engine` takes it. Terms of one variable in one row are added up."""
        none = np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0)
        row, column, value = (np.concatenate(part) for part in zip(none, *self._entries, strict=True))
        width = max(self._width, 1)
        places, place_of = np.unique(row * width + column, return_inverse=True)
        value = np.bincount(place_of, value, len(places)).astype(float)
        places, value = places[value != 0], value[value != 0]
        start = np.searchsorted(places // width, np.arange(self._height + 1))
        cost, lower, upper, integer = np.concatenate(self._columns, axis=1)
        low, high = np.concatenate(self._rows, axis=1)
        rows = Rows(low, high, start, places % width, value)
        return Matrix(cost, self.offset, lower, upper, integer > 0, rows)

    def as_model(self) -> Model:
        """The same in PuLP's terms and with every name, for writing out."""
        matrix, model = self.compile(), Model()
        for name, low, high, whole in zip(
            _names(self._column_names), matrix.lower, matrix.upper, matrix.integer.tolist(), strict=True
        ):
            model.variable(_finite(low), _finite(high), whole, name=name)
        rows, variables = matrix.rows, model.variables
        for at, name in enumerate(_names(self._row_names)):
            span = slice(rows.start[at], rows.start[at + 1])
            columns, values = rows.column[span].tolist(), rows.value[span].tolist()
            terms = [(variables[column], value) for column, value in zip(columns, values, strict=True)]
            low, high = float(rows.lower[at]), float(rows.upper[at])
            if low == high:
                model.equal(terms, low, name=name)
                continue
            if np.isfinite(low):
                model.at_least(terms, low, name=name)
            if np.isfinite(high):
                model.at_most(terms, high, name=name)
        model.add_cost(weighted(zip(variables, matrix.cost.tolist(), strict=True), matrix.offset))
        return model


def _names(families: list[Family]) -> Iterator[Name]:
    for name, periods in families:
        yield from [name] if periods is None else ((*name, period + 1) for period in periods.tolist())


def _finite(bound: float) -> float | None:
    return float(bound) if np.isfinite(bound) else None
