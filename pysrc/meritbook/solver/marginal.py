"""What one more unit on a row's limit costs in a linear programme, and over what range.

A dual alone will not do: at a corner it may be the cost of the last unit and not of the next, and
HiGHS's ranging stops where the basis changes, though the price may go on. So each row is probed.
"""

import math

import numpy as np

from meritbook.solver.control import Control
from meritbook.solver.engine import Engine, Solution
from meritbook.solver.matrix import Indices, Matrix

STEP = 1e-3
FINE_STEP = 1e-5  # a hundred times the solver's own tolerance


class Probe:
    """Probes of the given equality rows. Each is a few pivots from the last.

    The steps are absolute, so the programme must be scaled to limits of about 10 to a million.
    """

    def __init__(self, matrix: Matrix, rows: Indices, control: Control) -> None:
        self.engine = Engine(matrix, relaxed=True)
        self._control, self._cost = control, matrix.cost
        # A variable on each row that stands for more on its limit, held at 0 between probes.
        self._extra = {
            row: self.engine.add_column(0, 0, 0, np.array([row]), -np.ones(1)) for row in rows.tolist()
        }

    def solve(self) -> Solution:
        return self.engine.solve(self._control)

    def nudged(self, row: int, direction: int, start: Solution | None = None) -> Solution:
        """The solution a small step up (1) or down (-1). Its dual on the row is that step's price.

        Given the optimum to `start` from, a step that passes a corner is taken again, finer.
        """
        found = self._with_extra(row, direction * STEP, direction * STEP, 0.0)
        if start is None or start.values is None:
            return found
        if found.values is not None and found.duals is not None:
            mean_price = self._cost @ (found.values - start.values)[: len(self._cost)] / (direction * STEP)
            if math.isclose(mean_price, found.duals[row], rel_tol=1e-3, abs_tol=1e-3):
                return found
        return self._with_extra(row, direction * FINE_STEP, direction * FINE_STEP, 0.0)

    def reach(self, row: int, price: float, direction: int) -> float | None:
        """How far the limit can move that way, signed, before the price changes. None if there is no end."""
        worth = price + direction * 1e-6 * max(1.0, abs(price))
        found = self._with_extra(row, min(0, direction * np.inf), max(0, direction * np.inf), -worth)
        return None if found.values is None or found.duals is None else float(found.values[self._extra[row]])

    def _with_extra(self, row: int, low: float, high: float, cost: float) -> Solution:
        column = np.array([self._extra[row]])
        self.engine.set_bounds(column, low, high)
        self.engine.set_costs(column, cost)
        found = self.solve()
        self.engine.set_bounds(column, 0, 0)
        return found
