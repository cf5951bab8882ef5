"""The sets of units that one station could hold, which the paper calls its designs."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import islice, product

import numpy as np

from meritbook.problems.common.reliability.outages import OutageTable, outage_table
from meritbook.problems.expand.case import Case, Counts, Plan
from meritbook.problems.expand.model.commitment import Commitments, commitments_of
from meritbook.problems.expand.model.investment import UnitClass
from meritbook.problems.expand.model.outages import groups_of
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices

MAX_DESIGNS = 20_000  # of one station
_MAX_DESIGNS_BY_AGE = 2_000


class Designs:
    """A design is a count of each class of unit. All designs' commitments stand end to end.

    Classes keep new units apart from old, and old ones apart by last year. If they did not, a mix of
    designs could pass off a unit that is paid for as one that is not, and bounds would be far weaker.
    """

    def __init__(self, case: Case, k: int, max_new: Floats | None = None) -> None:
        """`max_new` holds each year's upper bounds on new units and new MW."""
        self.case, self.k, self.station = case, k, case.stations[k]
        self._max_new = np.full((len(case.years), 2), np.inf) if max_new is None else max_new
        max_units, max_mw = self._max_new.max(axis=0).tolist()
        sizes_mw = [size.size_mw for size in self.station.sizes if self.station.max_new_units]
        max_units = int(min(self.station.max_new_units, max_units))
        self._built = list(islice(_counts_within(max_units, max_mw, sizes_mw), MAX_DESIGNS + 1))
        self.classes = self._classes(by_age=True)
        if self.number > _MAX_DESIGNS_BY_AGE:
            self.classes = self._classes(by_age=False)

    @property
    def number(self) -> int:
        """How many designs there are. Past `MAX_DESIGNS`, some are not counted."""
        return math.prod(len(each.existing) + 1 for each in self.classes) * len(self._built)

    @cached_property
    def held(self) -> list[Counts]:
        """Units by design, then class."""
        old = [range(len(each.existing) + 1) for each in self.classes if each.existing]
        return [(*kept, *built) for kept in product(*old) for built in self._built]

    @cached_property
    def units(self) -> Floats:
        """`held` as an array."""
        return np.array(self.held, float)

    @cached_property
    def counts(self) -> list[Counts]:
        """Units by design, then size."""
        sizes = np.eye(len(self.station.sizes))[[each.size for each in self.classes]]
        return list(map(tuple, (self.units @ sizes).astype(int).tolist()))

    @cached_property
    def tables(self) -> list[OutageTable]:
        """Each design's capacity outage table."""
        return [outage_table(groups_of(self.station, n, self.station.reliability)) for n in self.counts]

    @cached_property
    def commitments_by_design(self) -> list[Commitments]:
        return [commitments_of(self.station, counts, self.station.reliability) for counts in self.counts]

    @cached_property
    def commitments(self) -> Commitments:
        """Those of all designs, end to end."""
        parts, fields = (
            self.commitments_by_design,
            ("start_cost", "down_chance", "min_output_mw", "max_output_mw"),
        )
        running = [units for part in parts for units in part.running]
        return Commitments(running, *(np.concatenate([getattr(p, name) for p in parts]) for name in fields))

    @cached_property
    def edges(self) -> Indices:
        """Where each design's commitments begin, and where the last one's end."""
        return np.cumsum([0, *(len(part.running) for part in self.commitments_by_design)])

    @cached_property
    def design_of(self) -> Indices:
        """By commitment."""
        return np.repeat(np.arange(self.number), np.diff(self.edges))

    @cached_property
    def new(self) -> Floats:
        """By [design, measure]: new units, and new MW."""
        sizes = self.station.sizes
        measures = [(0, 0) if each.existing else (1, sizes[each.size].size_mw) for each in self.classes]
        return np.asarray(self.units @ np.reshape(measures, (-1, 2)))

    @cached_property
    def exclusion_cost(self) -> Floats:
        """By [year, design]: infinite above `max_new`, or with an existing unit gone in the first year."""
        allowed = np.all(self.new <= self._max_new[:, None], axis=2)
        allowed[0] &= (self.units >= [len(each.existing) for each in self.classes]).all(axis=1)
        return np.where(allowed, 0.0, np.inf)

    def enumerate_commitments(self, control: Control) -> bool:
        """Work out each design's commitments, which can take long. Says whether there was time."""
        return all(
            not control.stopped and commitments_of(self.station, counts, self.station.reliability)
            for counts in self.counts
        )

    def design_in(self, plan: Plan, y: int) -> int:
        """The design that the plan gives the station in that year."""
        serving = [u for u in plan if u.station == self.k and u.first_year <= y < u.end_year]
        return self.held.index(
            tuple(
                sum(u.size == each.size and u.existing in (each.existing or [None]) for u in serving)
                for each in self.classes
            )
        )

    def _classes(self, by_age: bool) -> list[UnitClass]:
        alike = defaultdict(list)
        for at, unit in enumerate(self.case.existing):
            if unit.station == self.k:
                alike[unit.size, by_age * min(unit.last_year, len(self.case.years) - 1)].append(at)
        old = [UnitClass(self.k, size, tuple(units)) for (size, _), units in alike.items()]
        return old + [
            UnitClass(self.k, s) for s in range(len(self.station.sizes)) if self.station.max_new_units
        ]


def can_enumerate(stations: list[Designs]) -> bool:
    """Whether every station's designs are few enough to have all been counted."""
    return all(designs.number <= MAX_DESIGNS for designs in stations)


def _counts_within(max_units: int, max_mw: float, sizes_mw: list[float]) -> Iterator[Counts]:
    if not sizes_mw:
        yield ()
        return
    for count in range(int(min(max_units, max_mw / sizes_mw[0])) + 1):
        rests = _counts_within(max_units - count, max_mw - count * sizes_mw[0], sizes_mw[1:])
        yield from ((count, *rest) for rest in rests)
