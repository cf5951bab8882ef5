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
    """The model with the tangents and contingencies that it calls for, and its optimum at these integers."""
    values = np.where(matrix.integer, np.rint(values), values)
    part = restrict(matrix, matrix.integer, values)
    if part is None:
        return matrix, values
    linear, engine = part.matrix, Engine(part.matrix, relaxed=True)
    tangent_rounds = 0
    while (found := engine.solve(control)).ending is Ending.SOLVED and found.values is not None:
        values, tangent_rounds = part.whole(found.values), tangent_rounds + 1
        cuts = formulation.security.cuts(values)
        if formulation.tangents and tangent_rounds < MAX_TANGENT_ROUNDS:
            cuts = cuts.joined(formulation.tangents.cuts(values))
        if not len(cuts):
            tidy = with_least_waste(formulation, part, linear, found, control)
            if not len(cuts := formulation.security.cuts(tidy)):
                return matrix, tidy
        narrowed = part.narrowed(cuts)
        matrix, linear = matrix.with_rows(cuts), linear.with_rows(narrowed)
        engine.add_rows(narrowed)
    return matrix, values
