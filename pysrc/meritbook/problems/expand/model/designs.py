"""Each station's possible sets of units, and what each is worth at the prices of the relaxed problem.

The relaxation may mix a station's designs in a year. It is solved by column generation, so only the
designs that matter are ever in it. Its bound, plus a design's regret, bounds every plan with that design.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meritbook.errors import InputError, NoPlan
from meritbook.problems.expand.case import Case, Counts, Plan
from meritbook.problems.expand.model.choices import Choices, choices_of
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.operation import meet_load
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Floats, Indices

MOST_DESIGNS = 20_000  # of one station
_ADDED_PER_ROUND = 2  # designs, for each station and year


class Designs:
    """One station's designs, with all their choices of running units end to end."""

    def __init__(self, case: Case, place: int, control: Control) -> None:
        self.case, self.station = case, case.stations[place]
        sizes = range(len(self.station.sizes))
        existing = tuple(sum(unit[:2] == (place, size) for unit in case.existing) for size in sizes)
        self.counts: list[Counts] = []
        parts = []
        for counts in _reachable(existing, self.station.max_new_units):
            self.counts.append(counts)
            if len(self.counts) > MOST_DESIGNS:
                raise InputError(
                    f"{self.station.name} could hold over {MOST_DESIGNS:,} different sets of units, too many "
                    "to weigh. Lower its Max new units, offer fewer Sizes, or set reliability to system."
                )
        for counts in self.counts:
            if control.watch.cancelled:
                raise NoPlan("The solve was cancelled.")
            parts.append(choices_of(self.station, counts, self.station.reliability))
        self.units = np.array(self.counts, float)
        self.edges: Indices = np.cumsum([0, *(len(part.running) for part in parts)])
        self.design_of = np.repeat(np.arange(len(parts)), np.diff(self.edges))
        fields = ("start_cost", "down_chance", "least_mw", "most_mw")
        self.choices = Choices([], *(np.concatenate([getattr(p, name) for p in parts]) for name in fields))
        self.barred_at_first = np.where((self.units >= existing).all(axis=1), 0.0, np.inf)

    def priced(self, at: int, load_prices: Floats, unit_prices: Floats) -> "Priced":
        year = self.case.years[at]
        margin = year.weight * year.hours * self.station.fuel_cost - load_prices
        output_mw = np.where(margin[:, None] < 0, self.choices.most_mw, self.choices.least_mw)
        net = year.weight * self.choices.standing_cost(self.case, year) + margin[:, None] * output_mw
        best = np.minimum.reduceat(net, self.edges[:-1], axis=1)
        worth = best.sum(axis=0) - self.units @ unit_prices + (self.barred_at_first if at == 0 else 0.0)
        return Priced(output_mw, net, best, worth)


@dataclass(frozen=True, eq=False)
class Priced:
    """A station's year at given prices."""

    output_mw: Floats  # by [season, choice]: the end of its interval that pays best
    net: Floats  # by [season, choice]: cost less the worth of that output
    best: Floats  # by [season, design]
    cost: Floats  # by design


def _reachable(existing: Counts, room: int) -> Iterator[Counts]:
    if not existing:
        yield ()
        return
    for count in range(existing[0] + room + 1):
        for rest in _reachable(existing[1:], room - max(0, count - existing[0])):
            yield (count, *rest)


class Relaxation:
    def __init__(self, case: Case, control: Control) -> None:
        self.case = case
        self.designs = [Designs(case, place, control) for place in range(len(case.stations))]
        self.bound = -math.inf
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
        for place, station in enumerate(case.stations):
            for at in range(len(case.years)):
                rows = [
                    model.equal(investment.serving(place, s, at, -1.0)) for s in range(len(station.sizes))
                ]
                self._unit_rows[place, at], self._one_row[place, at] = np.array(rows), model.equal([], 1)
        self._engine = Engine(model.compile(), relaxed=True, options={"simplex_strategy": 4})
        self._duals = np.zeros(len(model.constraints))

    def priced(self, place: int, at: int, duals: Floats | None = None) -> Priced:
        """At the prices that gave `bound`, unless others are given."""
        duals = self._duals if duals is None else duals
        return self.designs[place].priced(at, duals[self._load_rows[at]], duals[self._unit_rows[place, at]])

    def solve(self, seed: Plan, control: Control) -> None:
        """Until `bound` is within `control.gap` of the relaxation's optimum. The seed must be a valid plan."""
        for at in range(len(self.case.years)):
            for place, counts in enumerate(self.case.fleet(seed, at)):
                self._add(place, at, self.designs[place].counts.index(counts), self.priced(place, at))
        while (found := self._engine.solve(control)).duals is not None:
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

    def _add(self, place: int, at: int, design: int, priced: Priced) -> None:
        """A column: the design, run in each season as pays best."""
        designs, year = self.designs[place], self.case.years[at]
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
