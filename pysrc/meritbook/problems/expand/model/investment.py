"""What is built, kept and closed. Every mode adds its running costs to this."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from meritbook.problems.expand.case import Case, Existing, Plan, Unit
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Variable, weighted

Terms = list[tuple[Variable, float]]

# Given ample room for units that cost nothing, the solver would build them all: too many to cost.
_AMPLE_ROOM, _TOKEN_COST = 10, 1e-6


class Kind(NamedTuple):
    """A station's new units of one size, or some existing ones."""

    station: int
    size: int
    existing: tuple[int, ...] = ()


@dataclass
class Berth:
    """Room at a station: an existing unit, or new units."""

    station: int
    # By year and size: the variables whose sum is how many serve.
    serving: list[dict[int, list[Variable]]]
    existing: int | None = None
    builds: dict[tuple[int, int], Variable] | None = None  # by year and size


class Investment:
    """With `singly`, each new unit has a berth of its own; otherwise a station's share one."""

    def __init__(self, case: Case, singly: bool = False) -> None:
        self.case, self.model = case, Model()
        self.berths = [self._keep(at, unit) for at, unit in enumerate(case.existing)]
        for at, station in enumerate(case.stations):
            rooms = [1] * station.max_new_units if singly else [station.max_new_units]
            berths = [self._build(at, room) for room in rooms if room]
            self._build_in_order(berths)
            self.berths += berths
        self.own_columns = len(self.model.variables)
        # Rows that could leave no plan, each with its year and the setting behind it.
        self.demands: list[tuple[int, str, int]] = []
        self._hold_reserve_margin()

    def serving(self, station: int, size: int, year: int, factor: float = 1.0) -> Terms:
        berths = (berth for berth in self.berths if berth.station == station)
        return [(variable, factor) for berth in berths for variable in berth.serving[year].get(size, ())]

    def serving_of(self, kind: Kind, year: int, factor: float) -> Terms:
        berths = (
            b for b in self.berths if b.station == kind.station and b.existing in (kind.existing or [None])
        )
        return [(variable, factor) for berth in berths for variable in berth.serving[year][kind.size]]

    def capacity(self, year: int) -> Terms:
        return [
            term
            for at, station in enumerate(self.case.stations)
            for size, each in enumerate(station.sizes)
            for term in self.serving(at, size, year, each.size_mw)
        ]

    def plan(self, values: Floats) -> Plan:
        horizon, units = len(self.case.years), []
        for berth in self.berths:
            if berth.builds is None:
                ((size, _),) = berth.serving[0].items()
                years = values[self.model.columns(year[size][0] for year in berth.serving)].round().sum()
                units.append(Unit(berth.station, size, 0, int(years), berth.existing))
                continue
            lifetime = self.case.stations[berth.station].lifetime
            counts = values[self.model.columns(berth.builds.values())].round().astype(int)
            for (year, size), count in zip(berth.builds, counts.tolist(), strict=True):
                units += [Unit(berth.station, size, year, min(horizon, year + lifetime))] * count
        return tuple(units)

    def values(self, plan: Plan) -> Floats:
        """The investment variables at this plan. They are the model's first."""
        values = np.zeros(self.own_columns)
        waiting = sorted((u for u in plan if u.existing is None), key=lambda u: (u.first_year, u.size))
        kept = {unit.existing: unit for unit in plan}
        for berth in self.berths:
            if berth.builds is None:
                unit = kept[berth.existing]
                values[self.model.columns(y[unit.size][0] for y in berth.serving[: unit.end_year])] = 1
                continue
            room = next(iter(berth.builds.values())).upBound
            for unit in [unit for unit in waiting if unit.station == berth.station][:room]:
                values[self.model.columns([berth.builds[unit.first_year, unit.size]])] += 1
                waiting.remove(unit)
        return values

    def _keep(self, at: int, unit: Existing) -> Berth:
        """It serves in year 1, may close in any later year up to its last, and then may be extended."""
        model, size = self.model, self.case.size_of(unit)
        serves = [model.variable(1, 1, integer=True)]
        for number, year in enumerate(self.case.years[1:], start=1):
            before = serves[-1]
            serves.append(before if number > unit.last_year + 1 else model.binary())
            if number <= unit.last_year + 1:
                model.at_most([(serves[-1], 1), (before, -1)])
            if number <= unit.last_year:
                closing = year.weight * size.decommission_cost
                model.add_cost(weighted([(before, closing), (serves[-1], -closing)]))
            elif number == unit.last_year + 1:
                model.add_cost(weighted([(serves[-1], year.weight * size.extension_cost)]))
        model.add_cost(
            weighted((s, y.weight * size.fixed_cost) for s, y in zip(serves, self.case.years, strict=True))
        )
        return Berth(unit.station, [{unit.size: [serving]} for serving in serves], existing=at)

    def _build(self, at: int, room: int) -> Berth:
        model, station, years = self.model, self.case.stations[at], self.case.years
        builds = {}
        serving: list[dict[int, list[Variable]]] = [{s: [] for s in range(len(station.sizes))} for _ in years]
        for first, year in enumerate(years):
            for size, each in enumerate(station.sizes):
                built = builds[first, size] = model.variable(0, room, integer=True)
                life = range(first, min(len(years), first + station.lifetime))
                fixed = each.fixed_cost * sum(years[later].weight for later in life)
                cost = year.weight * each.install_cost + fixed
                model.add_cost(weighted([(built, cost or _TOKEN_COST * (room > _AMPLE_ROOM))]))
                for later in life:
                    serving[later][size].append(built)
        model.at_most(((built, 1) for built in builds.values()), room)
        return Berth(at, serving, builds=builds)

    def _build_in_order(self, berths: list[Berth]) -> None:
        """Like berths fill in order of year and size, so that no plan can be written twice."""
        for earlier, later in pairwise(berths):
            so_far: Terms = []
            assert earlier.builds and later.builds
            for choice, built in earlier.builds.items():
                so_far += [(built, 1.0), (later.builds[choice], -1.0)]
                self.model.at_least(so_far)

    def _hold_reserve_margin(self) -> None:
        if self.case.reserve_margin is None:
            return
        for at, year in enumerate(self.case.years):
            row = self.model.at_least(self.capacity(at), (1 + self.case.reserve_margin) * year.peak_mw)
            self.demands.append((at, "reserve margin", row))
