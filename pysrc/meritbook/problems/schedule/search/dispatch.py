"""Economic dispatch: the best outputs for a commitment that is already chosen."""

import numpy as np

from meritbook.problems.schedule.model.formulation import Formulation
from meritbook.problems.schedule.search.ties import with_least_waste
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats, Matrix
from meritbook.solver.restrict import restrict

MAX_TANGENT_ROUNDS = 40


def dispatch(
    formulation: Formulation, matrix: Matrix, values: Floats, control: Control
) -> tuple[Matrix, Floats]:
    """The model with the tangents that the true squares call for, and its optimum at these integers."""
    values = np.where(matrix.integer, np.rint(values), values)
    part = restrict(matrix, matrix.integer, values)
    if part is None:
        return matrix, values
    linear, engine = part.matrix, Engine(part.matrix, relaxed=True)
    for rounds_left in reversed(range(MAX_TANGENT_ROUNDS)):
        found = engine.solve(control)
        if found.ending is not Ending.SOLVED or found.values is None:
            break
        values = part.whole(found.values)
        if not (formulation.tangents and rounds_left and len(cuts := formulation.tangents.cuts(values))):
            return matrix, with_least_waste(formulation, part, linear, found, control)
        narrowed = part.narrowed(cuts)
        matrix, linear = matrix.with_rows(cuts), linear.with_rows(narrowed)
        engine.add_rows(narrowed)
    return matrix, values
