"""What one more unit on a row's limit costs in a linear programme, and over what range.

A dual alone will not do: at a corner it may be the cost of the last unit and not of the next, and
HiGHS's ranging stops where the basis changes, though the price may go on. So each row is probed.
"""

import numpy as np

from meritbook.solver.control import Control
from meritbook.solver.engine import Engine, Solution
from meritbook.solver.matrix import Indices, Matrix

STEP = 1e-3
FAR = 1e9


class Probe:
    """Probes of the given equality rows. Each is a few pivots from the last."""

    def __init__(self, matrix: Matrix, rows: Indices, control: Control) -> None:
        self.engine = Engine(matrix, relaxed=True)
        self._control = control
        # A variable on each row that stands for more on its limit, held at 0 between probes.
        self._extra = {
            row: self.engine.add_column(0, 0, 0, np.array([row]), -np.ones(1)) for row in rows.tolist()
        }

    def solve(self) -> Solution:
        return self.engine.solve(self._control)

    def nudged(self, row: int, direction: int) -> Solution:
        """The solution a small step up (1) or down (-1). Its dual on the row is that step's price."""
        return self._with_extra(row, direction * STEP, direction * STEP, 0.0)

    def reach(self, row: int, price: float, direction: int) -> float | None:
        """How far the limit can move that way, signed, before the price changes. None if not known."""
        worth = price + direction * 1e-6 * max(1.0, abs(price))
        found = self._with_extra(row, min(0, direction * FAR), max(0, direction * FAR), -worth)
        return None if found.values is None or found.duals is None else float(found.values[self._extra[row]])

    def _with_extra(self, row: int, low: float, high: float, cost: float) -> Solution:
        column = np.array([self._extra[row]])
        self.engine.set_bounds(column, low, high)
        self.engine.set_costs(column, cost)
        found = self.solve()
        self.engine.set_bounds(column, 0, 0)
        return found
