"""The `station` mode: each station picks a design for each year, and running units for each season.

The relaxation gives a bound and says which designs to try. Plans come from small models around those.
If a gap is left, every design and choice whose regret is under a threshold enters the model: a plan
that uses any other costs at least the relaxation's bound plus the threshold.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from meritbook.problems.expand.case import Plan
from meritbook.problems.expand.model.ceilings import ceilings_near, new_unit_ceilings
from meritbook.problems.expand.model.designs import MOST_DESIGNS, Designs
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.mean import first_plan
from meritbook.problems.expand.model.medium import optimise_if_medium
from meritbook.problems.expand.model.operation import SPRINT, add_output, meet_load
from meritbook.problems.expand.model.relaxation import Relaxation
from meritbook.problems.expand.search import Search
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Indices, Mask
from meritbook.solver.model import Model, Variable, weighted

Allowed = Callable[[int, int], Mask]  # a station's choices in a year, by [season, choice]

_STATIONS_FREED = 4
_FRUITLESS_ROUNDS = 8
_CHOICES_TRIED = 4  # of each design, in each season
_FIRST_CHOICES, _MOST_CHOICES = 25_000, 300_000
# The last round starts from a good plan, and gains more from branching early than from long cut rounds.
_PROVING = {
    **SPRINT,
    "mip_lp_age_limit": 5,
    "mip_pool_soft_limit": 200,
    "mip_pscost_minreliable": 2,
}


def optimise_stations(search: Search) -> None:
    first_plan(search)
    if search.done or search.best is None:
        return
    search.control.watch.stage = "pricing designs"
    case, plan = search.case, search.best.plan
    ceilings = new_unit_ceilings(case, search.cost, search.leaving_time(0.15))
    stations = [Designs(case, place, its) for place, its in enumerate(ceilings)]
    if all(designs.number <= MOST_DESIGNS for designs in stations):
        _optimise(search, stations)
        return
    # Too many to weigh them all. The best of those near the first plan is a plan, but proves nothing.
    stations = [Designs(case, place, its) for place, its in enumerate(ceilings_near(case, plan, ceilings))]
    if all(designs.number <= MOST_DESIGNS for designs in stations):
        nearby = Search(case, search.control)
        nearby.offer(plan)
        _optimise(nearby, stations)
        search.offer(nearby.best.plan if nearby.best else plan)


def _optimise(search: Search, stations: list[Designs]) -> None:
    assert search.best
    relaxation = Relaxation(search.case, stations)
    relaxation.solve(search.best.plan, search.leaving_time(0.5, max(search.control.gap / 50, 1e-6)))
    search.prove(relaxation.bound)
    if math.isfinite(relaxation.bound):
        search.control.watch.stage = "improving the plan"
        tried = optimise_if_medium(search, relaxation)
        _improve(search, relaxation)
        search.control.watch.stage = "closing the gap"
        if not tried:  # a cheaper plan rules out more designs
            optimise_if_medium(search, relaxation)
        _close_gap(search, relaxation)


def _improve(search: Search, relaxation: Relaxation) -> None:
    """Round the relaxation at all stations, then rework a few at a time."""
    chance, places = random.Random(0), range(len(search.case.stations))
    freed, reach, fruitless = set(places), 0, 0
    while search.best and not search.done and fruitless < min(_FRUITLESS_ROUNDS, len(places) // 2):
        before = search.cost
        allowed = partial(_near, relaxation, search.best.plan, freed, reach)
        gap = max(search.control.gap / 10, 2e-4) * (1 if reach else 4)
        _solve(search, relaxation, allowed, False, search.leaving_time(0.15 if reach else 0.4, gap))
        fruitless = 0 if search.cost < before * (1 - 1e-6) else fruitless + 1
        # Stations that the relaxation would have otherwise are the likeliest to pay.
        urge = [
            chance.random() ** (1 / (1 + relaxation.years_apart(place, search.best.plan))) for place in places
        ]
        freed, reach = set(np.argsort(urge)[-_STATIONS_FREED:].tolist()), 1


def _near(relaxation: Relaxation, plan: Plan, freed: set[int], reach: int, place: int, at: int) -> Mask:
    """The plan's design; if freed, also those between it and the relaxation's, or `reach` units off."""
    designs = relaxation.designs[place]
    present = designs.design_in(plan, at)
    near = np.arange(designs.number) == present
    if place in freed:
        years = range(max(0, at - 1 - reach), min(len(designs.case.years), at + 2 + reach))
        ends = [design for year in years for design in relaxation.used[place, year]]
        ends += [designs.design_in(plan, year) for year in years if reach]
        near |= (
            (designs.units >= designs.units[ends].min(0)) & (designs.units <= designs.units[ends].max(0))
        ).all(1)
        near |= np.abs(designs.units - designs.units[present]).sum(axis=1) <= reach
    near &= np.isfinite(designs.barred[at])
    net = relaxation.priced(place, at).net
    allowed = np.zeros(net.shape, bool)
    for design in np.flatnonzero(near):
        first, end = designs.edges[design : design + 2]
        np.put_along_axis(
            allowed[:, first:end], net[:, first:end].argsort(axis=1)[:, :_CHOICES_TRIED], True, 1
        )
    return allowed


def _close_gap(search: Search, relaxation: Relaxation) -> None:
    if search.done:
        return
    keys = list(np.ndindex(len(search.case.stations), len(search.case.years)))
    regrets = {key: relaxation.regret(*key) for key in keys}
    ranked = np.sort(np.concatenate([regret[np.isfinite(regret)] for regret in regrets.values()]))
    budget = _FIRST_CHOICES
    while search.best and not search.done and budget <= _MOST_CHOICES:
        enough = search.cost * (1 - 0.99 * search.control.gap) - relaxation.bound
        threshold = min(enough, ranked[budget] if budget < len(ranked) else math.inf)

        def allowed(place: int, at: int, plan: Plan = search.best.plan, most: float = threshold) -> Mask:
            designs = relaxation.designs[place]
            present = designs.design_of == designs.design_in(plan, at)
            return np.asarray(present | (regrets[place, at] <= most + 1e-7 * relaxation.bound))

        # Whole running units matter little and slow the solver much, so they wait for the last round.
        last = threshold == enough
        control = search.leaving_time(1 if last else 0.4, max(0.99 * search.control.gap, 0 if last else 1e-3))
        bound = _solve(search, relaxation, allowed, last, control)
        search.prove(min(bound, relaxation.bound + threshold))
        budget = _MOST_CHOICES + 1 if last else 3 * budget


def _solve(search: Search, relaxation: Relaxation, allowed: Allowed, whole: bool, control: Control) -> float:
    """Offer the best allowed plan, and return a bound on those. The best so far must be one."""
    assert search.best
    case, investment = search.case, Investment(search.case)
    for at, year in enumerate(case.years):
        if control.stopped:
            return -math.inf
        places = range(len(case.stations))
        outputs = [
            _add_station(investment, relaxation, place, at, allowed(place, at), whole) for place in places
        ]
        for hours, load_mw, *given in zip(year.hours.tolist(), year.load_mw.tolist(), *outputs, strict=True):
            meet_load(investment.model, given, load_mw, year.weight * hours * case.unmet_penalty)
    engine = Engine(investment.model.compile(), options=_PROVING if whole else {})
    found = engine.solve(control, investment.values(search.best.plan))
    if found.values is not None:
        search.offer(investment.plan(found.values))
    return found.bound


def _add_station(
    investment: Investment, relaxation: Relaxation, place: int, at: int, allowed: Mask, whole: bool
) -> list[Variable]:
    """Its expected output in each season."""
    model, year, designs = investment.model, investment.case.years[at], relaxation.designs[place]
    flags = {design: model.binary() for design in np.unique(designs.design_of[allowed.any(axis=0)]).tolist()}
    model.equal(((flag, 1.0) for flag in flags.values()), 1)
    for index, kind in enumerate(designs.kinds):
        held = [(flag, float(designs.held[design][index])) for design, flag in flags.items()]
        model.equal([*held, *investment.serving_of(kind, at, -1.0)])
    standing = year.weight * designs.choices.standing_cost(investment.case, year)
    outputs = []
    for season, hours in enumerate(year.hours.tolist()):
        kept = np.flatnonzero(allowed[season])
        picks = _pick_one_each(model, flags, designs.design_of[kept], whole)
        model.add_cost(weighted(zip(picks, standing[season, kept].tolist(), strict=True)))
        interval = designs.choices.least_mw[kept], designs.choices.most_mw[kept]
        outputs.append(add_output(model, picks, *interval, year.weight * hours * designs.station.fuel_cost))
    return outputs


def _pick_one_each(
    model: Model, flags: dict[int, Variable], design_of: Indices, whole: bool
) -> list[Variable]:
    """A variable for each choice. A design's only choice is the design's own flag."""
    alternatives = np.bincount(design_of)
    picks, by_design = [], defaultdict(list)
    for design in design_of.tolist():
        if alternatives[design] == 1:
            picks.append(flags[design])
        else:
            picks.append(model.variable(0, 1, integer=whole))
            by_design[design].append((picks[-1], 1.0))
    for design, terms in by_design.items():
        model.equal([*terms, (flags[design], -1.0)])
    return picks
