"""What each unit gives, and what that costs and earns.

After the joint model (3) of Pagès, Nabona and Ferrer. Their energy x[j,t] is h[t] output[j,t] here, where
period t lasts h[t] hours, so that output is in average MW. Unit j has Max c[j] and Availability a[j].
"""

import numpy as np

from meritbook.problems.maintain.case import Case, Objective
from meritbook.problems.maintain.model.outages import Outage
from meritbook.problems.maintain.model.squares import Squares
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Variable

Outputs = list[list[Variable]]  # by unit, then period


def max_output_mw(case: Case) -> Floats:
    """What each unit has available, up to the highest average load. More would only be a larger big M."""
    return np.array([unit.available_mw for unit in case.units], float).clip(max=case.periods.mean_mw.max())


def generation(model: Model, case: Case, index: int, outage: Outage | None, high_mw: float) -> list[Variable]:
    """0 <= output[j,t] <= c[j] a[j] (1 - out[j,t])"""
    name, periods = case.units[index].name, range(1, len(case.periods) + 1)
    output = [model.variable(0, high_mw, name=("output", name, period)) for period in periods]
    if outage:
        for period, mw, out in zip(periods, output, outage.out, strict=True):
            model.at_most([(mw, 1), (out, high_mw)], high_mw, name=("in_service", name, period))
    return output


def variable_cost(model: Model, case: Case, index: int, output: list[Variable], scale: float) -> None:
    """objective += sum_t Variable cost[j] x[j,t]"""
    for mw, hours in zip(output, case.periods.duration_h.tolist(), strict=True):
        model.objective.addterm(mw, case.units[index].variable_cost * hours / scale)


def market_revenue(
    model: Model,
    case: Case,
    index: int,
    output: list[Variable],
    outage: Outage | None,
    squares: Squares,
    scale: float,
) -> None:
    """objective -= sum_t (Price at peak[t] x[j,t] + slope[t] x[j,t]^2 / (2 c[j])), for `profit`"""
    unit, periods = case.units[index], case.periods
    if case.objective is not Objective.PROFIT or not unit.max_mw:
        return
    for period, (mw, hours) in enumerate(zip(output, periods.duration_h.tolist(), strict=True)):
        model.objective.addterm(mw, -periods.price_at_peak[period] * hours / scale)
        weight = -periods.price_slope[period] * hours**2 / (2 * unit.max_mw)
        out = outage.out[period] if outage else None
        squares.add(weight / scale, mw, mw.upBound, out, ("output", unit.name, period + 1))


def energy_balance(model: Model, case: Case, outputs: Outputs) -> list[int]:
    """sum_j x[j,t] = Energy[t]"""
    return [
        model.equal([(output[period], 1) for output in outputs], mean_mw, name=("balance", period + 1))
        for period, mean_mw in enumerate(case.periods.mean_mw.tolist())
    ]


def bonuses(model: Model, case: Case, outputs: Outputs, scale: float) -> list[int]:
    """paid[j] <= sum_t x[j,t], and paid[j] <= Bonus limit[j]

    objective -= sum_j Bonus[j] paid[j]
    """
    weights, rows = case.periods.duration_h / scale, []
    for unit, output in zip(case.units, outputs, strict=True):
        if unit.bonus:
            high = min(unit.bonus_limit_mwh / scale, output[0].upBound * weights.sum())
            paid = model.variable(0, high, name=("bonus_energy", unit.name))
            model.objective.addterm(paid, -unit.bonus)
            terms = [(paid, -1), *zip(output, weights, strict=True)]
            rows.append(model.at_least(terms, name=("bonus", unit.name)))
    return rows
