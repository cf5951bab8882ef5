"""Solving the fleet selection model when its lists are too long to enter whole."""

import math

import numpy as np

from meritbook.problems.expand.model.fleet_selection import Fleets, fleet_selection_model
from meritbook.problems.expand.search.bound_tightening import PRIMAL_SIMPLEX
from meritbook.problems.expand.search.operation import BRANCHING_ONLY
from meritbook.problems.expand.search.state import Search
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Floats, Indices

_ADDED_PER_ROUND = 30  # fleets a year
_FIRST_KEPT, _MAX_KEPT = 40, 50_000  # fleets a year


def select_fleets(search: Search, years: list[Fleets], first: list[Indices]) -> None:
    """Solve the relaxation, then the model with ever more of the fleets of least reduced cost.

    The relaxation begins with the `first` fleets, which must hold a plan if any do.
    """
    if (relaxed := relax_selection(search, years, first)) is None:
        return
    bound, reduced_costs = relaxed
    slack, count = 1e-7 * abs(bound), _FIRST_KEPT
    while not search.done and count <= _MAX_KEPT:
        enough = search.cost - bound
        edges = [float(np.partition(each, count)[count]) for each in reduced_costs if count < len(each)]
        threshold = min([enough, *edges])
        kept = []
        for fleets, reduced in zip(years, reduced_costs, strict=True):
            near = np.flatnonzero(np.isfinite(reduced) & (reduced <= threshold + slack))
            reduced[near] += fleets.evaluate(near, search.budget(0.5))
            kept.append(near[reduced[near] <= threshold + slack])
        investment, _ = fleet_selection_model(search.case, years, kept)
        found = Engine(investment.model.compile(), options=BRANCHING_ONLY).solve(search.budget())
        if found.values is not None:
            search.offer(investment.plan(found.values))
        if search.best:
            search.raise_bound(min(found.bound, bound + threshold))
        if threshold == enough:
            return
        count *= 4


def relax_selection(
    search: Search, years: list[Fleets], first: list[Indices]
) -> tuple[float, list[Floats]] | None:
    """A bound, and the least that a plan with each fleet costs above it. By column generation."""
    control, kept = search.budget(0.6), list(first)
    for fleets, held in zip(years, kept, strict=True):
        fleets.evaluate(held, control)
    investment, rows = fleet_selection_model(search.case, years, kept)
    engine = Engine(investment.model.compile(), relaxed=True, options=PRIMAL_SIMPLEX)
    while (found := engine.solve(control)).duals is not None and found.values is not None:
        reduced_costs, bound, solved = [], found.objective, True
        for y, fleets in enumerate(years):
            net = fleets.net_costs(found.duals[rows[y, 1:]]) - found.duals[rows[y, 0]]
            net[kept[y]] = np.maximum(net[kept[y]], 0.0)  # below it only by the solver's tolerance
            better = np.flatnonzero(net < -1e-9 * abs(found.objective) - 1e-6)
            better = better[lowest(net[better], _ADDED_PER_ROUND)]
            net[better] += fleets.evaluate(better, control)
            for cost, units in zip(fleets.costs[better], fleets.units(better), strict=True):
                engine.add_column(cost, 0, math.inf, rows[y], np.append(1.0, units))
            kept[y], solved = np.append(kept[y], better), solved and not len(better)
            bound += float(net.min())
            reduced_costs.append(net - net.min())
        if solved and np.allclose(found.values, found.values.round(), rtol=0, atol=1e-9):
            search.offer(investment.plan(found.values))
        search.raise_bound(bound)
        if solved:
            return bound, reduced_costs
    return None


def lowest(values: Floats, count: int) -> Indices:
    """Where the `count` lowest values stand, in no order."""
    return np.argpartition(values, count - 1)[:count] if count < len(values) else np.arange(len(values))
