"""Benders decomposition by blocks of periods, with prices on the budgets that span a year.

Each round runs every block at one point. Its cuts raise the master's bound, and its dispatch joins those from
which the best plan is blended. docs/internals/mix.md gives the reasons.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace
from functools import partial
from typing import TypeVar

import numpy as np

from meritbook.problems.mix.case import Case, Dispatch, Plan
from meritbook.problems.mix.explain import explain
from meritbook.problems.mix.model.capacities import FirmFloor
from meritbook.problems.mix.search.blend import Blend, best_blend, without_slivers
from meritbook.problems.mix.search.blocks import Block, Cut, block_spans
from meritbook.problems.mix.search.break_even import break_even
from meritbook.problems.mix.search.first_point import first_point
from meritbook.problems.mix.search.found import Found
from meritbook.problems.mix.search.master import Master, Point, Trial
from meritbook.problems.mix.search.scaling import Base
from meritbook.problems.mix.verify import Audit
from meritbook.solver.control import Control, relative_gap
from meritbook.solver.engine import Ending, Solution
from meritbook.solver.matrix import Floats

T = TypeVar("T")

STEP = 0.4  # of the way from the best blend to the master's optimum
LONG_STEP = 0.8  # where that blend breaks a budget, and so is little worth staying near
MARGINS = 0.02, 0.5  # the least and the most of a budget to hold back
LEAST_PRICE = 30.0  # times the base, which makes a usual cost per MWh
PRICE_RANGE = 1.3  # a budget's next price is within this factor of the master's
GENEROUS = 1.5  # times the first point's capacities, for a trial that is likely to keep the budgets
WHOLE_UNITS_GAP = 2e-3  # the relaxation is solved this far before units are made whole
PATIENCE = 15  # rounds in which the gap must close by a twentieth
BLENDING_S, FINISHING_S = 10.0, 60.0  # for a last plan, once time is up


class Benders:
    """Keeps its blocks and its trials, so that a solve with further floors starts from what is known."""

    def __init__(self, case: Case) -> None:
        self.case, self.base, self.spans = case, Base.of(case), block_spans(case)
        years = range(len(case.years))
        self.blocks = [[Block(case, year, periods, self.base) for periods in self.spans] for year in years]
        self.trials: list[Trial] = []

    def solve(self, floors: Sequence[FirmFloor], control: Control) -> Found | None:
        """The best verified plan, if any, once the gap is closed, time is up or progress ends."""
        return _Search(self, floors, control).run()

    def try_out(self, points: list[Point], prices: list[Floats], control: Control) -> list[Trial]:
        """Run every year at its point, and keep the trials. A year whose solve was stopped has none."""

        def cut(year: int, at: int) -> Cut | None:
            point = points[year]
            return self.blocks[year][at].cut(point.capacity, *point.ends(at), prices[year], control)

        years = self._every_block(cut, control)
        trials = [Trial(at, points[at], prices[at], cuts) for at, cuts in enumerate(years) if cuts]
        self.trials += trials
        return trials

    def carry_out(self, blend: Blend, control: Control) -> Plan | None:
        """Run every period with the blend's capacities. None if a block cannot be run so."""

        def dispatch(year: int, at: int) -> Dispatch | None:
            point, allowed = blend.points[year], blend.allowed[year][at]
            return self.blocks[year][at].dispatch(point.capacity, *point.ends(at), allowed, control)

        years = self._every_block(dispatch, control)
        if not all(years):
            return None
        names = [each.name for each in fields(Dispatch)]
        joined = (
            Dispatch(*(np.hstack([getattr(part, name) for part in year]) for name in names)) for year in years
        )
        return Plan(*blend.decisions, tuple(joined))

    def _every_block(self, work: Callable[[int, int], T | None], control: Control) -> list[list[T]]:
        """By year, the result of each block; or none at all, if a block of that year gave none."""
        count = len(self.spans)
        with ThreadPoolExecutor(control.cores, "meritbook") as pool:
            done = list(pool.map(lambda at: work(*divmod(at, count)), range(count * len(self.blocks))))
        years = [
            [each for each in done[at : at + count] if each is not None] for at in range(0, len(done), count)
        ]
        return [year if len(year) == count else [] for year in years]


