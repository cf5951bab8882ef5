"""What stored energy and the limits that span windows are worth to the system as a whole."""

from dataclasses import dataclass, replace

import numpy as np

from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.case.constraints import COUNTS
from meritbook.problems.schedule.model.formulation import Formulation
from meritbook.problems.schedule.rolling_horizon.relaxation import (
    Relaxation,
    load_blocks,
    marginal_costs,
)
from meritbook.problems.schedule.search.optimise import Schedule
from meritbook.problems.schedule.search.prices import dispatch_problem
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Floats

MAX_UNIT_STEPS = 40_000
TOKEN_VALUE = 1e-3  # of the cheapest running cost that is not zero


@dataclass(frozen=True, eq=False)
class WaterValues:
    """What one more MWh, or tonne, would save with the commitment kept."""

    stored: Floats  # by store and period
    energy_limit: Floats  # by unit
    emission_limit: float
    constraint: Floats  # by constraint and period; below zero where a Min binds

    @classmethod
    def of_duals(cls, formulation: Formulation, duals: Floats, base_price: float) -> "WaterValues":
        """From the duals of a per-unit dispatch."""
        case, values = formulation.case, -base_price * duals
        stored = np.array([values[store.level_rows] for store in formulation.stores])
        by_unit = np.zeros(len(case.units))
        for group in formulation.groups:
            if group.energy_row is not None:
                by_unit[group.unit_indices] = values[group.energy_row]
        by_constraint = np.zeros((len(case.constraints), case.periods))
        for by_period, sums in zip(by_constraint, formulation.sums, strict=True):
            for row, _, periods in sums.rows:
                by_period[periods] += values[row]
        per_tonne = float(values[formulation.emission_rows].sum())
        return cls(stored.reshape(-1, case.periods), by_unit, per_tonne, by_constraint)

    def in_place_of_limits(self, case: Case) -> Case:
        """The case with a charge for each use of a limit that spans periods, and no such limit."""
        units = (replace(unit, energy_limits_mwh=(np.inf,) * unit.count) for unit in case.units)
        constraints = (
            each.lifted()
            if each.measure in COUNTS
            else replace(each.lifted(), value=value)
            if each.spans_periods
            else each
            for each, value in zip(case.constraints, self.constraint, strict=True)
        )
        unlimited = replace(case, units=tuple(units), constraints=tuple(constraints), emission_limit_t=None)
        return _charged(unlimited, self.energy_limit.tolist(), self.emission_limit)


def exact_values(schedule: Schedule, control: Control) -> WaterValues | None:
    """From the dispatch of the whole horizon. None if its linear programme could not be solved."""
    dispatch = dispatch_problem(schedule, control)
    if (found := Engine(dispatch.matrix, relaxed=True).solve(control).duals) is None:
        return None
    duals = np.zeros(max(len(schedule.matrix.rows), dispatch.rows.max(initial=0) + 1))
    duals[dispatch.rows] = found
    return WaterValues.of_duals(schedule.formulation, duals, schedule.case.base.price)


def estimated_values(committed: Case, plan: Plan, control: Control) -> WaterValues:
    """From a dispatch of load blocks, for a case that is too large to dispatch period by period."""
    costly = np.repeat(
        [committed.cost_at_max(u) > 0 for u in committed.units], [u.count for u in committed.units]
    ).astype(bool)
    net_load_mw = committed.load_mw.sum(axis=0) - plan.output_mw[~costly].sum(axis=0)
    if committed.is_merchant:
        net_load_mw = committed.markets[0].price
    steps = load_blocks(committed, net_load_mw, MAX_UNIT_STEPS)
    solved = Relaxation.of(committed, steps, control, marginal_costs)
    values = WaterValues.of_duals(solved.formulation, solved.duals, committed.base.price)
    return replace(values, stored=values.stored[:, steps], constraint=values.constraint[:, steps])


def with_token_values(span: Case) -> Case:
    """A span that does not end the horizon, with a token value on all that it leaves to later ones.

    Where plans tie, it then keeps its water and its limits, and runs a free unit instead.
    """
    costs = [cost for unit in span.units if (cost := abs(span.cost_at_max(unit)))]
    token = TOKEN_VALUE * min(costs, default=span.base.price)
    heaviest = max((unit.emissions for unit in span.units), default=0.0)
    stores = (replace(store, water_value=token) for store in span.stores)
    constraints = (
        replace(
            each, value=token * ((each.block == each.block[-1]) & (each.length > 1) & (each.high < np.inf))
        )
        if each.measure == "energy"
        else each
        for each in span.constraints
    )
    return _charged(
        replace(span, stores=tuple(stores), constraints=tuple(constraints)),
        [token * any(limit < np.inf for limit in unit.energy_limits_mwh) for unit in span.units],
        token / heaviest if span.emission_limit_t is not None and heaviest > 0 else 0.0,
    )


def _charged(case: Case, per_mwh: list[float], per_tonne: float) -> Case:
    units = (
        replace(unit, variable_cost=unit.variable_cost + more)
        for unit, more in zip(case.units, per_mwh, strict=True)
    )
    return replace(case, units=tuple(units), carbon_price=case.carbon_price + per_tonne)
