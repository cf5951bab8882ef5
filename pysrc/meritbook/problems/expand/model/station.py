"""The `station` mode: each station picks a design for each year, and running units for each season.

Only designs and choices whose regret is under a threshold enter the model. A plan that uses any other
costs at least the relaxation's bound plus that threshold, so the result bounds the whole problem.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from meritbook.problems.expand.case import Plan
from meritbook.problems.expand.model.designs import Relaxation
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.mean import first_plan
from meritbook.problems.expand.model.operation import add_output, meet_load
from meritbook.problems.expand.search import Search
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Floats, Indices
from meritbook.solver.model import Variable, weighted

_FIRST_DESIGNS = 2.5  # for each station and year, on average; doubled in each round
_MOST_DESIGNS = 60_000


def optimise_stations(search: Search) -> None:
    first_plan(search)
    if search.done or search.best is None:
        return
    search.control.watch.stage = "pricing designs"
    relaxation = Relaxation(search.case, search.control)
    relaxation.solve(search.best.plan, search.leaving_time(0.5, max(search.control.gap / 50, 1e-6)))
    if not math.isfinite(relaxation.bound):
        return
    search.prove(relaxation.bound)
    search.control.watch.stage = "choosing designs"
    costs = [
        relaxation.priced(*key).cost for key in np.ndindex(len(search.case.stations), len(search.case.years))
    ]
    regrets = np.sort(np.concatenate([cost - cost.min() for cost in costs]))
    budget, whole = int(_FIRST_DESIGNS * len(costs)), False
    while not search.done and budget <= _MOST_DESIGNS:
        enough = search.cost * (1 - search.control.gap) - relaxation.bound
        threshold = min(enough, regrets[budget] if budget < len(regrets) else math.inf)
        _solve_within(search, relaxation, threshold, whole)
        if whole and threshold == enough:
            return
        # Whole running units matter little and slow the solver much, so they come last.
        whole, budget = whole or threshold == enough, budget if threshold == enough else 2 * budget


def _solve_within(search: Search, relaxation: Relaxation, threshold: float, whole: bool) -> None:
    assert search.best
    built = _Restricted(relaxation, search.best.plan, threshold + 1e-7 * search.cost, whole)
    start = built.investment.values(search.best.plan)
    control = search.leaving_time(gap=search.control.gap * (0.9 if whole else 0.7))
    found = Engine(built.investment.model.compile()).solve(control, start)
    if found.values is not None:
        search.offer(built.investment.plan(found.values))
    search.prove(min(found.bound, relaxation.bound + built.threshold))


@dataclass
class _Restricted:
    relaxation: Relaxation
    incumbent: Plan  # always allowed, so that the model has a solution
    threshold: float
    whole: bool

    def __post_init__(self) -> None:
        case = self.relaxation.case
        self.investment = Investment(case)
        for at, year in enumerate(case.years):
            fleet = case.fleet(self.incumbent, at)
            outputs = [self._add_station(place, at, counts) for place, counts in enumerate(fleet)]
            for hours, load_mw, *given in zip(
                year.hours.tolist(), year.load_mw.tolist(), *outputs, strict=True
            ):
                meet_load(self.investment.model, given, load_mw, year.weight * hours * case.unmet_penalty)

    def _add_station(self, place: int, at: int, incumbent: tuple[int, ...]) -> list[Variable]:
        """Its expected output in each season."""
        case, designs, model = self.relaxation.case, self.relaxation.designs[place], self.investment.model
        year, priced = case.years[at], self.relaxation.priced(place, at)
        regret: Floats = priced.cost - priced.cost.min()
        regret[designs.counts.index(incumbent)] = 0.0
        flags = {design: model.binary() for design in np.flatnonzero(regret <= self.threshold).tolist()}
        model.equal(((flag, 1.0) for flag in flags.values()), 1)
        for size in range(len(designs.station.sizes)):
            held = [(flag, float(designs.counts[design][size])) for design, flag in flags.items()]
            model.equal([*held, *self.investment.serving(place, size, at, -1.0)])
        standing = year.weight * designs.choices.standing_cost(case, year)
        allowed = priced.net + (regret - priced.best)[:, designs.design_of] <= self.threshold + 1e-3
        outputs = []
        for season, hours in enumerate(year.hours.tolist()):
            kept = np.flatnonzero(allowed[season] & (regret <= self.threshold)[designs.design_of])
            picks = self._pick_one_each(flags, designs.design_of[kept])
            model.charge(weighted(zip(picks, standing[season, kept].tolist(), strict=True)))
            interval = designs.choices.least_mw[kept], designs.choices.most_mw[kept]
            outputs.append(
                add_output(model, picks, *interval, year.weight * hours * designs.station.fuel_cost)
            )
        return outputs

    def _pick_one_each(self, flags: dict[int, Variable], design_of: Indices) -> list[Variable]:
        """A variable for each choice. A design's only choice is the design's own flag."""
        model, alternatives = self.investment.model, np.bincount(design_of)
        picks, by_design = [], defaultdict(list)
        for design in design_of.tolist():
            if alternatives[design] == 1:
                picks.append(flags[design])
            else:
                picks.append(model.variable(0, 1, integer=self.whole))
                by_design[design].append((picks[-1], 1.0))
        for design, terms in by_design.items():
            model.equal([*terms, (flags[design], -1.0)])
        return picks
