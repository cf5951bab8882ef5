"""The Constraints table: limits on sums of energy, fuel, emissions, starts, hours, output or machines on."""

import math
from dataclasses import dataclass, field

import numpy as np

from meritbook.problems.schedule.case import Case, Constraint
from meritbook.problems.schedule.case.constraints import IN_EACH_PERIOD, OUTSIDE
from meritbook.problems.schedule.model.groups import Group, Term, sum_of
from meritbook.problems.schedule.model.markets import Trades
from meritbook.problems.schedule.model.storage import StoreVariables
from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Indices
from meritbook.solver.model import weighted


@dataclass
class Sums:
    """One constraint in the model."""

    terms: list[list[Term]]  # by period: what it adds up
    rows: list[tuple[int, int, Indices]] = field(default_factory=list)  # row, 1 for Max or -1, and periods


def add(system: System, stores: list[StoreVariables], trades: Trades) -> list[Sums]:
    """Min - shortfall <= sum over each block <= Max + excess, costing Penalty x (shortfall + excess)"""
    case, made = system.case, []
    for index, constraint in enumerate(case.constraints):
        sums = Sums(_terms(system, index, stores, trades))
        for periods in constraint.blocks:
            _add_limits(system, constraint, index, sums, periods)
        for period in np.flatnonzero(constraint.value).tolist():
            value = float(constraint.value[period])
            system.model.add_cost(weighted((variable, value * each) for variable, each in sums.terms[period]))
        made.append(sums)
    _add_one_direction(system, trades)
    return made


def _terms(system: System, index: int, stores: list[StoreVariables], trades: Trades) -> list[list[Term]]:
    case = system.case
    constraint, groups = case.constraints[index], [g for g in system.groups if index in g.unit.counted_in]
    others = [
        (its.discharge, its.charge)
        for s, its in zip(case.stores, stores, strict=True)
        if index in s.counted_in
    ]
    others += [
        (bought, sold)
        for m, bought, sold in zip(case.markets, trades.bought, trades.sold, strict=True)
        if index in m.counted_in
    ]
    terms: list[list[Term]] = [[] for _ in range(case.periods)]
    for period in np.flatnonzero((constraint.block != OUTSIDE) | (constraint.value != 0)).tolist():
        hours = float(case.horizon.duration_h[period])
        terms[period] = [
            term for group in groups for term in _of_group(group, constraint.measure, period, hours)
        ]
        for given, taken in others:
            is_net = constraint.measure == "output"
            terms[period] += (
                [(given[period], 1.0), (taken[period], -1.0)] if is_net else [(given[period], hours)]
            )
    return terms


def _of_group(group: Group, measure: str, period: int, hours: float) -> list[Term]:
    unit, on = group.unit, group.on[period]
    if measure == "starts":
        return sum_of(group.starts, [period])
    if measure in ("hours", "running"):
        return [(on, unit.stands_for * (hours if measure == "hours" else 1.0))]
    if measure != "fuel":
        return group.output(
            period, {"output": 1.0, "energy": hours, "emissions": hours * unit.emissions}[measure]
        )
    if not unit.heat:
        return []
    (low_mw, low_gj), (high_mw, high_gj) = unit.heat[0], unit.heat[-1]
    slope = (high_gj - low_gj) / (high_mw - low_mw) if high_mw > low_mw else low_gj / (low_mw or 1)
    return [
        (on, hours * max(0.0, low_gj + slope * (unit.min_mw - low_mw))),
        *group.above(period, hours * slope),
    ]


def _add_limits(system: System, constraint: Constraint, index: int, sums: Sums, periods: Indices) -> None:
    model, first = system.model, int(periods[0])
    total, of = (
        [term for period in periods for term in sums.terms[period]],
        (constraint.name, index + 1, first + 1),
    )
    hours = float(system.case.horizon.duration_h[first]) if constraint.measure in IN_EACH_PERIOD else 1.0
    for limit, side, word in zip(constraint.limits(periods), (-1, 1), ("min", "max"), strict=True):
        if math.isinf(limit):
            continue
        missed = []
        if constraint.penalty is not None:
            missed = [(model.variable(name=(f"missed_{word}", *of)), -side)]
            model.add_cost(weighted([(missed[0][0], constraint.penalty * hours)]))
        require = model.at_most if side > 0 else model.at_least
        row = require([*total, *missed], limit, name=(f"constraint_{word}", *of))
        sums.rows.append((row, side, periods))
        system.priced_rows.append(row)


def _add_one_direction(system: System, trades: Trades) -> None:
    """bought <= ample x buying, and sold <= ample x (1 - buying), or a purchase sold back would meet a Min"""
    case, model = system.case, system.model
    for market, bought, sold in zip(case.markets, trades.bought, trades.sold, strict=True):
        rules = [each for at in market.counted_in if (each := case.constraints[at]).measure == "energy"]
        rewarded = [(each.value < 0) | ((each.low > 0) & (each.block != OUTSIDE)) for each in rules]
        if not np.any(rewarded) or not market.buy_mw or not market.sell_mw:
            continue
        ample_mw = _ample_mw(case)
        buy_mw, sell_mw = min(market.buy_mw, ample_mw), min(market.sell_mw, ample_mw)
        for period in np.flatnonzero(np.any(rewarded, axis=0)).tolist():
            of = (market.name, period + 1)
            buying = model.binary(name=("buying", *of))
            model.at_most([(bought[period], 1), (buying, -buy_mw)], name=("buy_limit", *of))
            model.at_most([(sold[period], 1), (buying, sell_mw)], sell_mw, name=("sell_limit", *of))
            system.directions.append(buying)


def _ample_mw(case: Case) -> float:
    """More than any market has reason to trade in one period."""
    sizes = [float(abs(case.load_mw).sum(axis=0).max()), *(unit.count * unit.max_mw for unit in case.units)]
    sizes += [store.charge_mw + store.discharge_mw for store in case.stores]
    sizes += [line.limit_mw + line.limit_back_mw for line in case.lines]
    sizes += [mw for market in case.markets for mw in (market.buy_mw, market.sell_mw) if mw < math.inf]
    shortest_h = min(1.0, float(case.horizon.duration_h.min()))
    owed = {at for market in case.markets for at in market.counted_in}
    return sum(sizes) + sum(max(0.0, float(case.constraints[at].low.max())) / shortest_h for at in owed)
