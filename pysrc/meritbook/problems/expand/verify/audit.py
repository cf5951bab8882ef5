"""A whole plan checked and costed from the case alone."""

import math
from collections.abc import Sequence
from functools import cached_property

from meritbook.problems.expand.case import Case, Counts, Operation, Plan, Running, Year
from meritbook.problems.expand.verify.investment import actions_of, investment_faults, ownership_costs
from meritbook.problems.expand.verify.outages import States, failure_states
from meritbook.problems.expand.verify.seasons import ROUNDING, station_season, system_seasons, units_at


def breaks_reserve_margin(case: Case, year: Year, capacity_mw: float) -> bool:
    """Whether capacity is below (1 + margin) x the year's highest load."""
    margin = case.reserve_margin
    return margin is not None and capacity_mw < (1 + margin) * year.curve_mw.max() * (1 - ROUNDING)


def breaks_lole_limit(case: Case, lole_h: float) -> bool:
    """Whether a year's expected hours of lost load are more than the case allows."""
    return case.lole_limit_h is not None and lole_h > case.lole_limit_h * (1 + 1e-9)


def fleet_states(case: Case, fleet: Sequence[Counts], peak_mw: float) -> States:
    """The whole fleet's failure states. Its units fail here whatever the mode."""
    stations = zip(case.stations, fleet, strict=True)
    return failure_states([a for s, counts in stations for a in units_at(s, counts, s.reliability)], peak_mw)


def yearly_risk(year: Year, states: States) -> tuple[float, float]:
    """LOLE in hours, and EENS in MWh."""
    lost, unserved_mw = states.loss(year.curve_mw)
    return float(lost @ year.curve_hours), float(unserved_mw @ year.curve_hours)


class YearAudit:
    """One year of a plan: what its fleet gives, risks and costs to run. `runs` is empty under `system`."""

    def __init__(self, case: Case, plan: Plan, at: int, runs: list[list[Running]]) -> None:
        self._case, self._year = case, (year := case.years[at])
        counts, self.capacity_mw = [[0] * len(station.sizes) for station in case.stations], 0.0
        for unit in plan:
            if unit.first_year <= at < unit.end_year:
                counts[unit.station][unit.size] += 1
                self.capacity_mw += case.stations[unit.station].sizes[unit.size].size_mw
        self._fleet = [tuple(each) for each in counts]
        self._risk: tuple[float, float] | None = None  # left until asked for: most candidates never are
        if case.mode == "system":
            self.seasons, states = system_seasons(case, year, self._fleet)
            self._risk = yearly_risk(year, states)
        else:
            loads = zip(year.load_mw.tolist(), runs, strict=True)
            self.seasons = [station_season(case, load_mw, self._fleet, run) for load_mw, run in loads]
        self.unmet_mwh = float(year.hours @ [season.unmet_mw for season in self.seasons])
        self.running_costs = {kind: year.weight * cost for kind, cost in self._running_costs().items()}

    @property
    def lole_h(self) -> float:
        return self._fleet_risk()[0]

    @property
    def eens_mwh(self) -> float:
        return self._fleet_risk()[1]

    @property
    def shortfalls(self) -> list[str]:
        """A sentence for a breach of the reserve margin, and one for the lole limit."""
        case, year, found = self._case, self._year, []
        if breaks_reserve_margin(case, year, self.capacity_mw):
            needed_mw = (1 + (case.reserve_margin or 0)) * year.curve_mw.max()
            decimals = max(1, 3 - math.floor(math.log10(needed_mw)))
            found.append(
                f"Year {year.label} has {self.capacity_mw:,.{decimals}f} MW, and the reserve margin needs "
                f"{needed_mw:,.{decimals}f} MW."
            )
        if case.lole_limit_h is not None and breaks_lole_limit(case, self.lole_h):
            found.append(
                f"Year {year.label} has a LOLE of {self.lole_h:,.4g} hours, above the lole limit of "
                f"{case.lole_limit_h:g}."
            )
        return found

    def _fleet_risk(self) -> tuple[float, float]:
        if self._risk is None:
            states = fleet_states(self._case, self._fleet, self._year.curve_mw.max())
            self._risk = yearly_risk(self._year, states)
        return self._risk

    def _running_costs(self) -> dict[str, float]:
        case, hours, seasons = self._case, self._year.hours, self.seasons
        output_mwh = hours @ [season.output_mw for season in seasons]
        return {
            "start": sum(season.start_cost for season in seasons),
            "fuel": float(output_mwh @ [station.fuel_cost for station in case.stations]),
            "downtime": case.downtime_penalty * float(hours @ [season.stations_down for season in seasons]),
            "unmet": case.unmet_penalty * self.unmet_mwh,
        }


class Audit:
    """`shortfalls` are breaches of the reserve margin or lole limit, and `faults` of any other rule."""

    def __init__(self, case: Case, plan: Plan, operation: Operation) -> None:
        self.case, self.plan, self.operation = case, plan, operation
        self.years = [
            YearAudit(case, plan, at, operation[at] if operation else []) for at in range(len(case.years))
        ]
        self.faults = list(investment_faults(case, plan))
        self.faults += [fault for year in self.years for season in year.seasons for fault in season.faults]
        self.actions = sorted(
            (a for unit in plan for a in actions_of(case, unit)), key=lambda a: (a.year, a.unit[:2])
        )
        # Discounted, by kind.
        years = zip(ownership_costs(case, plan), self.years, strict=True)
        self.yearly_costs = [owning | year.running_costs for owning, year in years]
        self.costs = {kind: sum(year[kind] for year in self.yearly_costs) for kind in self.yearly_costs[0]}
        self.cost = sum(self.costs.values())

    @property
    def unmet_mwh(self) -> float:
        return sum(year.unmet_mwh for year in self.years)

    @property
    def availability(self) -> float:
        """The seasons' availability, as a mean over all hours."""
        hours = [hours for year in self.case.years for hours in year.hours.tolist()]
        seasons = (season for year in self.years for season in year.seasons)
        return float(
            sum(h * season.availability for h, season in zip(hours, seasons, strict=True)) / sum(hours)
        )

    @cached_property
    def shortfalls(self) -> list[str]:
        return [sentence for year in self.years for sentence in year.shortfalls]
