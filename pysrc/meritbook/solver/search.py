"""A fast search for a MILP of many blocks over time, whose relaxation is nearly whole.

Left alone, HiGHS spends most of its time looking for a good solution. Here the relaxation gives the
bound and points to solutions, on one core, while HiGHS's branch and cut raises the bound on the other.
"""

import threading
from dataclasses import dataclass

import numpy as np

from meritbook.solver.control import HIGHS, Control
from meritbook.solver.decompose import Decomposition, linking_rows
from meritbook.solver.engine import WITHOUT_HEURISTICS, Ending, Engine, Options, Solution
from meritbook.solver.matrix import Floats, Indices, Matrix
from meritbook.solver.neighbourhoods import Neighbourhoods, Shape
from meritbook.solver.race import Race
from meritbook.solver.restrict import restrict

MAX_ROWS_FOR_HIGHS_ALONE = 4_000  # below this HiGHS alone is as fast, and always gives the same answer
MIN_ROWS_TO_DECOMPOSE = (
    60_000  # above this the relaxation is decomposed, and branch and cut is the last resort
)
LOOSEST_FIRST_GAP = 2e-3
TIGHTEST_FIRST_GAP = 1e-3  # so that a first solution comes early, however tight the asked gap
MAX_LINKS_PER_PERIOD = 12

# The other core looks for solutions.
_BOUND_ONLY: Options = {**WITHOUT_HEURISTICS, "mip_find_analytic_centre": False}
# Most small models close within a few nodes, in a fifth of the time that presolve and heuristics take.
_FEW_NODES: Options = {**_BOUND_ONLY, "presolve": "off", "mip_max_nodes": 100}


@dataclass(frozen=True)
class Hints:
    """What the model knows of its own structure, which the search cannot see in the matrix."""

    shape: Shape
    implied_rows: Indices  # add nothing to the relaxation
    prices: Floats  # a guess at each row's dual


def search(
    matrix: Matrix,
    hints: Hints,
    control: Control,
    start: Floats | None = None,
    options: Options | None = None,
) -> Solution:
    """The best solution and bound within the gap and the time of `control`."""
    if control.solver != HIGHS:
        return Engine(matrix).solve(control)
    race = Race(matrix, control)
    race.offer(start)
    plan = _Search(race, hints, options or {})
    if len(matrix.rows) < MAX_ROWS_FOR_HIGHS_ALONE or not matrix.integer.any() or options:
        return race.run([plan.few_nodes_then_branch_and_cut])
    if control.cores == 1 or not control.prove:
        return race.run([plan.one_after_another])
    return race.run([plan.look_for_solutions, plan.raise_the_bound])


class _Search:
    def __init__(self, race: Race, hints: Hints, options: Options) -> None:
        self._race, self._hints, self._options = race, hints, options
        self._matrix, self._control = race.matrix, race.control
        self._near: Neighbourhoods | None = None
        self._parts: Decomposition | None = None
        self._quick_search_over = threading.Event()

    def few_nodes_then_branch_and_cut(self) -> None:
        race = self._race
        found = Engine(self._matrix, options={**_FEW_NODES, **self._options}).solve(
            self._control, race.values, race.offer, race.raise_bound
        )
        if found.ending is Ending.STOPPED:
            self.branch_and_cut()
        else:
            race.settle(found)

    def one_after_another(self) -> None:
        self._quick_search()
        if self._near and self._control.prove:
            self._near.improve(until_stalled=True)
        elif self._near:
            self._near.sweep()
        if self._control.prove or self._race.values is None:
            self.branch_and_cut()

    def look_for_solutions(self) -> None:
        try:
            self._quick_search()
        finally:
            self._quick_search_over.set()
        if self._near:
            self._near.improve(until_stalled=False)

    def raise_the_bound(self) -> None:
        if len(self._matrix.rows) > MIN_ROWS_TO_DECOMPOSE:
            self._quick_search_over.wait()
        if self._parts and self._near:
            self._race.raise_bound(
                self._parts.solve(max(self._control.gap / 10, 1e-5), self._race.raise_bound).bound
            )
            self._parts = None  # its memory is needed now
            self._near.twin().improve(until_stalled=True)
        self.branch_and_cut(_BOUND_ONLY)

    def branch_and_cut(self, options: Options | None = None) -> None:
        race = self._race
        if not self._control.stopped:
            engine = Engine(self._matrix, options={**(options or {}), **self._options})
            fresh = (lambda: race.values) if options else None
            race.settle(engine.solve(self._control, race.values, race.offer, race.raise_bound, fresh))

    def _quick_search(self) -> None:
        race, hints = self._race, self._hints
        loose = self._matrix.without_limits_on(hints.implied_rows)
        whole = restrict(loose, np.zeros(len(loose.cost), bool), loose.lower)
        if whole is None:
            return  # plainly infeasible, which branch and cut will confirm
        blocks = hints.shape.block[whole.columns]
        engine = None
        if self._decomposes(whole.matrix, blocks):
            parts = self._parts = Decomposition(whole.matrix, blocks, hints.prices[whole.rows], self._control)
            gap = min(max(self._control.gap / 3, TIGHTEST_FIRST_GAP), LOOSEST_FIRST_GAP)
            relaxed = parts.solve(gap, race.raise_bound)
            flexible = parts.mixed_blocks
        else:
            engine, flexible = Engine(whole.matrix, relaxed=True), None
            relaxed = engine.solve(self._control)
        race.raise_bound(relaxed.bound)
        if relaxed.values is None or (engine and relaxed.ending is not Ending.SOLVED):
            return
        near = self._near = Neighbourhoods(race, hints.shape, whole.whole(relaxed.values))
        near.round(flexible)
        if engine and len(self._matrix.rows) <= MIN_ROWS_TO_DECOMPOSE:
            near.dive(engine, whole)
        near.cross_with_relaxation()

    def _decomposes(self, matrix: Matrix, blocks: Indices) -> bool:
        if len(matrix.rows) <= MIN_ROWS_TO_DECOMPOSE or not np.isfinite(matrix.upper - matrix.lower).all():
            return False
        return len(linking_rows(matrix.rows, blocks)) <= MAX_LINKS_PER_PERIOD * self._hints.shape.periods