class _Search:
    def __init__(self, benders: Benders, floors: Sequence[FirmFloor], control: Control) -> None:
        self._benders, self._floors, self._control = benders, floors, control
        self._case, self._base = benders.case, benders.base
        self._master = Master(self._case, floors, benders.spans, benders.blocks, self._base)
        self._engine = self._master.engine(True, benders.trials)
        self._has_whole_units = bool(self._engine.matrix.integer.any())
        self._is_relaxed = True
        self._bound, self._best_cost, self._round_s = -math.inf, math.inf, 0.0
        self._best: Plan | None = None
        self._prices: list[Floats] = []
        self._margins = [np.zeros(len(amounts)) for amounts in self._master.amounts]

    def run(self) -> Found | None:
        control, gaps = self._control, list[float]()
        if not self._benders.trials:
            self._begin()
        while len({trial.year for trial in self._benders.trials}) == len(self._case.years):
            control.watch.stage = f"round {len(gaps) + 1} over every period"
            optimum, blend = self._solve_master(), self._blend(self._is_relaxed, control)
            if optimum is None:
                break
            gap = relative_gap(blend.cost, self._bound) if blend else math.inf
            is_whole = not (self._has_whole_units and self._is_relaxed)
            gaps.append(gap)
            if not is_whole and (gap <= max(control.gap / 2, WHOLE_UNITS_GAP) or _has_stalled(gaps)):
                self._is_relaxed, gaps = False, []
                continue
            if self._best is None or (is_whole and gap <= control.gap):
                self._verify(blend if is_whole else self._blend(False, control), control)
            if self._best and control.proves(self._best_cost, self._bound):
                return self._found()
            if self._best and is_whole and blend:
                control.watch.best = min(self._best_cost, blend.cost)
            if _has_stalled(gaps):
                break
            if control.remaining_s < 3 * self._round_s:
                control.watch.out_of_time = True
                break
            if not self._is_relaxed:  # a point between two fleets of whole units would serve neither
                blend = self._blend(False, control, optimum.values)
            self._try_out(*self._next(optimum, blend, gaps))
        if len({trial.year for trial in self._benders.trials}) == len(self._case.years):
            blend = self._blend(False, control.finishing(BLENDING_S).within(BLENDING_S))
            self._verify(blend, control.finishing(FINISHING_S))
        return self._found()

    def _begin(self) -> None:
        self._control.watch.stage = "planning for a few days"
        optimum = self._solve_master()
        start = first_point(self._case, self._floors, self._benders.spans, self._base, self._control)
        if start is None and optimum is not None and optimum.values is not None:
            start = self._master.points(optimum.values), [np.zeros(len(each)) for each in self._margins]
        if start:
            points, prices = start
            self._control.watch.stage = "first run over every period"
            self._try_out(points, prices)
            generous = [replace(point, capacity=point.capacity * GENEROUS) for point in points]
            self._try_out(generous, [2 * each + LEAST_PRICE * self._base.price for each in prices])

    def _try_out(self, points: list[Point], prices: list[Floats]) -> None:
        began = time.monotonic()
        for trial in self._benders.try_out(points, prices, self._control):
            self._engine.add_rows(self._master.cuts(trial))
        self._round_s = time.monotonic() - began

    def _solve_master(self) -> Solution | None:
        """Raises the bound. Once whole units count, they are then fixed, to get the duals."""
        control = self._control
        if self._is_relaxed:
            found = proof = self._engine.solve(control)
        else:
            whole = self._master.engine(False, self._benders.trials)
            found = proof = whole.solve(replace(control, gap=control.gap / 4))
            if proof.values is not None:
                self._engine.fix_whole_numbers(proof.values)
                found = self._engine.solve(control)
        if proof.ending is Ending.INFEASIBLE:
            raise explain(self._case, self._floors, control)
        self._bound = max(self._bound, proof.bound)
        if not self._floors:
            control.watch.bound = self._bound
        if found.duals is None:
            return None
        self._prices = self._master.prices(found.duals)
        return found

    def _blend(self, relaxed: bool, control: Control, whole_units: Floats | None = None) -> Blend | None:
        precise, trials = replace(control, gap=control.gap / 10), self._benders.trials
        return best_blend(self._case, self._floors, trials, self._base, relaxed, precise, whole_units)

    def _next(
        self, optimum: Solution, blend: Blend | None, gaps: list[float]
    ) -> tuple[list[Point], list[Floats]]:
        """The next points lie between the best blend and the master's optimum, and their prices likewise.

        Cuts understate usage, so the master's optimum always breaks a budget a little. While the blend
        is short of trials that keep one, the master is asked for a plan with a margin to spare.
        """
        assert optimum.values is not None
        if blend is None:
            return self._master.points(optimum.values), self._prices
        is_slow = len(gaps) > 3 and gaps[-1] > 0.8 * gaps[-4] and all(blend.keeps_budgets)
        if is_slow and len(gaps) % 3 == 0:
            # A long jump, but sure to give either a cut or a better blend, unless the gap is closed.
            return self._master.points(optimum.values), blend.prices
        prices, least = [], LEAST_PRICE * self._base.price
        for year, amounts in enumerate(self._master.amounts):
            trials = [trial for trial in self._benders.trials if trial.year == year]
            ours, theirs = self._prices[year], blend.prices[year]
            is_scarce = theirs > 3 * ours + least
            used = np.divide(trials[-1].usage.sum(axis=0), amounts, np.ones(len(amounts)), where=amounts > 0)
            wider = np.clip(np.maximum(2 * self._margins[year], used - 1), *MARGINS)
            self._margins[year] = np.where(is_scarce, wider, self._margins[year] / 2)
            # The master's price cannot rise above those of the trials, so a higher one must be tried first.
            is_capped = is_scarce & (ours >= 0.7 * np.max([trial.prices for trial in trials], axis=0))
            highest = np.where(is_capped, 2 * ours + least, ours * PRICE_RANGE + least / 15)
            prices.append(np.clip(theirs, ours / PRICE_RANGE, highest))
        values = self._master.with_margins(self._engine, self._margins, self._control)
        targets = self._master.points(optimum.values if values is None else values)
        points = [
            centre.toward(target, STEP if keeps else LONG_STEP)
            for centre, target, keeps in zip(blend.points, targets, blend.keeps_budgets, strict=True)
        ]
        return points, prices

    def _verify(self, blend: Blend | None, control: Control) -> None:
        """A blend that rests on a trial which missed a level, or left a surplus, fails the check."""
        if blend is None or blend.cost >= self._best_cost:
            return
        self._control.watch.stage = "checking a plan on every period"
        if self._control.proves(blend.cost, self._bound) and (tidy := without_slivers(self._case, blend)):
            self._keep_if_better(tidy, control)
        if not (self._best and self._control.proves(self._best_cost, self._bound)):
            self._keep_if_better(blend, control)

    def _keep_if_better(self, blend: Blend, control: Control) -> None:
        if plan := self._benders.carry_out(blend, control):
            audit = Audit(self._case, plan)
            if audit.cost < self._best_cost and not any(audit.breaches()):
                self._best, self._best_cost = plan, audit.cost
                self._control.watch.best = audit.cost

    def _found(self) -> Found | None:
        if self._best is None:
            return None
        years = zip(self._case.years, self._prices or [np.zeros(0)] * len(self._case.years), strict=True)
        prices = [
            None if year.emission_limit_t is None or not len(each) else max(0.0, float(each[0]))
            for year, each in years
        ]
        investment = self._master.investment
        whole = np.zeros(len(self._engine.matrix.cost))
        whole[investment.build] = self._best.built_mw / investment.step_mw
        self._engine.fix_whole_numbers(whole)
        study = partial(break_even, self._case, self._best, investment, self._engine)
        return Found(self._best, self._bound, prices, study, is_estimate=True)


def _has_stalled(gaps: list[float]) -> bool:
    return len(gaps) > PATIENCE and not gaps[-1] < 0.95 * gaps[-1 - PATIENCE]
