"""What a finished run knows, by either method."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meritbook.problems.adequacy.case import Case
from meritbook.problems.adequacy.model.tally import INDICES, Estimate, Tally
from meritbook.problems.common import calendar
from meritbook.problems.common.per_unit import DIGITS, per_unit
from meritbook.problems.common.reliability.margin import Deficits
from meritbook.problems.common.reliability.outages import OutageTable
from meritbook.results.outcome import Records
from meritbook.solver.matrix import Floats

MAX_OUTAGE_ROWS = 2000
RAREST_OUTAGE_SHOWN = 1e-10
MEAN_YEAR = "mean"
Indices = dict[str, float]  # by their names in the JSON result


@dataclass(frozen=True, eq=False)
class Study:
    """The risk in each period, and the indices that follow from it."""

    case: Case
    chance: Floats  # of losing load, by period
    shortfall_mw: Floats  # expected
    firm_mw: Estimate | None  # negative when there is capacity to spare
    credit_mw: Estimate | None

    @property
    def indices(self) -> Indices:
        """Of the whole system over the whole horizon."""
        raise NotImplementedError

    def _of_years(self) -> list[Indices]:
        """Each year's, and then the mean year's."""
        raise NotImplementedError

    @cached_property
    def years(self) -> Records:
        years = self.case.years
        if not years:
            return []
        names = [(year.label, year.hours) for year in years]
        names.append((MEAN_YEAR, float(np.mean([year.hours for year in years if year.whole]))))
        return [
            {"year": label, "hours": hours, **indices}
            for (label, hours), indices in zip(names, self._of_years(), strict=True)
        ]

    @cached_property
    def by_month_and_hour(self) -> Floats:
        """Hours, LOLE and EENS, each by [month, hour of day]."""
        rates = np.ones_like(self.chance), self.chance, self.shortfall_mw
        return calendar.by_month_and_hour(self.case.horizon, *rates)

    def totals_by(self, field: str) -> Records:
        """By `month`, counted from 1, or by `hour` of the day, from 0."""
        monthly = field == "month"
        totals = self.by_month_and_hour.sum(axis=2 if monthly else 1).T.tolist()
        return [
            {field: at, "lole_h": lole_h, "eens_mwh": eens_mwh}
            for at, (hours, lole_h, eens_mwh) in enumerate(totals, start=int(monthly))
            if hours
        ]


@dataclass(frozen=True, eq=False)
class SimulatedStudy(Study):
    """Each index has a standard error beside it."""

    tally: Tally
    peak_mw: float  # that the classes of depth go by

    @cached_property
    def indices(self) -> Indices:
        return self._of_scope(0)

    @cached_property
    def zones(self) -> Records:
        return [{"zone": zone, **self._of_scope(1 + at)} for at, zone in enumerate(self.case.zones)]

    def _of_years(self) -> list[Indices]:
        return [self._of_scope(scope) for scope in range(1 + len(self.case.zones), len(self.tally.moments))]

    def _of_scope(self, scope: int) -> Indices:
        indices = {}
        for name in INDICES:
            indices[name], indices[f"{name}_error"] = self.tally.estimate(name, scope)
        return indices


@dataclass(frozen=True, eq=False)
class ExactStudy(Study):
    """By convolution."""

    deficits: Deficits
    table: OutageTable  # with every unit at the most it ever gives

    @cached_property
    def indices(self) -> Indices:
        return self._within(slice(0, len(self.chance)))

    def _of_years(self) -> list[Indices]:
        each = [self._within(year.periods) for year in self.case.years]
        whole = [own for own, year in zip(each, self.case.years, strict=True) if year.whole]
        return [*each, {name: float(np.mean([own[name] for own in whole])) for name in whole[0]}]

    def _within(self, periods: slice) -> Indices:
        hours = self.case.horizon.duration_h[periods]
        peaks = [at for at in self._daily_peaks if periods.start <= at < periods.stop]
        return {
            "lole_h": float(self.chance[periods] @ hours),
            "lole_d": float(sum(self.chance[peaks])),
            "eens_mwh": float(self.shortfall_mw[periods] @ hours),
        }

    @cached_property
    def _daily_peaks(self) -> list[int]:
        """Where a day's peak load stands twice, the riskier period counts."""
        load_mw = self.case.load_mw
        return [
            day.start + int(np.where(load_mw[day] == load_mw[day].max(), self.chance[day], -1).argmax())
            for day in calendar.days(self.case.horizon)
        ]

    @cached_property
    def outages(self) -> Records:
        """The outage table from the least capacity out. A long one is thinned; each row stays exact."""
        capacity_mw, chance = self.table.capacity_mw, self.table.chance
        whole_mw = sum(unit.units * unit.group().size_mw for unit in self.case.units)
        decimals = DIGITS - math.ceil(math.log10(whole_mw or 1.0))
        at_least = np.minimum(np.cumsum(chance), 1.0)
        likely = np.flatnonzero((at_least >= RAREST_OUTAGE_SHOWN) & (at_least - chance < 1 - 1e-10))[::-1]
        return [
            {
                "out_mw": round(whole_mw - float(capacity_mw[level]), decimals) + 0.0,
                "available_mw": per_unit(float(capacity_mw[level]), 1),
                "chance": float(chance[level]),
                "chance_at_least": float(at_least[level]),
            }
            for level in likely[:: -(-len(likely) // MAX_OUTAGE_ROWS)]
        ]
