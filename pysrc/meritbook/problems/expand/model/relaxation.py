"""The `station` mode relaxed, so that a station may mix its designs in a year.

It is solved by column generation, so only the designs that matter are ever in it. Its bound, plus a
design's regret at its prices, bounds every plan with that design.
"""

import math

import numpy as np

from meritbook.problems.expand.case import Case, Plan
from meritbook.problems.expand.model.designs import Designs, Priced
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.operation import meet_load
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Floats

_ADDED_PER_ROUND = 2  # designs, for each station and year


class Relaxation:
    def __init__(self, case: Case, stations: list[Designs]) -> None:
        self.case, self.designs = case, stations
        self.bound = -math.inf
        self.used: dict[tuple[int, int], set[int]] = {}  # the designs mixed, by station and year
        self._columns: list[tuple[int, int, int]] = []  # station, year and design
        investment = Investment(case)
        model = investment.model
        self._load_rows = [
            np.array(
                [
                    meet_load(model, [], load_mw, year.weight * hours * case.unmet_penalty)
                    for hours, load_mw in zip(year.hours.tolist(), year.load_mw.tolist(), strict=True)
                ]
            )
            for year in case.years
        ]
        self._unit_rows, self._one_row = {}, {}
        for place, designs in enumerate(self.designs):
            for at in range(len(case.years)):
                rows = [model.equal(investment.serving_of(kind, at, -1.0)) for kind in designs.kinds]
                self._unit_rows[place, at], self._one_row[place, at] = np.array(rows, int), model.equal([], 1)
        self._engine = Engine(model.compile(), relaxed=True, options={"simplex_strategy": 4})
        self._duals = np.zeros(len(model.constraints))

    def priced(self, place: int, at: int, duals: Floats | None = None) -> Priced:
        """At the prices that gave `bound`, unless others are given."""
        duals = self._duals if duals is None else duals
        return self.designs[place].priced(at, duals[self._load_rows[at]], duals[self._unit_rows[place, at]])

    def unit_prices(self, place: int, at: int) -> Floats:
        """By kind, at the prices that gave `bound`."""
        return np.asarray(self._duals[self._unit_rows[place, at]])

    def solve(self, seed: Plan, control: Control) -> None:
        """Until `bound` is within `control.gap` of the relaxation's optimum. The seed must be valid."""
        if not all(designs.weigh(control) for designs in self.designs):
            return
        for at in range(len(self.case.years)):
            for place, designs in enumerate(self.designs):
                self._add(place, at, designs.design_in(seed, at), self.priced(place, at))
        while (found := self._engine.solve(control)).duals is not None and found.values is not None:
            self._note_used(found.values)
            bound, added = found.objective, False
            for (place, at), row in self._one_row.items():
                priced = self.priced(place, at, found.duals)
                reduced = priced.cost - found.duals[row]
                bound += reduced.min()
                for design in np.argsort(reduced)[:_ADDED_PER_ROUND].tolist():
                    if reduced[design] < -1e-9 * found.objective - 1e-6:
                        self._add(place, at, design, priced)
                        added = True
            if bound > self.bound:
                self.bound, self._duals = bound, found.duals
            if not added or control.proves(found.objective, self.bound):
                return

    def regret(self, place: int, at: int) -> Floats:
        """By [season, choice]: the least that a plan which makes that choice costs above `bound`."""
        priced = self.priced(place, at)
        by_design = priced.cost - priced.cost.min() - priced.best
        return np.asarray(priced.net + by_design[:, self.designs[place].design_of])

    def years_apart(self, place: int, plan: Plan) -> int:
        """In how many years the station's design in the plan is not just the relaxation's."""
        years = range(len(self.case.years))
        return sum(self.used[place, at] != {self.designs[place].design_in(plan, at)} for at in years)

    def _note_used(self, values: Floats) -> None:
        self.used = {key: set() for key in self._one_row}
        for column in np.flatnonzero(values[-len(self._columns) :] > 1e-6).tolist():
            place, at, design = self._columns[column]
            self.used[place, at].add(design)

    def _add(self, place: int, at: int, design: int, priced: Priced) -> None:
        """A column: the design, run in each season as pays best."""
        designs, year = self.designs[place], self.case.years[at]
        self._columns.append((place, at, design))
        first, end = designs.edges[design : design + 2]
        picks = first + priced.net[:, first:end].argmin(axis=1)
        output_mw = priced.output_mw[np.arange(len(picks)), picks]
        hourly = self.case.downtime_penalty * designs.choices.down_chance[picks]
        hourly += designs.station.fuel_cost * output_mw
        cost = year.weight * (designs.choices.start_cost[picks].sum() + year.hours @ hourly)
        rows = np.concatenate((self._load_rows[at], self._unit_rows[place, at], [self._one_row[place, at]]))
        self._engine.add_column(
            cost, 0, math.inf, rows, np.concatenate((output_mw, designs.units[design], [1]))
        )
