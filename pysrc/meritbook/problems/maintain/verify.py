"""Every rule checked in plain arithmetic, and the plan's true objective. Shares no code with the model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meritbook.problems.maintain.case import Case, Limit, Measure, Objective, Plan
from meritbook.solver.matrix import Floats, Mask
from meritbook.words import figure, listing

TOLERANCE = 1e-6  # relative
ROUNDING = 1e-8  # a limit this close to its bound is on it, and pays no penalty
NEAR_ZERO = 0.01  # of the system's size: no solver gives an exact zero, so a smaller figure is held to this


@dataclass(frozen=True, eq=False)
class Use:
    """A limit's measure over each of its spans. A share of no energy is NaN."""

    values: Floats
    slack: Floats  # to the nearer of Min and Max; below zero where it is missed
    penalty: float
    broken: Mask  # where a hard limit is missed by more than the tolerance


@dataclass(frozen=True, eq=False)
class Audit:
    """The rules that a plan breaks, its true objective, and the figures behind both."""

    breaches: list[str]
    objective: float
    out: Mask  # by unit and period
    capacity_mw: Floats  # by period, as is crew
    crew: Floats
    revenue: Floats  # by unit, as are the next three; NaN without prices
    fuel_cost: Floats
    bonus: Floats
    emissions_t: Floats
    uses: list[Use]

    @property
    def penalties(self) -> float:
        return float(sum(use.penalty for use in self.uses))


def audit(case: Case, plan: Plan) -> Audit:
    """Check a plan against every rule of its case, and cost it."""
    units, periods = case.units, case.periods
    out, crew = _outages(case, plan)
    max_mw = np.array([unit.max_mw for unit in units])
    capacity_mw, year_mwh = max_mw @ ~out, plan.energy_mwh.sum(axis=1)
    running_h = plan.energy_mwh / np.where(max_mw > 0, max_mw, 1)[:, None]
    revenue = (plan.energy_mwh * (periods.price_at_peak + periods.price_slope * running_h / 2)).sum(axis=1)
    fuel_cost = year_mwh * [unit.variable_cost for unit in units]
    bonus = np.minimum(year_mwh, [unit.bonus_limit_mwh for unit in units]) * [unit.bonus for unit in units]
    uses = [_use(case, limit, plan, out) for limit in case.limits]
    penalties = sum(use.penalty for use in uses)
    objective = {
        Objective.PROFIT: revenue.sum() - fuel_cost.sum() + bonus.sum() - penalties,
        Objective.COST: fuel_cost.sum() - bonus.sum() + penalties,
        Objective.LEVEL_RESERVE: ((capacity_mw - periods.peak_mw) ** 2).sum() + penalties,
    }[case.objective]
    breaches = [
        *_outage_breaches(case, plan),
        *_period_breaches(case, out, capacity_mw, crew),
        *(_energy_breaches(case, plan, out) if case.generates else ()),
        *_limit_breaches(case, out, uses),
    ]
    emissions_t = year_mwh * [unit.emissions for unit in units]
    return Audit(
        breaches, float(objective), out, capacity_mw, crew, revenue, fuel_cost, bonus, emissions_t, uses
    )


def _outages(case: Case, plan: Plan) -> tuple[Mask, Floats]:
    periods = len(case.periods)
    out, crew = np.zeros((len(case.units), periods), bool), np.zeros(periods)
    for index, first in plan.firsts.items():
        for period, at_work in enumerate(case.units[index].crew, start=first):
            if 0 <= period < periods:
                out[index, period] = True
                crew[period] += at_work
    return out, crew


def _use(case: Case, limit: Limit, plan: Plan, out: Mask) -> Use:
    values = np.array([_measured(case, limit, span, plan, out) for span in limit.spans])
    slack = np.minimum(values - limit.low, limit.high - values)
    size = np.fmax(np.abs(values), NEAR_ZERO * _system_size(case, limit))
    slack[np.abs(slack) <= ROUNDING * size] = 0.0
    penalty = (limit.penalty or 0.0) * float(np.abs(slack[slack < 0]).sum())
    return Use(values, slack, penalty, (slack < -TOLERANCE * size) & (limit.penalty is None))


def _system_size(case: Case, limit: Limit) -> float:
    """The load of the heaviest period, in the limit's measure."""
    units, energy_mwh = [case.units[index] for index in limit.units], float(case.periods.energy_mwh.max())
    return {
        Measure.ENERGY: energy_mwh,
        Measure.HOURS: energy_mwh / (sum(unit.max_mw for unit in units) or np.inf),
        Measure.EMISSIONS: energy_mwh * max((unit.emissions for unit in units), default=0.0),
        Measure.CAPACITY: float(case.periods.peak_mw.max()),
    }.get(limit.measure, 1.0)


