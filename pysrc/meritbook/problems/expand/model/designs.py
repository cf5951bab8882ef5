"""The sets of units that one station could hold, and what each is worth at given prices."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product

import numpy as np

from meritbook.problems.common.reliability.outages import Group, OutageTable, outage_table
from meritbook.problems.expand.case import Case, Counts, Plan, Year
from meritbook.problems.expand.model.choices import Choices, choices_of
from meritbook.problems.expand.model.investment import Kind
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices

MOST_DESIGNS = 20_000  # of one station
_MOST_WITH_AGES = 2_000


class Designs:
    """A design is a count of each kind of unit. All designs' choices of running units stand end to end.

    Kinds keep new units apart from old, and old ones apart by last year. If they did not, a mix of
    designs could pass off a unit that is paid for as one that is not, and bounds would be far weaker.
    """

    def __init__(self, case: Case, place: int, ceilings: Floats | None = None) -> None:
        """`ceilings` holds each year's most new units and new MW."""
        self.case, self.place, self.station = case, place, case.stations[place]
        self._ceilings = np.full((len(case.years), 2), np.inf) if ceilings is None else ceilings
        most_units, most_mw = self._ceilings.max(axis=0).tolist()
        sizes_mw = [size.size_mw for size in self.station.sizes if self.station.max_new_units]
        room = int(min(self.station.max_new_units, most_units))
        self._built = list(islice(_up_to(room, most_mw, sizes_mw), MOST_DESIGNS + 1))
        self.kinds = self._kinds(by_age=True)
        if self.number > _MOST_WITH_AGES:
            self.kinds = self._kinds(by_age=False)

    @property
    def number(self) -> int:
        """Past `MOST_DESIGNS`, some are not counted."""
        return math.prod(len(kind.existing) + 1 for kind in self.kinds) * len(self._built)

    @cached_property
    def held(self) -> list[Counts]:
        """By design, then kind."""
        old = [range(len(kind.existing) + 1) for kind in self.kinds if kind.existing]
        return [(*kept, *built) for kept in product(*old) for built in self._built]

    @cached_property
    def units(self) -> Floats:
        return np.array(self.held, float)

    @cached_property
    def counts(self) -> list[Counts]:
        """By design, then size."""
        sizes = np.eye(len(self.station.sizes))[[kind.size for kind in self.kinds]]
        return list(map(tuple, (self.units @ sizes).astype(int).tolist()))

    @cached_property
    def tables(self) -> list[OutageTable]:
        station = self.station
        return [
            outage_table(
                [
                    Group(s.size_mw, 1 - station.reliability, n)
                    for s, n in zip(station.sizes, counts, strict=True)
                ]
            )
            for counts in self.counts
        ]

    @cached_property
    def edges(self) -> Indices:
        """Where each design's choices begin, and where the last one's end."""
        return np.cumsum([0, *(len(part.running) for part in self.parts)])

    @cached_property
    def design_of(self) -> Indices:
        return np.repeat(np.arange(self.number), np.diff(self.edges))

    @cached_property
    def choices(self) -> Choices:
        fields = ("start_cost", "down_chance", "least_mw", "most_mw")
        return Choices([], *(np.concatenate([getattr(p, name) for p in self.parts]) for name in fields))

    @cached_property
    def new(self) -> Floats:
        """By [design, measure]: new units, and new MW."""
        measures = [
            (0, 0) if kind.existing else (1, self.station.sizes[kind.size].size_mw) for kind in self.kinds
        ]
        return np.asarray(self.units @ np.reshape(measures, (-1, 2)))

    @cached_property
    def barred(self) -> Floats:
        """By [year, design]: infinite above the ceilings, or with an existing unit gone in the first year."""
        allowed = np.all(self.new <= self._ceilings[:, None], axis=2)
        allowed[0] &= (self.units >= [len(kind.existing) for kind in self.kinds]).all(axis=1)
        return np.where(allowed, 0.0, np.inf)

    def weigh(self, control: Control) -> bool:
        """Work out each design's choices, which can take long. Says whether there was time."""
        return all(
            not control.stopped and choices_of(self.station, counts, self.station.reliability)
            for counts in self.counts
        )

    def design_in(self, plan: Plan, year: int) -> int:
        serving = [u for u in plan if u.station == self.place and u.first_year <= year < u.end_year]
        return self.held.index(
            tuple(
                sum(u.size == k.size and u.existing in (k.existing or [None]) for u in serving)
                for k in self.kinds
            )
        )

    def priced(self, at: int, load_prices: Floats, unit_prices: Floats) -> "Priced":
        output_mw, net, best = self.net_costs(self.case.years[at], load_prices)
        worth = best.sum(axis=0) - self.units @ unit_prices + self.barred[at]
        return Priced(output_mw, net, best, worth)

    def net_costs(self, year: Year, load_prices: Floats) -> tuple[Floats, Floats, Floats]:
        """The first three fields of `Priced`."""
        margin = year.weight * year.hours * self.station.fuel_cost - load_prices
        output_mw = np.where(margin[:, None] < 0, self.choices.most_mw, self.choices.least_mw)
        net = year.weight * self.choices.standing_cost(self.case, year) + margin[:, None] * output_mw
        return output_mw, net, np.minimum.reduceat(net, self.edges[:-1], axis=1)

    @cached_property
    def parts(self) -> list[Choices]:
        return [choices_of(self.station, counts, self.station.reliability) for counts in self.counts]

    def _kinds(self, by_age: bool) -> list[Kind]:
        alike = defaultdict(list)
        for at, unit in enumerate(self.case.existing):
            if unit.station == self.place:
                alike[unit.size, by_age * min(unit.last_year, len(self.case.years) - 1)].append(at)
        old = [Kind(self.place, size, tuple(units)) for (size, _), units in alike.items()]
        return old + [
            Kind(self.place, size) for size in range(len(self.station.sizes)) if self.station.max_new_units
        ]


@dataclass(frozen=True, eq=False)
class Priced:
    """A station's year at given prices."""

    output_mw: Floats  # by [season, choice]: the end of its interval that pays best
    net: Floats  # by [season, choice]: cost less the worth of that output
    best: Floats  # by [season, design]
    cost: Floats  # by design


def _up_to(room: int, room_mw: float, sizes_mw: list[float]) -> Iterator[Counts]:
    if not sizes_mw:
        yield ()
        return
    for count in range(int(min(room, room_mw / sizes_mw[0])) + 1):
        rests = _up_to(room - count, room_mw - count * sizes_mw[0], sizes_mw[1:])
        yield from ((count, *rest) for rest in rests)
