"""An engine that is spoken to in MW and money, and hands HiGHS numbers of an ordinary size."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from meritbook.problems.mix.case import Case
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine, Options, Solution
from meritbook.solver.matrix import Floats, Indices, Matrix, Rows

SCALED_SIZE = 1000.0  # what the system's size becomes
SCALED_PRICE = 30.0  # and its usual cost per MWh


@dataclass(frozen=True)
class Base:
    """The MW and the price per MWh that HiGHS sees as 1."""

    mw: float
    price: float

    @classmethod
    def of(cls, case: Case) -> "Base":
        return cls(case.size_mw / SCALED_SIZE, case.usual_price / SCALED_PRICE)


class ScaledEngine:
    """Every row, and every variable that is not a whole number, must be in MW, MWh or tonnes.

    `hours` is what a typical variable's cost is counted over.
    """

    def __init__(
        self, matrix: Matrix, base: Base, hours: float, relaxed: bool = False, options: Options | None = None
    ) -> None:
        self.matrix, self._mw, self._money = matrix, base.mw, base.mw * base.price * hours
        self._unit = unit = np.where(matrix.integer, 1.0, base.mw)
        scaled = Matrix(
            matrix.cost * unit / self._money,
            matrix.offset / self._money,
            matrix.lower / unit,
            matrix.upper / unit,
            matrix.integer,
            self._scaled(matrix.rows),
        )
        self._engine, self._height = Engine(scaled, relaxed, options), len(matrix.rows)

    def set_bounds(self, columns: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        unit = self._unit[columns]
        self._engine.set_bounds(columns, np.asarray(lower) / unit, np.asarray(upper) / unit)

    def set_row_bounds(self, rows: Indices, lower: float, upper: Floats | float) -> None:
        self._engine.set_row_bounds(rows, lower / self._mw, upper / self._mw)

    def set_costs(self, columns: Indices, costs: Floats) -> None:
        self._engine.set_costs(columns, costs * self._unit[columns] / self._money)

    def add_rows(self, rows: Rows) -> Indices:
        """Add these rows, and return their places."""
        self._engine.add_rows(self._scaled(rows))
        self._height += len(rows)
        return np.arange(self._height - len(rows), self._height)

    def fix_whole_numbers(self, values: Floats) -> None:
        """Hold the whole numbers of a relaxed model at these values."""
        whole = np.flatnonzero(self.matrix.integer)
        self.set_bounds(whole, np.rint(values[whole]), np.rint(values[whole]))

    def objective(self, values: Floats) -> float:
        return self.matrix.objective(values)

    def solve(self, control: Control) -> Solution:
        found = self._engine.solve(control)
        return Solution(
            found.ending,
            None if found.values is None else found.values * self._unit,
            found.objective * self._money,
            found.bound * self._money,
            None if found.duals is None else found.duals * (self._money / self._mw),
        )

    def _scaled(self, rows: Rows) -> Rows:
        value = rows.value * self._unit[rows.column] / self._mw
        return replace(rows, lower=rows.lower / self._mw, upper=rows.upper / self._mw, value=value)
