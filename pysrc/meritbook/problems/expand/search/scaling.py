"""The case in units of power and money that suit the solver, whose tolerances are absolute.

Everything in `search` and `model` may take the peak load to be between 30 and 30,000.
"""

import math
from dataclasses import dataclass, replace
from statistics import median_low

from meritbook.problems.common.calendar import HOURS_A_YEAR
from meritbook.problems.common.per_unit import base, per_unit, per_unit_array
from meritbook.problems.expand.case import SIZE_COSTS, Case, Operation, Size, Station, Year

_MIN_PEAK, _MIN_COST = 30.0, 1e7


@dataclass(frozen=True)
class Bases:
    """How many of the analyst's MW, and how much of their money, count as 1."""

    mw: float = 1.0
    money: float = 1.0

    @classmethod
    def of(cls, case: Case) -> "Bases":
        """From the peak load and a middling cost of serving it, which one prohibitive cost cannot sway."""
        peak_mw = case.peak_mw or min(station.sizes[0].size_mw for station in case.stations)
        return cls(base(peak_mw, _MIN_PEAK), base(_typical_cost(case, peak_mw), _MIN_COST))

    def scaled(self, case: Case) -> Case:
        """The same problem, per unit. Its plans are the case's own."""
        # Under `system` all sizes that cover every load and margin alone are alike, so none need be huge.
        enough_mw = 2 * (1 + (case.reserve_margin or 0)) * max(per_unit(case.peak_mw, self.mw), _MIN_PEAK)
        cap_mw = 10.0 ** math.ceil(math.log10(enough_mw)) if case.mode == "system" else math.inf
        return replace(
            case,
            stations=tuple(self._station(station, cap_mw) for station in case.stations),
            years=tuple(map(self._year, case.years)),
            unmet_penalty=per_unit(case.unmet_penalty, self.money / self.mw),
            downtime_penalty=per_unit(case.downtime_penalty, self.money),
        )

    def in_mw(self, operation: Operation) -> Operation:
        """A per-unit operation in the analyst's MW."""
        return [
            [[run._replace(output_mw=run.output_mw * self.mw) for run in season] for season in year]
            for year in operation
        ]

    def _station(self, station: Station, cap_mw: float) -> Station:
        sizes = tuple(self._size(size, cap_mw) for size in station.sizes)
        return replace(station, sizes=sizes, fuel_cost=per_unit(station.fuel_cost, self.money / self.mw))

    def _size(self, size: Size, cap_mw: float) -> Size:
        costs = {key: per_unit(getattr(size, key), self.money) for key in SIZE_COSTS}
        return Size(min(per_unit(size.size_mw, self.mw), cap_mw), **costs, label=size.label)

    def _year(self, year: Year) -> Year:
        load_mw, curve_mw = (per_unit_array(mw, self.mw) for mw in (year.load_mw, year.curve_mw))
        return replace(year, load_mw=load_mw, curve_mw=curve_mw)


def _typical_cost(case: Case, peak_mw: float) -> float:
    energy_mwh = peak_mw * HOURS_A_YEAR
    main = [station.fuel_cost * energy_mwh for station in case.stations]
    other = [case.unmet_penalty * energy_mwh, case.downtime_penalty * HOURS_A_YEAR]
    for size in {size for station in case.stations for size in station.sizes}:
        units = max(1.0, peak_mw / size.size_mw)
        main += [units * size.install_cost, units * size.fixed_cost, units * size.extension_cost]
        other += [units * size.start_cost, units * size.decommission_cost]
    return median_low([cost for cost in main if cost] or [cost for cost in other if cost] or [0.0])
