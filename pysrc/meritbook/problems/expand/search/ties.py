"""Among plans of one cost, the one that a planner would choose: nothing done, or done early, for no gain."""

import math
from collections.abc import Iterator

import numpy as np

from meritbook.problems.expand.case import Case, Operation, Plan, Running, Unit, Year
from meritbook.problems.expand.model.commitment import Commitments, fleet_commitments
from meritbook.problems.expand.search.operation import economic_dispatch, output_limits, runs_of
from meritbook.problems.expand.search.state import Search
from meritbook.problems.expand.verify.audit import Audit, YearAudit
from meritbook.problems.expand.verify.investment import ownership_costs

TIE = 1e-9  # of a cost, or of a load


def fewest_actions(search: Search, audit: Audit) -> Audit:
    """The plan without the builds, extensions and closures that gain nothing, and with builds put off."""
    case, units = search.case, [[unit] for unit in audit.plan]
    control = search.finishing()
    # New units first: where either would do, the unit that is there already stays.
    for at, _ in sorted(
        enumerate(audit.plan), key=lambda each: (each[1].existing is not None, -each[1].first_year)
    ):
        while units[at] and not control.stopped:
            others = tuple(unit for other, held in enumerate(units) if other != at for unit in held)
            was = units[at][0]
            tied = (now for now in _lesser_actions(case, was) if _ties(search, audit, others, was, now))
            if (instead := next(tied, None)) is None:
                break
            units[at] = list(instead)
    return search.offer(tuple(unit for held in units for unit in held))


def fewest_running(case: Case, audit: Audit) -> Operation:
    """The operation with units that gain nothing by running left as backup, and no load shed for no gain."""
    operation = []
    for y, (year, seasons) in enumerate(zip(case.years, audit.operation, strict=False)):
        stations = fleet_commitments(case, case.fleet(audit.plan, y))
        operation.append([_recommit(case, year, n, stations, runs) for n, runs in enumerate(seasons)])
    return operation


def _lesser_actions(case: Case, unit: Unit) -> Iterator[Plan]:
    """What could stand in the unit's place, with less done or done later. The least comes first."""
    horizon = len(case.years)
    if unit.existing is None:
        yield ()
        if unit.first_year + 1 < horizon:
            yield (case.new_unit(unit.station, unit.size, unit.first_year + 1),)
    elif unit.end_year != (expiry := min(horizon, case.existing[unit.existing].last_year + 1)):
        yield (unit._replace(end_year=expiry),)


def _ties(search: Search, best: Audit, others: Plan, was: Unit, now: Plan) -> bool:
    """Whether the change costs the same to own, and no year then costs more to run or lacks more capacity."""
    case, plan = search.case, (*others, *now)
    owning = [sum(sum(year.values()) for year in ownership_costs(case, units)) for units in ((was,), now)]
    if not math.isclose(*owning, rel_tol=TIE):
        return False
    for y, (year, before) in enumerate(zip(case.years, best.years, strict=True)):
        if case.fleet((was,), y) == case.fleet(now, y):
            continue
        allowed = sum(before.running_costs.values()) * (1 + TIE)
        least_cost, least_unmet_mwh = _at_mean_capacity(case, plan, y)
        if least_cost > allowed or least_unmet_mwh > before.unmet_mwh + TIE * (year.hours @ year.load_mw):
            return False
        runs, _ = search.operated(plan, [y]).get(y, ([], 0.0))
        after = YearAudit(case, plan, y, runs)
        if after.shortfalls or sum(after.running_costs.values()) > allowed:
            return False
    return True


def _at_mean_capacity(case: Case, plan: Plan, y: int) -> tuple[float, float]:
    """Quick lower bounds on a year's running cost and unmet MWh."""
    year, limits = case.years[y], np.zeros((2, len(case.stations)))
    for k, (station, counts) in enumerate(zip(case.stations, case.fleet(plan, y), strict=True)):
        limits[1, k] = case.working_chance(station) * station.capacity_mw(counts)
    output_mwh = year.hours @ [economic_dispatch(case, limits, load_mw) for load_mw in year.load_mw]
    unmet_mwh = year.hours @ np.maximum(year.load_mw - limits[1].sum(), 0.0)
    shed_mwh = year.hours @ year.load_mw - output_mwh.sum()
    fuel = output_mwh @ [station.fuel_cost for station in case.stations]
    shed_mwh *= shed_mwh > TIE * output_mwh.sum()
    return float(year.weight * (fuel + case.unmet_penalty * shed_mwh)), float(unmet_mwh)


def _recommit(
    case: Case, year: Year, n: int, stations: list[Commitments], runs: list[Running]
) -> list[Running]:
    """Change one station at a time, to the least unmet load and then the least running MW at no more cost."""
    hours, load_mw = float(year.hours[n]), float(year.load_mw[n])
    chosen = [each.running.index(run.units) for each, run in zip(stations, runs, strict=True)]
    fuel = np.array([station.fuel_cost for station in case.stations])
    for k in reversed(case.merit_order):
        own, present = stations[k], chosen[k]
        limits = np.repeat(output_limits(stations, chosen)[:, None], len(own.running), axis=1)
        limits[:, :, k] = own.min_output_mw, own.max_output_mw
        output_mw = economic_dispatch(case, limits, load_mw)
        unmet_mw = load_mw - output_mw.sum(axis=1)
        unmet_mw[unmet_mw < 1e-12 * load_mw] = 0.0
        hourly = output_mw @ fuel + case.unmet_penalty * unmet_mw + case.downtime_penalty * own.down_chance
        costs = own.start_cost + hours * hourly
        unmet_mw[costs > costs[present] * (1 + TIE)] = np.inf
        chosen[k] = int(np.argmax(unmet_mw <= unmet_mw.min() + 1e-12 * load_mw))
    return runs_of(case, stations, chosen, load_mw)