def _measured(case: Case, limit: Limit, span: range, plan: Plan, out: Mask) -> float:
    chosen = list(limit.units)
    energy_mwh = plan.energy_mwh[chosen, span.start : span.stop].sum(axis=1)
    max_mw = np.array([case.units[index].max_mw for index in chosen])
    match limit.measure:
        case Measure.ENERGY:
            return float(energy_mwh.sum())
        case Measure.HOURS:
            return float(energy_mwh.sum() / max_mw.sum()) if max_mw.any() else np.nan
        case Measure.SHARE:
            demand_mwh = case.periods.energy_mwh[span.start : span.stop].sum()
            return float(energy_mwh.sum() / demand_mwh) if demand_mwh else np.nan
        case Measure.EMISSIONS:
            return float(energy_mwh @ [case.units[index].emissions for index in chosen])
        case Measure.CAPACITY:
            return float(max_mw[~out[chosen, span.start]].sum())
        case Measure.OUTAGES:
            return float(out[chosen, span.start].sum())


def _outage_breaches(case: Case, plan: Plan) -> Iterator[str]:
    for index, unit in enumerate(case.units):
        first = plan.firsts.get(index)
        if first is None:
            if unit.length:
                yield f"{unit.name} has no outage."
        elif first < 0 or first + unit.length > len(case.periods):
            yield f"{unit.name}'s outage is not inside the horizon."
        elif not unit.earliest <= first <= unit.latest:
            yield (
                f"{unit.name}'s outage begins in period {first + 1}, outside its Earliest and Latest "
                f"({unit.earliest + 1} to {unit.latest + 1})."
            )
        elif unit.given not in (None, first):
            yield f"{unit.name}'s outage is not where Plan puts it."


def _period_breaches(case: Case, out: Mask, capacity_mw: Floats, crew: Floats) -> Iterator[str]:
    for period, peak_mw in enumerate(case.periods.peak_mw):
        needed_mw, crew_limit = (1 + case.reserve_margin) * peak_mw, case.periods.crew_limit[period]
        if _above(needed_mw, capacity_mw[period], case.periods.peak_mw.max()):
            yield (
                f"Period {period + 1} has {figure(capacity_mw[period])} MW in service, and its Peak and "
                f"reserve margin need {figure(needed_mw)} MW.{_who(case, out, period)}"
            )
        if _above(crew[period], crew_limit, 1.0):
            yield (
                f"Period {period + 1} has a crew of {figure(crew[period])} at work, and its Crew limit is "
                f"{figure(crew_limit)}.{_who(case, out, period)}"
            )


def _energy_breaches(case: Case, plan: Plan, out: Mask) -> Iterator[str]:
    size = case.periods.energy_mwh.max()
    for period, (made, wanted) in enumerate(
        zip(plan.energy_mwh.sum(axis=0), case.periods.energy_mwh, strict=True)
    ):
        if _above(made, wanted, size) or _above(wanted, made, size):
            yield f"Period {period + 1} gets {figure(made)} MWh, not its Energy of {figure(wanted)} MWh."
    for unit, energy_mwh, is_out in zip(case.units, plan.energy_mwh, out, strict=True):
        high_mwh = unit.max_mw * unit.availability * case.periods.duration_h * ~is_out
        fine = (energy_mwh >= 0) & (energy_mwh <= high_mwh * (1 + TOLERANCE))
        for period in np.flatnonzero(~fine).tolist():
            yield (
                f"{unit.name} gives {figure(energy_mwh[period])} MWh in period {period + 1}, "
                f"where it can give 0 to {figure(high_mwh[period])} MWh."
            )


def _limit_breaches(case: Case, out: Mask, uses: list[Use]) -> Iterator[str]:
    for limit, use in zip(case.limits, uses, strict=True):
        for span, broken, slack in zip(limit.spans, use.broken, use.slack, strict=True):
            if broken:
                where = f" in period {span.stop}.{_who(case, out, span.start)}" if len(span) == 1 else "."
                yield f'The limit "{limit.name}" is missed by {figure(-slack, 4)}{where}'


def _who(case: Case, out: Mask, period: int) -> str:
    names = [case.units[index].name for index in np.flatnonzero(out[:, period])]
    return f" Out then: {listing(names)}." if names else ""


def _above(value: float, limit: float, system_size: float) -> bool:
    return not value <= limit + TOLERANCE * max(abs(limit), NEAR_ZERO * system_size)
