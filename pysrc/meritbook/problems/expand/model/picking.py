"""One whole fleet for each year, from lists of fleets and their running costs.

The relaxation can mix only fleets that each face the whole load, so its bound is close.
"""

import math
from collections.abc import Callable

import numpy as np

from meritbook.problems.expand.case import Case
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.operation import SPRINT
from meritbook.problems.expand.search import Search
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Floats, Indices
from meritbook.solver.model import weighted

_ADDED_PER_ROUND = 30  # fleets a year
_FIRST_KEPT, _MOST_KEPT = 40, 50_000  # fleets a year


class Fleets:
    """A year's fleets, given by `designs[station, fleet]`.

    With `true_cost`, the costs are only lower bounds until they are settled.
    """

    def __init__(
        self,
        stations: list[Designs],
        designs: Indices,
        costs: Floats,
        true_cost: Callable[[list[int]], float] | None = None,
    ) -> None:
        self.stations, self.costs = stations, costs
        self._designs, self._true_cost = designs, true_cost
        self._settled = np.full(len(costs), true_cost is None)

    def units(self, fleets: Indices) -> Floats:
        """By [fleet, kind]."""
        return np.hstack([s.units[d] for s, d in zip(self.stations, self._designs[:, fleets], strict=True)])

    def net_costs(self, unit_prices: Floats) -> Floats:
        prices = np.split(unit_prices, np.cumsum([len(designs.kinds) for designs in self.stations])[:-1])
        net = self.costs.copy()
        for station, designs, price in zip(self.stations, self._designs, prices, strict=True):
            net -= (station.units @ price)[designs]
        return net

    def settle(self, fleets: Indices, control: Control) -> Floats:
        """Give these their true costs while there is time. Returns how much each rose."""
        before = self.costs[fleets]
        for fleet in fleets[~self._settled[fleets]]:
            if self._true_cost and not control.stopped:
                self.costs[fleet] = max(self.costs[fleet], self._true_cost(self._designs[:, fleet].tolist()))
                self._settled[fleet] = True
        return np.asarray(self.costs[fleets] - before)


def pick_fleets(search: Search, years: list[Fleets], first: list[Indices]) -> None:
    """Solve the relaxation, then ever more of the fleets that its prices regret least.

    The relaxation begins with the `first` fleets, which must hold a plan if any do.
    """
    if (relaxed := _relax(search, years, first)) is None:
        return
    bound, regrets = relaxed
    slack, count = 1e-7 * abs(bound), _FIRST_KEPT
    while not search.done and count <= _MOST_KEPT:
        enough = search.cost - bound
        edges = [float(np.partition(regret, count)[count]) for regret in regrets if count < len(regret)]
        threshold = min([enough, *edges])
        kept = []
        for fleets, regret in zip(years, regrets, strict=True):
            near = np.flatnonzero(np.isfinite(regret) & (regret <= threshold + slack))
            regret[near] += fleets.settle(near, search.leaving_time(0.5))
            kept.append(near[regret[near] <= threshold + slack])
        investment, _ = _model(search.case, years, kept)
        found = Engine(investment.model.compile(), options=SPRINT).solve(search.leaving_time())
        if found.values is not None:
            search.offer(investment.plan(found.values))
        if search.best:
            search.prove(min(found.bound, bound + threshold))
        if threshold == enough:
            return
        count *= 4


def _relax(search: Search, years: list[Fleets], kept: list[Indices]) -> tuple[float, list[Floats]] | None:
    """A bound, and the least that a plan with each fleet costs above it. By column generation."""
    control, kept = search.leaving_time(0.6), list(kept)
    for fleets, held in zip(years, kept, strict=True):
        fleets.settle(held, control)
    investment, rows = _model(search.case, years, kept)
    engine = Engine(investment.model.compile(), relaxed=True, options={"simplex_strategy": 4})
    while (found := engine.solve(control)).duals is not None and found.values is not None:
        regrets, bound, solved = [], found.objective, True
        for at, fleets in enumerate(years):
            net = fleets.net_costs(found.duals[rows[at, 1:]]) - found.duals[rows[at, 0]]
            net[kept[at]] = np.maximum(net[kept[at]], 0.0)  # below it only by the solver's tolerance
            better = np.flatnonzero(net < -1e-9 * abs(found.objective) - 1e-6)
            better = better[lowest(net[better], _ADDED_PER_ROUND)]
            net[better] += fleets.settle(better, control)
            for cost, units in zip(fleets.costs[better], fleets.units(better), strict=True):
                engine.add_column(cost, 0, math.inf, rows[at], np.append(1.0, units))
            kept[at], solved = np.append(kept[at], better), solved and not len(better)
            bound += float(net.min())
            regrets.append(net - net.min())
        if solved and np.allclose(found.values, found.values.round(), rtol=0, atol=1e-9):
            search.offer(investment.plan(found.values))
        search.prove(bound)
        if solved:
            return bound, regrets
    return None


def lowest(values: Floats, count: int) -> Indices:
    """Where the `count` lowest values stand, in no order."""
    return np.argpartition(values, count - 1)[:count] if count < len(values) else np.arange(len(values))


def _model(case: Case, years: list[Fleets], kept: list[Indices]) -> tuple[Investment, Indices]:
    """One of the kept fleets each year. With each year's rows: that one, then one for each kind."""
    investment = Investment(case)
    model, rows = investment.model, []
    for at, (fleets, held) in enumerate(zip(years, kept, strict=True)):
        flags = [model.variable(integer=True) for _ in held]  # an upper bound would distort the prices
        one = model.equal(((flag, 1.0) for flag in flags), 1)
        model.add_cost(weighted(zip(flags, fleets.costs[held].tolist(), strict=True)))
        kinds = (kind for designs in fleets.stations for kind in designs.kinds)
        rows.append(
            [one]
            + [
                model.equal([*zip(flags, units, strict=True), *investment.serving_of(kind, at, -1.0)])
                for kind, units in zip(kinds, fleets.units(held).T.tolist(), strict=True)
            ]
        )
    return investment, np.array(rows, np.intp)
