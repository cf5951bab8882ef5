"""The model of the `system` mode, and its cuts.

With stations in merit order, fuel costs c, and U_k the expected shortfall of the first k stations alone,
an hour costs c_1 x load + sum of (c_k+1 - c_k) x U_k + (penalty - c_last) x U_last. Each U is convex in the
MW at each berth, so planes below it close in on the optimum.
"""

import numpy as np

from meritbook.problems.common.reliability.outages import Group, outage_table
from meritbook.problems.common.reliability.tangents import grid_step_mw, shortfall_planes
from meritbook.problems.expand.case import Case, Year
from meritbook.problems.expand.model.investment import Investment, Terms
from meritbook.problems.expand.verify import Audit, within_limit
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Variable, weighted


def _uncovered_mwh(year: Year, limit_h: float) -> float:
    """The top of the load that lasts no longer than the lole limit, and so needs no capacity at all."""
    order = np.argsort(-year.curve_mw)
    too_long = order[np.cumsum(year.curve_hours[order]) > limit_h * (1 + 1e-9)]
    covered_mw = year.curve_mw[too_long[0]] if len(too_long) else 0.0
    return float(np.maximum(year.curve_mw - covered_mw, 0.0) @ year.curve_hours)


class Master:
    def __init__(self, case: Case) -> None:
        self.case, self.investment = case, Investment(case, singly=True)
        self.model, self.exact = self.investment.model, False
        self._berths = sorted(self.investment.berths, key=lambda berth: case.merit_order.index(berth.station))
        stations = [case.stations[berth.station] for berth in self._berths]
        self._offered_mw = [
            {size: station.sizes[size].size_mw for size in berth.serving[0]}
            for berth, station in zip(self._berths, stations, strict=True)
        ]
        self._working = np.array([station.reliability for station in stations])
        self._fuel = np.array([station.fuel_cost for station in stations])
        # Two sums of shortfalls: the whole fleet's, and the extra fuel of calling on dearer stations.
        self._weights = np.array(
            [np.eye(1, len(stations), len(stations) - 1)[0], np.append(np.diff(self._fuel), 0)]
        )
        sizes_mw = [mw for offered in self._offered_mw for mw in offered.values()]
        self._step_mw = grid_step_mw(sizes_mw, max(float(year.load_mw.max()) for year in case.years))
        self._held = [self._add_held(at) for at in range(len(case.years))]
        self._sums = [self._add_costs(at) for at in range(len(case.years))]
        self._cut: set[tuple[int, tuple[float, ...]]] = set()

    def held_mw(self, at: int, values: Floats) -> Floats:
        return np.maximum(values[self.model.columns(self._held[at])], 0.0)

    def add_planes(self, at: int, held_mw: Floats, values: Floats | None = None) -> Floats:
        """Those that `values` break, or all. Returns their heights at this fleet, by [sum, season]."""
        load_mw = self.case.years[at].load_mw
        heights, slopes = shortfall_planes(held_mw, self._working, self._weights, load_mw, self._step_mw)
        # HiGHS drops a tiny coefficient, which would lift the plane, so it is lowered to make up.
        tiny = slopes < 1e-8
        heights -= (slopes * tiny) @ np.array([max(offered.values()) for offered in self._offered_mw])
        slopes[tiny] = 0.0
        reached: Floats = heights - slopes @ held_mw
        for (part, season), height in np.ndenumerate(heights):
            variable = self._sums[at][part][season]
            present = 0.0 if values is None else values[self.model.columns([variable])[0]]
            if reached[part, season] > present * (1 + 1e-4) + 1e-7:
                terms = zip(self._held[at], slopes[part, season].tolist(), strict=True)
                self.model.at_least([(variable, 1.0), *terms], float(height))
        return reached

    def cut_at(self, audit: Audit) -> None:
        """Make the master exact for each year's fleet in this plan, or bar a fleet that breaks the limit."""
        values = self.investment.values(audit.plan)
        for at, year in enumerate(audit.years):
            held_mw = np.array(
                [
                    sum(
                        mw * values[self.model.columns(berth.serving[at][size])].sum()
                        for size, mw in offered.items()
                    )
                    for berth, offered in zip(self._berths, self._offered_mw, strict=True)
                ]
            )
            if (key := (at, tuple(held_mw))) in self._cut:
                continue
            self._cut.add(key)
            self._close_gaps(at, held_mw, audit, self.add_planes(at, held_mw))
            if not within_limit(year.lole_h, self.case.lole_limit_h):
                self._bar(at, held_mw)

    def _add_held(self, at: int) -> list[Variable]:
        held = [self.model.variable() for _ in self._berths]
        for variable, berth, offered in zip(held, self._berths, self._offered_mw, strict=True):
            terms = [(serves, mw) for size, mw in offered.items() for serves in berth.serving[at][size]]
            self.model.equal([(variable, -1.0), *terms])
        return held

    def _add_costs(self, at: int) -> list[list[Variable]]:
        """The two sums by season. Neither is less than with every unit at its mean capacity."""
        model, year = self.model, self.case.years[at]
        unmet, extra = [model.variable(0, mw) for mw in year.load_mw.tolist()], []
        means = list(zip(self._held[at], self._working.tolist(), strict=True))
        for season, (hours, load_mw) in enumerate(
            zip(year.weight * year.hours, year.load_mw.tolist(), strict=True)
        ):
            extra.append(model.variable())
            terms: Terms = [(extra[-1], -1.0)]
            left: Terms = []  # the load that the cheaper stations leave
            done = 0
            for end in np.flatnonzero(self._weights[1]).tolist():
                short = model.variable()
                model.at_least([(short, 1.0), *left, *means[done : end + 1]], 0.0 if left else load_mw)
                left, done = [(short, -1.0)], end + 1
                terms.append((short, self._weights[1, end]))
            model.at_least([(unmet[season], 1.0), *left, *means[done:]], 0.0 if left else load_mw)
            model.at_most(terms)
            dearer = self.case.unmet_penalty - self._fuel[-1]
            model.add_cost(
                weighted(
                    [(unmet[season], hours * dearer), (extra[-1], hours)], hours * self._fuel[0] * load_mw
                )
            )
        if (limit_h := self.case.lole_limit_h) is not None:
            # Once short of a load that it covers when whole, a fleet is on average short by no more than
            # its largest unit and its mean outage.
            largest_mw = max(max(offered.values()) for offered in self._offered_mw)
            outage = [(held, -limit_h * (1 - working)) for held, working in means]
            allowed_mwh = limit_h * largest_mw + _uncovered_mwh(year, limit_h)
            row = model.at_most([*zip(unmet, year.hours.tolist(), strict=True), *outage], allowed_mwh)
            self.investment.demands.append((at, "lole limit", row))
        return [unmet, extra]

    def _larger_than(self, at: int, held_mw: Floats) -> list[Variable]:
        """The variables of which one is 1 in any fleet that has more than this at some berth."""
        return [
            serves
            for berth, offered, has_mw in zip(self._berths, self._offered_mw, held_mw.tolist(), strict=True)
            for size, mw in offered.items()
            if mw > has_mw + 1e-9
            for serves in berth.serving[at][size]
        ]

    def _close_gaps(self, at: int, held_mw: Floats, audit: Audit, reached: Floats) -> None:
        """Planes miss a fleet that is off the grid, and cannot cap a shortfall that is cheaper than fuel."""
        for season, result in enumerate(audit.years[at].seasons):
            fuel = sum(s.fuel_cost * mw for s, mw in zip(self.case.stations, result.output_mw, strict=True))
            extra = (
                fuel - self._fuel[0] * self.case.years[at].load_mw[season] + self._fuel[-1] * result.unmet_mw
            )
            for part, true in enumerate((result.unmet_mw, float(extra))):
                if true > reached[part, season] * (1 + 1e-7) + 1e-6:
                    larger = [(serves, true) for serves in self._larger_than(at, held_mw)]
                    self.model.at_least([(self._sums[at][part][season], 1.0), *larger], true)
            if self.case.unmet_penalty < self._fuel[-1]:
                kept = [
                    (serves, has_mw)
                    for berth, offered, has_mw in zip(
                        self._berths, self._offered_mw, held_mw.tolist(), strict=True
                    )
                    for size, mw in offered.items()
                    if mw >= has_mw
                    for serves in berth.serving[at][size]
                ]
                self.model.at_most([(self._sums[at][0][season], 1.0), *kept], result.unmet_mw + held_mw.sum())

    def _bar(self, at: int, held_mw: Floats) -> None:
        """Grow the fleet while it still breaks the lole limit; then it and all within it are barred."""
        grown_mw = held_mw.copy()
        for berth, offered in enumerate(self._offered_mw):
            for mw in sorted(mw for mw in offered.values() if mw > grown_mw[berth]):
                trial_mw = np.where(np.arange(len(grown_mw)) == berth, mw, grown_mw)
                if not self._failing_years(trial_mw, [at]):
                    break
                grown_mw = trial_mw
        for year in self._failing_years(grown_mw, list(range(len(self.case.years)))):
            row = self.model.at_least(((serves, 1.0) for serves in self._larger_than(year, grown_mw)), 1)
            self.investment.demands.append((year, "lole limit", row))

    def _failing_years(self, held_mw: Floats, among: list[int]) -> list[int]:
        table = outage_table(
            [Group(mw, 1 - working) for mw, working in zip(held_mw, self._working, strict=True) if mw]
        )
        years = ((at, self.case.years[at]) for at in among)
        limit_h = self.case.lole_limit_h
        return [
            at
            for at, y in years
            if not within_limit(float(table.chance_below(y.curve_mw) @ y.curve_hours), limit_h)
        ]
