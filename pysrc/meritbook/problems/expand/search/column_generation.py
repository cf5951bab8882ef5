"""The `station` mode relaxed, so that a station may mix its designs in a year (Dantzig-Wolfe).

It is solved by column generation, so only the designs that matter are ever in it. Its bound, plus a
design's reduced cost at its prices, bounds every plan with that design.
"""

import math
from dataclasses import dataclass

import numpy as np

from meritbook.problems.expand.case import Case, Plan, Year
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.dispatch import add_balance
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.search.bound_tightening import PRIMAL_SIMPLEX
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Floats

_ADDED_PER_ROUND = 2  # designs, for each station and year


@dataclass(frozen=True, eq=False)
class Priced:
    """A station's year at given prices."""

    output_mw: Floats  # by [season, commitment]: the end of its interval that pays best
    net: Floats  # by [season, commitment]: cost less the worth of that output
    best: Floats  # by [season, design]
    cost: Floats  # by design


def price_commitments(designs: Designs, year: Year, load_prices: Floats) -> tuple[Floats, Floats, Floats]:
    """The first three fields of `Priced`, given each season's price of a MW."""
    commitments, margin = (
        designs.commitments,
        year.weight * year.hours * designs.station.fuel_cost - load_prices,
    )
    output_mw = np.where(margin[:, None] < 0, commitments.max_output_mw, commitments.min_output_mw)
    np.minimum(output_mw, year.load_mw[:, None], out=output_mw)
    net = commitments.cost(designs.case, designs.station, year) + margin[:, None] * output_mw
    return output_mw, net, np.minimum.reduceat(net, designs.edges[:-1], axis=1)


class Relaxation:
    """The rows of `model.station` that join stations and years. A column is one station's year."""

    def __init__(self, case: Case, stations: list[Designs]) -> None:
        self.case, self.designs = case, stations
        self.bound = -math.inf
        self.used: dict[tuple[int, int], set[int]] = {}  # the designs mixed, by station and year
        self._columns: list[tuple[int, int, int]] = []  # station, year and design
        self._known: set[tuple[int, int, bytes, bytes]] = set()
        investment = Investment(case)
        model = investment.model
        self._load_rows = [
            np.array([add_balance(model, year, n, [], case.unmet_penalty) for n in range(len(year.seasons))])
            for year in case.years
        ]
        self._unit_rows, self._convexity_row = {}, {}
        for k, designs in enumerate(self.designs):
            for y, year in enumerate(case.years):
                rows = [
                    model.equal(
                        investment.serving_of(units, y, -1.0), name=("units", *units.name(case), year.label)
                    )
                    for units in designs.classes
                ]
                self._unit_rows[k, y] = np.array(rows, int)
                self._convexity_row[k, y] = model.equal(
                    [], 1, name=("one_design", designs.station.name, year.label)
                )
        self._engine = Engine(model.compile(), relaxed=True, options=PRIMAL_SIMPLEX)
        self._duals = np.zeros(len(model.constraints))

    def priced(self, k: int, y: int, duals: Floats | None = None) -> Priced:
        """At the prices that gave `bound`, unless others are given."""
        duals, designs = self._duals if duals is None else duals, self.designs[k]
        output_mw, net, best = price_commitments(designs, self.case.years[y], duals[self._load_rows[y]])
        cost = best.sum(axis=0) - designs.units @ duals[self._unit_rows[k, y]] + designs.exclusion_cost[y]
        return Priced(output_mw, net, best, cost)

    def unit_prices(self, k: int, y: int) -> Floats:
        """By class, at the prices that gave `bound`."""
        return np.asarray(self._duals[self._unit_rows[k, y]])

    def solve(self, start: Plan, control: Control) -> None:
        """Until `bound` is within `control.gap` of the relaxation's optimum. `start` must be valid."""
        if not all(designs.enumerate_commitments(control) for designs in self.designs):
            return
        for y in range(len(self.case.years)):
            for k, designs in enumerate(self.designs):
                self._add_column(k, y, designs.design_in(start, y), self.priced(k, y))
        while (found := self._engine.solve(control)).duals is not None and found.values is not None:
            self._note_used(found.values)
            bound, added = found.objective, False
            for (k, y), row in self._convexity_row.items():
                priced = self.priced(k, y, found.duals)
                reduced = priced.cost - found.duals[row]
                bound += reduced.min()
                for design in np.argsort(reduced)[:_ADDED_PER_ROUND].tolist():
                    if reduced[design] < -1e-9 * found.objective - 1e-6:
                        added |= self._add_column(k, y, design, priced)
            if bound > self.bound:
                self.bound, self._duals = bound, found.duals
            if not added or control.proves(found.objective, self.bound):
                return

    def reduced_costs(self, k: int, y: int) -> Floats:
        """By [season, commitment]: the least that a plan which uses it costs above `bound`."""
        priced = self.priced(k, y)
        by_design = priced.cost - priced.cost.min() - priced.best
        return np.asarray(priced.net + by_design[:, self.designs[k].design_of])

    def years_apart(self, k: int, plan: Plan) -> int:
        """In how many years the station's design in the plan is not just the relaxation's."""
        years = range(len(self.case.years))
        return sum(self.used[k, y] != {self.designs[k].design_in(plan, y)} for y in years)

    def _note_used(self, values: Floats) -> None:
        self.used = {key: set() for key in self._convexity_row}
        for column in np.flatnonzero(values[-len(self._columns) :] > 1e-6).tolist():
            k, y, design = self._columns[column]
            self.used[k, y].add(design)

    def _add_column(self, k: int, y: int, design: int, priced: Priced) -> bool:
        """The design, run in each season as pays best. Says whether that is new.

        At a huge penalty, rounding in the prices can make a column that is already in look better.
        """
        designs, year = self.designs[k], self.case.years[y]
        first, end = designs.edges[design : design + 2]
        chosen = first + priced.net[:, first:end].argmin(axis=1)
        output_mw = priced.output_mw[np.arange(len(chosen)), chosen]
        if (key := (k, y, chosen.tobytes(), output_mw.tobytes())) in self._known:
            return False
        self._known.add(key)
        self._columns.append((k, y, design))
        cost = designs.commitments.cost(self.case, designs.station, year, chosen[:, None]).sum()
        cost += year.weight * designs.station.fuel_cost * (year.hours @ output_mw)
        rows = np.concatenate((self._load_rows[y], self._unit_rows[k, y], [self._convexity_row[k, y]]))
        self._engine.add_column(
            cost, 0, math.inf, rows, np.concatenate((output_mw, designs.units[design], [1]))
        )
        return True
