"""A linear programme solved again with new tangents until its squares are nearly exact."""

import math
from dataclasses import dataclass

import numpy as np

from meritbook.problems.maintain.model.tangents import Tangents
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats, Matrix, Rows

MAX_ROUNDS = 60


@dataclass(frozen=True, eq=False)
class Refined:
    """The last solution, and the engine that found it."""

    values: Floats
    duals: Floats
    bound: float  # on the true minimum, since tangents lie below their squares
    tangents: Rows  # those that bind
    engine: Engine


def refine(
    matrix: Matrix,
    squares: Tangents,
    precision: float,
    control: Control,
    known: Rows | None = None,
    refining: Control | None = None,
    cutoff: float = math.inf,
) -> Refined | Ending:
    """Refine until tangents miss only the share `precision` of the objective. With no solution, says why.

    `known` are tangents to begin with. `refining` may cut short all solves but the first. A bound
    above `cutoff` ends the work.
    """
    added = squares.spread.joined(known) if known else squares.spread
    engine = Engine(matrix.with_rows(added), relaxed=True)
    refined = None
    for _ in range(MAX_ROUNDS):
        found = engine.solve(refining if refining and refined else control)
        if found.values is None or found.duals is None:
            break
        binding = added.take(np.flatnonzero(found.duals[len(matrix.rows) :]))
        refined = Refined(found.values, found.duals, found.objective, binding, engine)
        cuts = squares.cuts(found.values, precision * abs(found.objective))
        if not len(cuts) or found.objective > cutoff:
            break
        engine.add_rows(cuts)
        added = added.joined(cuts)
    return refined or found.ending
