"""Good solutions from small subproblems of a large MILP. Nothing here yields a bound."""

from dataclasses import dataclass, replace

import numpy as np

from meritbook.solver.engine import Engine, Options
from meritbook.solver.matrix import Floats, Indices, Mask
from meritbook.solver.race import Race
from meritbook.solver.restrict import Restriction, restrict

INTEGER_TOLERANCE = 1e-6
FIRST_WINDOW = 10  # periods
MARGIN = 3  # periods beside a window in which continuous variables still move
MAX_DIVES = 200
MAX_BLOCKS = 60  # whose choices one subproblem may change
MAX_MOVING_BLOCKS = 150  # whose continuous variables it may

_LEAN: Options = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_max_nodes": 100,
}


@dataclass(frozen=True)
class Shape:
    """Where each column of the model belongs."""

    block: Indices  # -1 for none
    period: Indices  # -1 for none
    choices: Indices  # blocks by periods: the integer columns from which the others follow
    weight: Floats  # by block: how much one of its choices matters

    @property
    def periods(self) -> int:
        return int(self.choices.shape[1])


class Neighbourhoods:
    """Large neighbourhood search: round the relaxation, then free a few choices at a time."""

    def __init__(self, race: Race, shape: Shape, relaxed: Floats, seed: int = 0) -> None:
        self._race, self._shape, self._relaxed, self._seed = race, shape, relaxed, seed
        self._swept = False
        self._random = np.random.default_rng(seed)
        self._open = race.matrix.lower[shape.choices] < race.matrix.upper[shape.choices]

    def twin(self) -> "Neighbourhoods":
        """One for another thread, which will try other subproblems."""
        return Neighbourhoods(self._race, self._shape, self._relaxed, self._seed + 1)

    def round(self, flexible: Indices | None = None) -> None:
        """Keep the choices that the relaxation made whole. While that has no solution, keep fewer.

        Given the `flexible` blocks, the first try holds all others' continuous variables too.
        """
        chosen = self._relaxed[self._shape.choices]
        split = abs(chosen - np.rint(chosen)) > INTEGER_TOLERANCE
        blocks = split.sum(axis=1) > 0
        if flexible is not None:
            moving = blocks.copy()
            moving[flexible] = True
            self._solve(split, self._relaxed, self._outside(moving))
        near_split = _spread(split.sum(axis=0) > 0, 2)
        for free in (split, split | blocks[:, None], blocks[:, None] | (near_split & (chosen < 0.5))):
            if self._race.values is None:
                self._solve(free, self._relaxed)

    def dive(self, engine: Engine, whole: Restriction) -> None:
        """Round up the choices nearest to it, solve the relaxation again, and repeat."""
        choices, values = self._shape.choices, self._relaxed
        for _ in range(MAX_DIVES):
            chosen = values[choices]
            part = chosen - np.floor(chosen + INTEGER_TOLERANCE)
            if part.max() <= INTEGER_TOLERANCE:
                self._solve(np.zeros(choices.shape, bool), values)
                return
            picked = part >= min(part.max(), 0.9) - INTEGER_TOLERANCE / 2
            columns = np.searchsorted(whole.columns, choices[picked])
            engine.set_bounds(columns, np.ceil(chosen[picked]), whole.matrix.upper[columns])
            found = engine.solve(self._race.control)
            if found.duals is None:
                engine.set_bounds(columns, whole.matrix.lower[columns], np.floor(chosen[picked]))
                found = engine.solve(self._race.control)
            if found.duals is None or found.values is None:
                break
            values = whole.whole(found.values)
        self._solve(abs(values[choices] - np.rint(values[choices])) > INTEGER_TOLERANCE, values)

    def cross_with_relaxation(self) -> None:
        """Free the choices on which the best solution and the relaxation differ."""
        if (best := self._race.values) is not None:
            self._solve(self._difference(best) > INTEGER_TOLERANCE, best)

    def improve(self, until_stalled: bool) -> None:
        """Sweep again and again, with wider windows each time that a sweep gains little."""
        race, width = self._race, FIRST_WINDOW
        while race.values is not None and not race.control.stopped:
            before = race.objective
            self.sweep(width)
            if before - race.objective <= 0.1 * (before - race.bound):
                if until_stalled:
                    return
                width = width + 6 if width < min(self._shape.periods, 3 * FIRST_WINDOW) else FIRST_WINDOW

    def sweep(self, width: int = FIRST_WINDOW) -> None:
        """Free the best solution in each of some overlapping windows of time, first where it strays most."""
        periods, step = np.arange(self._shape.periods), 2 * width // 3
        shift = self._random.integers(step) if self._swept or self._seed else 0
        self._swept = True
        firsts = range(-shift, max(1, len(periods) - width + step), step)
        windows = [(periods >= first) & (periods < first + width) for first in firsts]
        while windows and not self._race.control.stopped and (best := self._race.values) is not None:
            strays = self._shape.weight @ self._difference(best)
            self._improve_window(best, windows.pop(int(np.argmax([strays[each].sum() for each in windows]))))

    def _difference(self, best: Floats) -> Floats:
        return abs(best[self._shape.choices] - self._relaxed[self._shape.choices])

    def _improve_window(self, best: Floats, window: Mask) -> None:
        shape = self._shape
        differs = self._difference(best) > INTEGER_TOLERANCE
        chosen = best[shape.choices]
        around = _spread(window, MARGIN)
        # Blocks that the relaxation runs otherwise come first, then those that switch near here.
        promise = 2.0 * differs[:, around].any(axis=1) + (np.ptp(chosen[:, around], axis=1) > 0)
        promise = np.where(
            self._open[:, window].any(axis=1), promise + 1.5 * self._random.random(len(promise)), -1
        )
        blocks = _top(promise, MAX_BLOCKS)
        free = blocks[:, None] & (window | differs & around)
        moving = _top(
            np.where(blocks, 9, chosen[:, around].any(axis=1) + self._random.random(len(promise))),
            MAX_MOVING_BLOCKS,
        )
        held = self._outside(moving) | ((shape.period >= 0) & ~_spread(around, 1)[shape.period])
        self._solve(free, best, held)

    def _outside(self, blocks: Mask) -> Mask:
        """The columns of all other blocks."""
        return (self._shape.block >= 0) & ~blocks[self._shape.block]

    def _solve(self, free: Mask, around: Floats, held: Mask | None = None) -> None:
        """Solve for the `free` choices, with the rest and the `held` continuous columns as in `around`."""
        race, matrix = self._race, self._race.matrix
        if race.control.stopped:
            return
        fix = (
            np.zeros(len(around), bool)
            if held is None
            else held & ~matrix.integer & (self._shape.period >= 0)
        )
        fix[self._shape.choices[~free]] = True
        subproblem = restrict(matrix, fix, np.where(matrix.integer, np.rint(around), around))
        if subproblem is None:
            return
        start = around[subproblem.columns] if around is race.values else None
        found = Engine(subproblem.matrix, options=_LEAN).solve(
            replace(race.control, gap=race.control.gap / 10),
            start,
            lambda values: race.offer(subproblem.whole(values)),
        )
        if found.values is not None:
            race.offer(subproblem.whole(found.values))


def _spread(periods: Mask, reach: int) -> Mask:
    """These periods and all within `reach` of one."""
    return np.convolve(periods, np.ones(2 * reach + 1))[reach:-reach] > 0


def _top(scores: Floats, most: int) -> Mask:
    picked = np.zeros(len(scores), bool)
    picked[np.argsort(-scores)[:most]] = True
    return picked
