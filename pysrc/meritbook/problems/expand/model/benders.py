"""The master problem of the `system` mode, and its cuts.

With stations in merit order, and U_k the expected shortfall of the first k stations alone, an hour costs
c_1 x L + sum of (c_k+1 - c_k) x U_k + (penalty - c_last) x U_last. The master has a variable for U_last,
"unmet", and one for the sum, "extra fuel". Each is convex in the MW in each slot, so planes below it
close in on the optimum.
"""

import numpy as np

from meritbook.problems.common.reliability.outages import Group, OutageTable, outage_table
from meritbook.problems.common.reliability.tangents import grid_step_mw, shortfall_planes
from meritbook.problems.expand.case import Case, Plan, Year
from meritbook.problems.expand.model.investment import Investment, Terms
from meritbook.problems.expand.model.outages import LOLE_ROUNDING, exceeds_lole_limit, expected_dispatch
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Name, Variable, weighted

_PARTS = ("unmet", "extra_fuel")


class Master:
    """Investment, with a slot for every unit, and running costs bounded from below."""

    def __init__(self, case: Case) -> None:
        self.case, self.investment = case, Investment(case, unit_slots=True)
        self.model = self.investment.model
        self._slots = sorted(self.investment.slots, key=lambda slot: case.merit_order.index(slot.station))
        stations = [case.stations[slot.station] for slot in self._slots]
        self._sizes_mw = [
            {s: station.sizes[s].size_mw for s in slot.serving[0]}
            for slot, station in zip(self._slots, stations, strict=True)
        ]
        self._largest_mw = np.array([max(sizes.values()) for sizes in self._sizes_mw])
        self._working = np.array([station.reliability for station in stations])
        self._fuel = np.array([station.fuel_cost for station in stations])
        # By [part, slot]: the weight of the shortfall that is left after that slot.
        self._weights = np.array(
            [np.eye(1, len(stations), len(stations) - 1)[0], np.append(np.diff(self._fuel), 0)]
        )
        sizes_mw = [mw for sizes in self._sizes_mw for mw in sizes.values()]
        self._step_mw = grid_step_mw(sizes_mw, max(float(year.load_mw.max()) for year in case.years))
        self._capacity = [self._add_capacity(y) for y in range(len(case.years))]
        self._parts = [self._add_running_cost(y) for y in range(len(case.years))]
        self._cut: set[tuple[int, tuple[float, ...]]] = set()

    def capacity_mw(self, y: int, values: Floats) -> Floats:
        """The MW in each slot at a solution."""
        return np.maximum(values[self.model.columns(self._capacity[y])], 0.0)

    def add_benders_cuts(self, y: int, capacity_mw: Floats, values: Floats | None = None) -> Floats:
        """Part + slopes x capacity >= height, touching at this capacity (Bloom's cuts).

        Adds those that `values` break, or all. Returns their values at this capacity, by [part, season].
        """
        load_mw = self.case.years[y].load_mw
        heights, slopes = shortfall_planes(capacity_mw, self._working, self._weights, load_mw, self._step_mw)
        # HiGHS drops a tiny coefficient, which would lift the plane, so it is lowered to make up.
        tiny = slopes < 1e-8
        heights -= (slopes * tiny) @ self._largest_mw
        slopes[tiny] = 0.0
        reached: Floats = heights - slopes @ capacity_mw
        for (part, n), height in np.ndenumerate(heights):
            variable = self._parts[y][part][n]
            present = 0.0 if values is None else values[self.model.columns([variable])[0]]
            if reached[part, n] > present * (1 + 1e-4) + 1e-7:
                terms = zip(self._capacity[y], slopes[part, n].tolist(), strict=True)
                name = self._cut_name("benders_cut", part, y, n)
                self.model.at_least([(variable, 1.0), *terms], float(height), name=name)
        return reached

    def cut_at(self, plan: Plan) -> None:
        """Make the master exact for each year's fleet in this plan, or exclude one that breaks the limit."""
        values = self.investment.values(plan)
        for y, year in enumerate(self.case.years):
            capacity_mw = np.array(
                [
                    sum(mw * values[self.model.columns(slot.serving[y][s])].sum() for s, mw in sizes.items())
                    for slot, sizes in zip(self._slots, self._sizes_mw, strict=True)
                ]
            )
            if (key := (y, tuple(capacity_mw))) in self._cut:
                continue
            self._cut.add(key)
            fuel, unmet_mw, table = expected_dispatch(self.case, year, self.case.fleet(plan, y))
            exact = np.array([unmet_mw, fuel - self._fuel[0] * year.load_mw + self._fuel[-1] * unmet_mw])
            self._add_integer_cuts(y, capacity_mw, exact, self.add_benders_cuts(y, capacity_mw))
            if self.case.unmet_penalty < self._fuel[-1]:
                self._add_unmet_caps(y, capacity_mw, unmet_mw)
            if exceeds_lole_limit(self.case, year, table):
                self._add_cover_cuts(y, capacity_mw)

    def _add_capacity(self, y: int) -> list[Variable]:
        """For each slot, x = sum over s of size x whether such a unit serves in it."""
        label, capacity = self.case.years[y].label, []
        for slot, sizes in zip(self._slots, self._sizes_mw, strict=True):
            capacity.append(self.model.variable(name=("capacity", *slot.name, label)))
            terms = [(serves, mw) for s, mw in sizes.items() for serves in slot.serving[y][s]]
            self.model.equal([(capacity[-1], -1.0), *terms], name=("count_capacity", *slot.name, label))
        return capacity

    def _add_running_cost(self, y: int) -> list[list[Variable]]:
        """h x (c_1 x L + extra fuel + (penalty - c_last) x unmet). Returns both parts by season."""
        model, year = self.model, self.case.years[y]
        seasons = list(zip(year.seasons, year.weight * year.hours, year.load_mw.tolist(), strict=True))
        unmet = [model.variable(0, load_mw, name=("unmet", year.label, name)) for name, _, load_mw in seasons]
        extra, dearer = [], self.case.unmet_penalty - self._fuel[-1]
        for n, (name, hours, load_mw) in enumerate(seasons):
            extra.append(model.variable(name=("extra_fuel", year.label, name)))
            self._add_mean_bounds(y, n, unmet[n], extra[n])
            terms = [(unmet[n], hours * dearer), (extra[n], hours)]
            model.add_cost(weighted(terms, hours * self._fuel[0] * load_mw))
        if self.case.lole_limit_h is not None:
            self._add_eens_limit(y, unmet, self.case.lole_limit_h)
        return [unmet, extra]

    def _add_mean_bounds(self, y: int, n: int, unmet: Variable, extra: Variable) -> None:
        """U_k >= L - sum of r x capacity over the first k stations, by Jensen's inequality."""
        model, year = self.model, self.case.years[y]
        when, load_mw = (year.label, year.seasons[n]), float(year.load_mw[n])
        means = list(zip(self._capacity[y], self._working.tolist(), strict=True))
        terms: Terms = [(extra, -1.0)]
        left: Terms = []  # the load that the cheaper stations leave
        done = 0
        for end in np.flatnonzero(self._weights[1]).tolist():
            name = self.case.stations[self._slots[end].station].name, *when
            short = model.variable(name=("shortfall_after", *name))
            supply = [(short, 1.0), *left, *means[done : end + 1]]
            model.at_least(supply, 0.0 if left else load_mw, name=("mean_shortfall", *name))
            left, done = [(short, -1.0)], end + 1
            terms.append((short, self._weights[1, end]))
        model.at_least(
            [(unmet, 1.0), *left, *means[done:]], 0.0 if left else load_mw, name=("balance", *when)
        )
        model.at_most(terms, name=("mean_extra_fuel", *when))

    def _add_eens_limit(self, y: int, unmet: list[Variable], limit_h: float) -> None:
        """EENS <= lole limit x (largest unit + mean outage) + the energy of the load's exempt top.

        Once short of a load that it covers when whole, a fleet is on average short by no more than its
        largest unit and its mean outage.
        """
        year = self.case.years[y]
        outage = zip(self._capacity[y], (-limit_h * (1 - self._working)).tolist(), strict=True)
        allowed_mwh = limit_h * float(self._largest_mw.max()) + _exempt_mwh(year, limit_h)
        terms = [*zip(unmet, year.hours.tolist(), strict=True), *outage]
        row = self.model.at_most(terms, allowed_mwh, name=("eens_limit", year.label))
        self.investment.requirements.append((y, "lole limit", row))

    def _add_integer_cuts(self, y: int, capacity_mw: Floats, exact: Floats, reached: Floats) -> None:
        """Part >= its exact value x (1 - units larger than these), where a plane falls short off its grid."""
        for n, part in np.argwhere((exact > reached * (1 + 1e-7) + 1e-6).T).tolist():
            value = float(exact[part, n])
            larger = [(serves, value) for serves in self._larger_than(y, capacity_mw)]
            name = self._cut_name("integer_cut", part, y, n)
            self.model.at_least([(self._parts[y][part][n], 1.0), *larger], value, name=name)

    def _add_unmet_caps(self, y: int, capacity_mw: Floats, unmet_mw: Floats) -> None:
        """Unmet <= its exact value + the MW of these units that are gone, where it is cheaper than fuel."""
        kept = [
            (serves, held_mw)
            for slot, sizes, held_mw in zip(self._slots, self._sizes_mw, capacity_mw.tolist(), strict=True)
            for s, mw in sizes.items()
            if mw >= held_mw
            for serves in slot.serving[y][s]
        ]
        for n, limit_mw in enumerate((unmet_mw + capacity_mw.sum()).tolist()):
            self.model.at_most(
                [(self._parts[y][0][n], 1.0), *kept], limit_mw, name=self._cut_name("cap", 0, y, n)
            )

    def _add_cover_cuts(self, y: int, capacity_mw: Floats) -> None:
        """Units larger than these >= 1, once the fleet is grown as far as it still breaks the lole limit."""
        case, grown_mw = self.case, capacity_mw.copy()
        for slot, sizes in enumerate(self._sizes_mw):
            for mw in sorted(mw for mw in sizes.values() if mw > grown_mw[slot]):
                trial_mw = np.where(np.arange(len(grown_mw)) == slot, mw, grown_mw)
                if not exceeds_lole_limit(case, case.years[y], self._table(trial_mw)):
                    break
                grown_mw = trial_mw
        table = self._table(grown_mw)
        for other, year in enumerate(case.years):
            if exceeds_lole_limit(case, year, table):
                larger = ((serves, 1.0) for serves in self._larger_than(other, grown_mw))
                row = self.model.at_least(
                    larger, 1, name=("lole_cut", year.label, len(self.model.constraints))
                )
                self.investment.requirements.append((other, "lole limit", row))

    def _larger_than(self, y: int, capacity_mw: Floats) -> list[Variable]:
        """The variables of which one is 1 in any fleet that has more than this in some slot."""
        return [
            serves
            for slot, sizes, held_mw in zip(self._slots, self._sizes_mw, capacity_mw.tolist(), strict=True)
            for s, mw in sizes.items()
            if mw > held_mw
            for serves in slot.serving[y][s]
        ]

    def _table(self, capacity_mw: Floats) -> OutageTable:
        units = zip(capacity_mw, self._working, strict=True)
        return outage_table([Group(mw, 1 - working) for mw, working in units if mw])

    def _cut_name(self, kind: str, part: int, y: int, n: int) -> Name:
        year = self.case.years[y]
        return kind, _PARTS[part], year.label, year.seasons[n], len(self.model.constraints)


def _exempt_mwh(year: Year, limit_h: float) -> float:
    """The top of the load that lasts no longer than the lole limit, and so needs no capacity at all."""
    order = np.argsort(-year.curve_mw)
    too_long = order[np.cumsum(year.curve_hours[order]) > limit_h * (1 + LOLE_ROUNDING)]
    covered_mw = year.curve_mw[too_long[0]] if len(too_long) else 0.0
    return float(np.maximum(year.curve_mw - covered_mw, 0.0) @ year.curve_hours)
