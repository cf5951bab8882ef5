"""The relaxation of a large model, solved block by block (Dantzig and Wolfe).

The simplex method crawls on a few dense rows over many small blocks. Priced out instead, those rows
leave each block a tiny LP. Any prices give a true lower bound; a master LP that mixes the blocks'
answers gives better prices, and in the end a solution.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from meritbook.solver.control import Control, relative_gap
from meritbook.solver.engine import Ending, Engine, Options, Solution
from meritbook.solver.matrix import Floats, Indices, Matrix, Rows

MAX_ROUNDS = 60
FIRST_SCALES = (1.0, 0.85, 1.15)  # of the guessed prices, to give the master something to mix
STRICT_RADIUS = 1000.0  # so wide that the master misses a link only if it must
FIRST_RADIUS = 0.1  # how far prices may move in a round, as a share of their size

# New costs and new columns leave the last solution feasible, which suits the primal simplex method.
_PRIMAL: Options = {"presolve": "off", "simplex_strategy": 4}


@dataclass(frozen=True)
class _Proposal:
    block: int
    values: Floats


def linking_rows(rows: Rows, block_of_column: Indices) -> Indices:
    """The rows that do not lie within one block. Columns in no block have block -1."""
    blocks = block_of_column[rows.column]
    first = block_of_column[rows.column[np.minimum(rows.start[:-1], len(blocks) - 1)]]
    strays = np.bincount(rows.row, (blocks != first[rows.row]) | (blocks < 0), len(rows))
    return np.flatnonzero((strays > 0) | (np.diff(rows.start) == 0))


class Decomposition:
    """Each block's columns must stand together. Every column must have finite bounds."""

    def __init__(self, matrix: Matrix, block_of_column: Indices, prices: Floats, control: Control) -> None:
        """`prices` is a guess at each row's dual."""
        self._matrix, self._control = matrix, control
        self._linking = linking_rows(matrix.rows, block_of_column)
        self._links = matrix.rows.take(self._linking)
        self._bound, self._centre = -np.inf, self._allowed(prices[self._linking])
        sizes = abs(self._centre)
        sizes = np.maximum(sizes, np.median(sizes[sizes > 0]) if sizes.any() else 1.0)
        self._radius, self._strict_radius = FIRST_RADIUS * sizes, STRICT_RADIUS * sizes
        self._loose = np.flatnonzero(block_of_column < 0)
        numbers, starts, widths = np.unique(block_of_column, return_index=True, return_counts=True)
        self._spans = [slice(a, a + n) for b, a, n in zip(numbers, starts, widths, strict=True) if b >= 0]
        self._block = np.full(len(matrix.cost), len(self._spans))
        for index, span in enumerate(self._spans):
            self._block[span] = index
        self._engines = self._block_engines()
        self._master = self._empty_master()
        self._proposals: list[_Proposal] = []
        self._numbers = numbers[numbers >= 0]
        self.mixed_blocks = np.zeros(0, np.intp)  # those whose solution mixes several answers
        self._seen: set[tuple[int, bytes]] = set()

    def _block_engines(self) -> list[Engine]:
        matrix, rows = self._matrix, self._matrix.rows
        own = np.setdiff1d(np.arange(len(rows)), self._linking)
        owners = self._block[rows.column[rows.start[own]]]
        by_block = np.split(
            own[np.argsort(owners, kind="stable")], np.cumsum(np.bincount(owners, minlength=len(self._spans)))
        )
        engines = []
        for span, numbers in zip(self._spans, by_block, strict=False):
            its = rows.take(numbers)
            part = Matrix(
                matrix.cost[span],
                0.0,
                matrix.lower[span],
                matrix.upper[span],
                matrix.integer[span],
                replace(its, column=its.column - span.start),
            )
            engines.append(Engine(part, relaxed=True, options=_PRIMAL))
        return engines

    def _empty_master(self) -> Engine:
        """Its columns: the loose ones, a way up and a way down for each link, then the proposals."""
        matrix, links, count = self._matrix, self._links, len(self._spans)
        stays = self._block[links.column] == count
        start = np.concatenate(([0], np.cumsum(stays)))[links.start]
        rows = Rows(
            links.lower,
            links.upper,
            start,
            np.searchsorted(self._loose, links.column[stays]),
            links.value[stays],
        )
        mixes = Rows(np.ones(count), np.ones(count), np.zeros(count + 1, int), np.zeros(0, int), np.zeros(0))
        loose = self._loose
        part = Matrix(
            matrix.cost[loose],
            matrix.offset,
            matrix.lower[loose],
            matrix.upper[loose],
            matrix.integer[loose],
            rows.joined(mixes),
        )
        master = Engine(part, relaxed=True, options=_PRIMAL)
        ways = [
            master.add_column(0, 0, np.inf, np.array([row]), np.array([sign]))
            for sign in (1.0, -1.0)
            for row in range(len(links))
        ]
        self._ways = np.array(ways)
        return master

    def solve(self, gap: float, on_bound: Callable[[float], None]) -> Solution:
        """Until a mix that obeys the links is within `gap` of the bound. A later call goes on from there."""
        if self._bound == -np.inf:
            for prices in [scale * self._centre for scale in FIRST_SCALES]:
                self._try(prices)
        if self._bound == np.inf:
            return Solution(Ending.INFEASIBLE, bound=np.inf)
        mix, pushed = None, np.zeros(len(self._centre))
        for _ in range(MAX_ROUNDS):
            on_bound(self._bound)
            mixed = self._mix_within(self._radius)
            if mixed.values is None or mixed.duals is None:
                break
            mix = mixed.values
            if relative_gap(mixed.objective, self._bound) <= gap:
                strict = self._mix_within(self._strict_radius)
                close = relative_gap(strict.objective, self._bound) <= gap
                if strict.values is not None and close and not self._missed(strict.values).any():
                    mix = strict.values
                    break
            # Where the master keeps missing a link, its price wants to leave the box: let it go faster.
            pushing, gained = self._missed(mix), self._try(mixed.duals[: len(self._centre)])
            self._radius *= np.select(
                [pushing * pushed > 0, pushing * pushed < 0], [2, 0.5], 1 if gained else 0.7
            )
            pushed = pushing
        if mix is None:
            return Solution(Ending.STOPPED, bound=self._bound)
        values = self._mixed(mix)
        return Solution(Ending.STOPPED, values, self._matrix.objective(values), self._bound)

    def _allowed(self, prices: Floats) -> Floats:
        """A row with one limit has a price of one sign."""
        return np.where(np.isfinite(np.where(prices > 0, self._links.lower, self._links.upper)), prices, 0.0)

    def _try(self, prices: Floats) -> bool:
        """Move to these prices if they give a better bound."""
        prices = self._allowed(prices)
        bound = self._price_out(prices)
        if bound <= self._bound:
            return False
        self._bound, self._centre = bound, prices
        return True

    def _mix_within(self, radius: Floats) -> Solution:
        """The master's best mix when missing a link costs a price in this box."""
        self._master.set_costs(self._ways, np.concatenate((radius + self._centre, radius - self._centre)))
        return self._master.solve(self._control)

    def _missed(self, mix: Floats) -> Floats:
        """For each link: 1 if the mix falls short of it, -1 if it goes past, else 0."""
        up, down = mix[self._ways].reshape(2, -1)
        signs: Floats = np.sign(np.round(up - down, 6))
        return signs

    def _price_out(self, prices: Floats) -> float:
        """The Lagrangian bound at these prices. Each block's best answer goes to the master."""
        matrix, links = self._matrix, self._links
        costs = matrix.cost - np.bincount(links.column, links.value * prices[links.row], len(matrix.cost))
        values = np.where(costs > 0, matrix.lower, matrix.upper)

        def answer(share: int) -> list[Ending]:
            endings = []
            for span, engine in list(zip(self._spans, self._engines, strict=True))[
                share :: self._control.cores
            ]:
                engine.set_costs(np.arange(span.stop - span.start), costs[span])
                found = engine.solve(self._control)
                endings.append(found.ending)
                if found.values is not None:
                    values[span] = found.values
            return endings

        with ThreadPoolExecutor(self._control.cores) as pool:
            endings = {ending for share in pool.map(answer, range(self._control.cores)) for ending in share}
        if endings - {Ending.SOLVED}:
            return np.inf if Ending.INFEASIBLE in endings else -np.inf
        self._propose(values)
        limits = np.where(prices > 0, links.lower, np.where(prices < 0, links.upper, 0.0))
        return float((costs * values).sum() + (prices * limits).sum() + matrix.offset)

    def _propose(self, values: Floats) -> None:
        links, count = self._links, len(self._spans)
        places = self._block[links.column] * len(links) + links.row
        activity = np.bincount(places, links.value * values[links.column], (count + 1) * len(links)).reshape(
            count + 1, -1
        )
        costs = np.bincount(self._block, self._matrix.cost * values)
        for block, span in enumerate(self._spans):
            key = (block, (np.round(np.append(activity[block], costs[block]), 6) + 0.0).tobytes())
            if key not in self._seen:
                self._seen.add(key)
                rows = np.flatnonzero(abs(activity[block]) > 1e-9)
                self._master.add_column(
                    costs[block],
                    0,
                    np.inf,
                    np.append(rows, len(links) + block),
                    np.append(activity[block, rows], 1.0),
                )
                self._proposals.append(_Proposal(block, values[span].copy()))

    def _mixed(self, mix: Floats) -> Floats:
        values = np.zeros(len(self._matrix.cost))
        values[self._loose] = mix[: len(self._loose)]
        used = np.zeros(len(self._spans))
        for proposal, weight in zip(self._proposals, mix[self._ways[-1] + 1 :].tolist(), strict=False):
            if weight > 1e-9:
                values[self._spans[proposal.block]] += weight * proposal.values
                used[proposal.block] += 1
        self.mixed_blocks = self._numbers[used > 1]
        return values
