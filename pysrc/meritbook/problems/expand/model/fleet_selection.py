"""A model that takes one whole fleet for each year, from lists of fleets and their running costs.

Its relaxation can mix only fleets that each face the whole load, so its bound is close.
"""

from collections.abc import Callable
from itertools import chain

import numpy as np

from meritbook.problems.expand.case import Case
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.investment import Investment
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices
from meritbook.solver.model import weighted


class Fleets:
    """A year's fleets, given by `designs[station, fleet]`, and their discounted running costs.

    With `exact_cost`, the costs are only lower bounds until they are evaluated.
    """

    def __init__(
        self,
        stations: list[Designs],
        designs: Indices,
        costs: Floats,
        exact_cost: Callable[[list[int]], float] | None = None,
    ) -> None:
        self.stations, self.costs = stations, costs
        self._designs, self._exact_cost = designs, exact_cost
        self._evaluated = np.full(len(costs), exact_cost is None)

    @property
    def valid(self) -> Indices:
        """The fleets that break no rule by themselves."""
        return np.flatnonzero(np.isfinite(self.costs))

    def units(self, fleets: Indices) -> Floats:
        """By [fleet, class]."""
        return np.hstack([s.units[d] for s, d in zip(self.stations, self._designs[:, fleets], strict=True)])

    def net_costs(self, unit_prices: Floats) -> Floats:
        """Each fleet's cost less the price of its units."""
        prices = np.split(unit_prices, np.cumsum([len(designs.classes) for designs in self.stations])[:-1])
        net = self.costs.copy()
        for station, designs, price in zip(self.stations, self._designs, prices, strict=True):
            net -= (station.units @ price)[designs]
        return net

    def evaluate(self, fleets: Indices, control: Control) -> Floats:
        """Give these their exact costs while there is time. Returns how much each rose."""
        before = self.costs[fleets]
        for fleet in fleets[~self._evaluated[fleets]]:
            if self._exact_cost and not control.stopped:
                self.costs[fleet] = max(self.costs[fleet], self._exact_cost(self._designs[:, fleet].tolist()))
                self._evaluated[fleet] = True
        return np.asarray(self.costs[fleets] - before)


def fleet_selection_model(case: Case, years: list[Fleets], kept: list[Indices]) -> tuple[Investment, Indices]:
    """Investment, and one of the kept fleets each year. With each year's rows."""
    investment = Investment(case)
    rows = [_add_fleet(investment, y, *each) for y, each in enumerate(zip(years, kept, strict=True))]
    return investment, np.array(rows, np.intp)


def _add_fleet(investment: Investment, y: int, fleets: Fleets, kept: Indices) -> list[int]:
    """Sum over f of z_f = 1, and for each class, sum of its units in f x z_f = those serving.

    Each z_f pays its fleet's running cost. Returns the rows in that order.
    """
    case, model, label = investment.case, investment.model, investment.case.years[y].label
    # An upper bound would distort the prices.
    flags = [model.variable(integer=True, name=("fleet", label, at + 1)) for at in kept.tolist()]
    rows = [model.equal(((flag, 1.0) for flag in flags), 1, name=("one_fleet", label))]
    model.add_cost(weighted(zip(flags, fleets.costs[kept].tolist(), strict=True)))
    classes = chain.from_iterable(designs.classes for designs in fleets.stations)
    for units, counts in zip(classes, fleets.units(kept).T.tolist(), strict=True):
        terms = [*zip(flags, counts, strict=True), *investment.serving_of(units, y, -1.0)]
        rows.append(model.equal(terms, name=("units", *units.name(case), label)))
    return rows
