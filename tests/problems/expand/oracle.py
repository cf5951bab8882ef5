"""Random small cases, and their optimum from every plan, set of running units and failure state."""

import copy
import math
import random
from contextlib import contextmanager
from functools import cache
from itertools import combinations_with_replacement, product
from unittest.mock import patch

from meritbook.problems.expand.search import bound_tightening, candidates, enumeration, operation, system
from tests.support import run_tables

ROUTES = [
    ("none", "decomposition"),
    *product(("station", "system"), ("enumeration", "candidates", "decomposition")),
]


@contextmanager
def only(route):
    """Each search must reach the optimum without the quicker ones before it."""
    with (
        patch.object(enumeration, "MAX_FLEET_YEARS", enumeration.MAX_FLEET_YEARS * (route == "enumeration")),
        patch.object(candidates, "MAX_FLEET_YEARS", candidates.MAX_FLEET_YEARS * (route == "candidates")),
        patch.object(operation, "MAX_JOINT_COMMITMENTS", 20_000 * (route != "decomposition")),
        patch.object(system, "FEW_SLOTS", 0),
        patch.object(bound_tightening, "FEW_DESIGNS", 0),
    ):
        yield


class Trial:
    def __init__(self, seed, mode):
        pick = random.Random(seed).choice
        self.years, self.hours = 3, (1760, 7000)
        self.mode, self.rate, self.downtime = mode, pick([0, 0.08]), pick([0, 3000])
        self.penalty, self.margin = pick([35, 300, 2000]), pick([None, None, 0.1])
        self.limit = pick([None, 150, 600]) if mode == "system" else None
        self.sizes = {
            (at, mw): [
                pick([0.1, 0.3]) * 1e6 * mw,
                pick([0, 5e3, 9e5]),
                pick([2e4, 9e4]) * mw,
                pick([3e6, 9e6]),
                5e5,
            ]
            for at in range(2)
            for mw in (pick([50, 50, 47.1234567]), 120)
        }
        # Max new units, reliability, fuel cost, min load, lifetime
        self.stations = [
            (room, pick([0.85, 0.95, 1]), pick([22, 30, 50]), pick([0, 0.3, 0.9]), pick([1, 2, 30]))
            for room in (2, pick([0, 1]))
        ]
        self.existing = [(*pick(list(self.sizes)), pick([1, 2, 4])) for _ in range(pick([0, 1, 2, 2]))]
        self.loads = [(pick(range(100, 250, 10)), pick(range(30, 130))) for _ in range(self.years)]
        self.year_cost = cache(self.year_cost)

    def at_the_edges(self, seed):
        """Zeros, ties, one year, short peaks, and units that never or always work."""
        pick = random.Random(seed).choice
        self.years, self.hours = pick([1, 2, 2, 3]), pick([(1760, 7000), (20, 8740), (0, 8760)])
        self.penalty, self.rate = pick([0, 20, 30, 300, 1e5]), pick([0, 0.5, -0.05])
        self.limit = pick([None, 24, 1760, 9000]) if self.mode == "system" else None
        self.sizes = {
            (at, mw): [pick([0, most]) for most in (1e5 * mw, 9e5, 2e4 * mw, 3e6, 5e5)]
            for at in range(3)
            for mw in pick([[50], [50, 100], [0.5, 60]])
        }
        self.stations = [
            (
                pick(rooms),
                pick([0, 0.5, 0.9, 1, 1]),
                pick([0, 30, 30, 50]),
                pick([0, 0.5, 1]),
                pick([1, 2, 30]),
            )
            for rooms in ([0, 1, 2], [0, 0, 1], [0, 0, 1])
        ]
        self.existing = [(*pick(list(self.sizes)), pick([1, 2, 4])) for _ in range(pick([0, 1, 2, 2]))]
        self.loads = [(pick([0, 50, 100, 160, 400]), pick([0, 10, 50, 100])) for _ in range(self.years)]
        return self

    def inputs(self, **more):
        """The settings, and each table as CSV."""

        def csv(header, rows):
            return "\n".join([header, *(",".join(map(str, row)) for row in rows)])

        chosen = {
            "gap": 0,
            "reliability": self.mode,
            "unmet penalty": self.penalty,
            "discount rate": self.rate,
        }
        chosen |= {"downtime penalty": self.downtime, "reserve margin": self.margin, "lole limit": self.limit}
        tables = {
            "Stations": csv(
                "Station,Technology,Max new units,Reliability,Fuel cost (per MWh),Min load,Lifetime (years)",
                [(f"S{at}", f"T{at}", *station) for at, station in enumerate(self.stations)],
            ),
            "Sizes": csv(
                "Technology,Size (MW),Install cost,Start cost,Fixed cost (per year),Extension cost,"
                "Decommission cost",
                [(f"T{at}", mw, *costs) for (at, mw), costs in self.sizes.items()],
            ),
            "Existing": csv(
                "Station,Size (MW),Last year", [(f"S{at}", *rest) for at, *rest in self.existing]
            ),
            "Demand": csv(
                "Year,Season,Hours,Load (MW)",
                [
                    (y + 1, f"Part {s}", self.hours[s], self.loads[y][s])
                    for y in range(self.years)
                    for s in range(2)
                ],
            ),
        }
        tables |= {name: csv("Year,Station,Size (MW),Action", rows) for name, rows in more.items()}
        return {k: v for k, v in chosen.items() if v is not None}, tables

    def solve(self, settings=None, **more):
        chosen, tables = self.inputs(**more)
        return run_tables("expand", chosen | (settings or {}), **tables).outcome

    def scaled(self, mw, money):
        """The same problem with every MW, and every sum of money, so many times larger."""
        other = copy.copy(self)
        other.penalty, other.downtime = self.penalty * money / mw, self.downtime * money
        other.sizes = {
            (at, size * mw): [c * money for c in costs] for (at, size), costs in self.sizes.items()
        }
        other.stations = [(room, r, fuel * money / mw, *rest) for room, r, fuel, *rest in self.stations]
        other.existing = [(at, size * mw, last) for at, size, last in self.existing]
        other.loads = [[load * mw for load in year] for year in self.loads]
        return other

    def states(self, units):
        chances = [1 if self.mode == "none" else self.stations[at][1] for at, _ in units]
        for works in product((0, 1), repeat=len(units)):
            chance = math.prod(c if up else 1 - c for c, up in zip(chances, works, strict=True))
            yield chance, [unit for unit, up in zip(units, works, strict=True) if up]

    def fill(self, offers, load_mw):
        cost = 0
        for fuel, mw in sorted(offers):
            cost, load_mw = cost + fuel * min(mw, load_mw), load_mw - min(mw, load_mw)
        return cost + self.penalty * load_mw

    def station_cost(self, units, hours, load_mw):
        for runs in product((0, 1), repeat=len(units)):
            running = [unit for unit, on in zip(units, runs, strict=True) if on]
            hourly, left_mw, offers = 0, load_mw, []
            for at, (_, _, fuel, min_load, _) in enumerate(self.stations):
                size = sum(mw for s, mw in running if s == at)
                states = [
                    (c, sum(mw for _, mw in up)) for c, up in self.states([u for u in units if u[0] == at])
                ]
                low, high = (sum(c * min(aim, mw) for c, mw in states) for aim in (min_load * size, size))
                hourly += fuel * low + self.downtime * sum(c for c, mw in states if mw < size - 1e-9)
                left_mw -= low
                offers += [(fuel, high - low)] * (fuel < self.penalty)
            yield sum(self.sizes[u][1] for u in running) + hours * (
                hourly + self.fill(offers, max(0, left_mw))
            )

    def year_cost(self, year, units):
        cost, lole_h = sum(self.sizes[unit][2] for unit in units), 0
        for hours, load_mw in zip(self.hours, self.loads[year], strict=True):
            if self.mode != "system":
                cost += min(self.station_cost(units, hours, load_mw))
                continue
            for chance, up in self.states(units):
                cost += hours * chance * self.fill([(self.stations[at][2], mw) for at, mw in up], load_mw)
                lole_h += hours * chance * (sum(mw for _, mw in up) < load_mw)
        thin = self.margin and sum(mw for _, mw in units) < (1 + self.margin) * max(self.loads[year]) - 1e-9
        return math.inf if thin or lole_h > (self.limit or math.inf) else cost

    def fates(self):
        """For each existing unit and each station's new ones: all lists of (unit, years, paid in, cost)."""
        for at, mw, last in self.existing:
            *_, extension, closing = self.sizes[at, mw]
            ends = [(end, end, closing) for end in range(1, min(last, self.years))]
            ends += [(last, 0, 0)] + [(self.years, last, extension)] * (last < self.years)
            yield [[((at, mw), range(end), paid, cost)] for end, paid, cost in ends]
        for at, (room, *_, life) in enumerate(self.stations):
            units = [unit for unit in self.sizes if unit[0] == at]
            builds = [(u, range(y, y + life), y, self.sizes[u][0]) for u in units for y in range(self.years)]
            yield [list(some) for n in range(room + 1) for some in combinations_with_replacement(builds, n)]

    def best_cost(self):
        best = math.inf
        for parts in product(*self.fates()):
            plan = [unit for part in parts for unit in part]
            cost = sum(paid / (1 + self.rate) ** year for _, _, year, paid in plan)
            for year in range(self.years):
                fleet = tuple(sorted(unit for unit, years, _, _ in plan if year in years))
                cost += self.year_cost(year, fleet) / (1 + self.rate) ** year
            best = min(best, cost)
        return best
