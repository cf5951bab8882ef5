"""Squares as chords, in a model that must stand alone with no tangents added while it is solved.

With fold[0] = x from 0 to S, and fold[k] <= min(fold[k-1], S / 2^(k-1) - fold[k-1]), the least of

    S x - sum_k (S / 2^k) fold[k],  for k from 1 to L

is x^2 at each multiple of S / 2^L, and the chord in between. So L variables give 2^L chords. This is
known as the sawtooth formulation.
"""

import math

from meritbook.solver.model import Model, Name, Variable, weighted

FOLDS = 10
MAX_EXACT_FOLDS = 20


class Chords:
    """With a `step`, a value is always a whole number of steps below its size, and its square is exact."""

    def __init__(self, model: Model, step: float | None = None) -> None:
        self._model, self._step = model, step
        self.max_error = 0.0  # by which the chords can overstate the objective

    def add(self, weight: float, value: Variable, size: float, out: Variable | None, name: Name) -> None:
        """Add `weight x value^2` to the objective."""
        if weight <= 0 or size <= 0:
            return
        model = self._model
        if self._step and size <= self._step * 2**MAX_EXACT_FOLDS:
            folds = max(0, math.ceil(math.log2(size / self._step)))
            span, fold = self._step * 2**folds, size - value
            model.add_cost(weight * size * (size - 2 * fold))
        else:
            folds, span, fold = FOLDS, size, value
            self.max_error += weight * (span / 2**folds) ** 2 / 4
        model.add_cost(weight * span * fold)
        for level in range(1, folds + 1):
            before, fold = fold, model.variable(name=("fold", *name, level))
            in_service = weighted([] if out is None else [(out, -span)], span)
            model.require(fold <= before, name=("fold_rising", *name, level))
            model.require(fold + before <= in_service, name=("fold_falling", *name, level))
            span /= 2
            model.objective.addterm(fold, -weight * span)
