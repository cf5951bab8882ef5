"""Quadratic costs, bounded from below: positive ones by tangents in perspective form, negative by chords."""

import math
from dataclasses import replace

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.model.groups import Group
from meritbook.solver.matrix import Floats, Rows
from meritbook.solver.model import Constraint, Model, Variable, weighted

MAX_FIRST_TANGENTS = 8
FIRST_CHORDS = 4


class Tangents:
    """For each group and period, a variable >= (output above Min)^2 / (machines on x span)."""

    def __init__(self, model: Model, gap: float) -> None:
        self._model, self._gap = model, gap
        self._squares: list[tuple[Variable, Variable, Variable, float]] = []  # square, output, on, span

    def __bool__(self) -> bool:
        return bool(self._squares)

    def add(self, group: Group) -> None:
        """cost = duration x quadratic x span x square, where span is Max - Min"""
        unit = group.unit
        span = unit.curve[-1][0] - unit.min_mw
        if unit.quadratic_cost <= 0 or not span:  # a negative one has chords
            return
        # Tangents a distance d apart miss by at most quadratic x d^2 / 4: keep that well inside the gap.
        allowed = max(self._gap, 1e-6) / 4 * max(abs(unit.curve[0][1] + unit.curve[-1][1]) / 2, 1.0)
        steps = min(MAX_FIRST_TANGENTS, math.ceil(span * math.sqrt(unit.quadratic_cost / allowed) / 2))
        for period, hours in enumerate(group.clock.durations):
            on, outputs, of = group.on[period], group.above_min[period], (group.name, period + 1)
            if outputs:
                square = self._model.variable(0, group.count * span, name=("square", *of))
                self._model.add_cost(weighted([(square, hours * unit.quadratic_cost * span)]))
                self._squares.append((square, outputs[0], on, span))
                for step in range(1, steps + 1):
                    tangent = self._tangent(len(self._squares) - 1, span * step / steps)
                    self._model.require(tangent, name=("tangent", *of, step))

    def _tangent(self, index: int, at_mw: float) -> Constraint:
        """square x span >= 2 x at x output - at^2 x on"""
        square, output, on, span = self._squares[index]
        return weighted([(square, 1), (output, -2 * at_mw / span), (on, at_mw**2 / span)]) >= 0

    def cuts(self, values: Floats) -> Rows:
        """New tangents wherever these values pay too little."""
        *variables, spans = zip(*self._squares, strict=True)
        square, output, on = (values[self._model.columns(each)] for each in variables)
        each_mw = output / np.maximum(on, 1e-6)
        short = np.flatnonzero(each_mw * output / np.array(spans) - square > 3e-7)
        return self._model.rows([self._tangent(index, float(each_mw[index])) for index in short.tolist()])


def first_chord_ends(case: Case) -> dict[int, Floats]:
    """Evenly spaced outputs, by the index of each unit whose quadratic cost is negative."""
    return {
        index: np.unique(np.linspace(unit.min_mw, unit.curve[-1][0], FIRST_CHORDS + 1))
        for index, unit in enumerate(case.units)
        if unit.quadratic_cost < 0
    }


def with_chords(case: Case, ends_mw: dict[int, Floats]) -> Case:
    """The case with those units' costs as straight lines between these outputs."""
    units = list(case.units)
    for index, mw in ends_mw.items():
        unit = units[index]
        outputs, costs = zip(*unit.curve, strict=True)
        totals = np.interp(mw, outputs, costs) + unit.quadratic_cost * mw**2
        curve = tuple(zip(mw.tolist(), totals.tolist(), strict=True))
        units[index] = replace(unit, curve=curve, quadratic_cost=0.0)
    return replace(case, units=tuple(units))
