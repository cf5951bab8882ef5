"""Quadratic costs, bounded from below by tangents in perspective form."""

import math

import numpy as np

from meritbook.problems.schedule.model.groups import Group
from meritbook.solver.matrix import Floats, Rows
from meritbook.solver.model import Constraint, Model, Variable, weighted

MOST_FIRST_TANGENTS = 8


class Squares:
    """For each group and period, a variable >= (output above Min)^2 / (machines on x span)."""

    def __init__(self, model: Model, gap: float) -> None:
        self._model, self._gap = model, gap
        self._squares: list[tuple[Variable, Variable, Variable, float]] = []  # square, output, on, span

    def __bool__(self) -> bool:
        return bool(self._squares)

    def add(self, group: Group) -> None:
        unit = group.unit
        span = unit.max_mw - unit.min_mw
        if unit.quadratic_cost <= 0 or not span:  # a negative one is left to `chords`
            return
        # Tangents a distance d apart miss by at most quadratic x d^2 / 4: keep that well inside the gap.
        allowed = max(self._gap, 1e-6) / 4 * max(abs(unit.curve[0][1] + unit.curve[-1][1]) / 2, 1.0)
        steps = min(MOST_FIRST_TANGENTS, math.ceil(span * math.sqrt(unit.quadratic_cost / allowed) / 2))
        for on, outputs, hours in zip(group.on, group.above_min, group.clock.durations, strict=True):
            if outputs:
                square = self._model.variable(0, group.count * span)
                self._model.add_cost(weighted([(square, hours * unit.quadratic_cost * span)]))
                self._squares.append((square, outputs[0], on, span))
                for step in range(1, steps + 1):
                    self._model.require(self._tangent(len(self._squares) - 1, span * step / steps))

    def _tangent(self, index: int, at_mw: float) -> Constraint:
        square, output, on, span = self._squares[index]
        return weighted([(square, 1), (output, -2 * at_mw / span), (on, at_mw**2 / span)]) >= 0

    def cuts(self, values: Floats) -> Rows:
        """New tangents wherever these values pay too little."""
        *variables, spans = zip(*self._squares, strict=True)
        square, output, on = (values[self._model.columns(each)] for each in variables)
        each_mw = output / np.maximum(on, 1e-6)
        short = np.flatnonzero(each_mw * output / np.array(spans) - square > 3e-7)
        return self._model.rows([self._tangent(index, float(each_mw[index])) for index in short.tolist()])
