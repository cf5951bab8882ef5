"""A case brought to an ordinary size for the solver, and its results brought back."""

import math
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np

from meritbook.problems.common.per_unit import base, per_unit, per_unit_array
from meritbook.problems.maintain.case import Case, Limit, Measure, Objective, Plan
from meritbook.solver.matrix import Floats

OUTSIZED = 100  # times the highest load
_GROWS_WITH_MW = (Measure.ENERGY, Measure.EMISSIONS, Measure.CAPACITY)


@dataclass(frozen=True, eq=False)
class Scaled:
    """`case` is the user's with MW over `mw_base`, and the objective over `objective_base`."""

    case: Case
    mw_base: float
    objective_base: float
    objective_offset: float

    @classmethod
    def of(cls, case: Case) -> "Scaled":
        """The bases come from the load and the middle price, which no figure typed for no limit can move."""
        periods = case.periods
        load_mw = np.abs(np.append(periods.peak_mw, periods.mean_mw if case.generates else [])).max()
        mw, offset = base(load_mw or _middle(case.max_mw.tolist()), 30), 0.0
        if case.generates:
            objective = mw * base(_middle_price(case), 1)
        else:
            objective, (case, offset) = mw**2, _without_outsized_reserve(case, OUTSIZED * load_mw)
        return cls(_in_per_unit(case, mw, objective), mw, objective, offset)

    def objective(self, value: float) -> float:
        """An objective or a bound of `case`, in the user's terms."""
        return value * self.objective_base + self.objective_offset

    def plan(self, plan: Plan) -> Plan:
        """A plan of `case`, in the user's MWh."""
        return replace(plan, energy_mwh=plan.energy_mwh * self.mw_base)

    def shadow_prices(self, prices: list[Floats]) -> list[Floats]:
        """Shadow prices of the limits of `case`, in the user's terms."""
        return [
            price * self.objective_base / _measure_base(limit, self.mw_base)
            for limit, price in zip(self.case.limits, prices, strict=True)
        ]


def _middle(figures: list[float]) -> float:
    return median_low([abs(figure) for figure in figures if figure] or [0.0])


def _middle_price(case: Case) -> float:
    prices = [price for unit in case.units for price in (unit.variable_cost, unit.bonus)]
    if case.objective is Objective.PROFIT:
        prices += case.periods.price_at_peak.tolist()
    slopes = (case.periods.price_slope * case.periods.duration_h).tolist()
    return _middle(prices) or _middle(slopes) or _middle([limit.penalty or 0.0 for limit in case.limits])


def _measure_base(limit: Limit, mw: float) -> float:
    return mw if limit.measure in _GROWS_WITH_MW else 1.0


def _in_per_unit(case: Case, mw: float, objective: float) -> Case:
    price, periods = objective / mw, case.periods
    units = tuple(
        replace(
            unit,
            max_mw=per_unit(unit.max_mw, mw),
            variable_cost=per_unit(unit.variable_cost, price),
            bonus=per_unit(unit.bonus, price),
            bonus_limit_mwh=per_unit(unit.bonus_limit_mwh, mw),
        )
        for unit in case.units
    )
    periods = replace(
        periods,
        energy_mwh=per_unit_array(periods.energy_mwh, mw),
        peak_mw=per_unit_array(periods.peak_mw, mw),
        price_at_peak=per_unit_array(periods.price_at_peak, price),
        price_slope=per_unit_array(periods.price_slope, price),
    )
    limits = []
    for limit in case.limits:
        measure = _measure_base(limit, mw)
        low, high = per_unit(limit.low, measure), per_unit(limit.high, measure)
        penalty = limit.penalty and per_unit(limit.penalty, objective / measure)
        limits.append(replace(limit, low=low, high=high, penalty=penalty))
    return replace(case, units=units, periods=periods, limits=tuple(limits))


def _without_outsized_reserve(case: Case, outsized_mw: float) -> tuple[Case, float]:
    """The case with each outsized unit that is never out cut to what the peaks need, and what that saves.

    Every plan has the same total reserve R over the T periods. So k MW more in each adds the constant
    2 k R + T k^2 to the sum of squares, which would drown the differences between plans.
    """
    needed_mw = max(float(case.required_mw.max()), 0.0)
    outsized = [not unit.length and unit.max_mw > max(outsized_mw, needed_mw) > 0 for unit in case.units]
    cut_mw = np.where(outsized, case.max_mw - needed_mw, 0.0)
    units = tuple(
        replace(u, max_mw=needed_mw) if cut else u for u, cut in zip(case.units, outsized, strict=True)
    )
    limits = []
    for limit in case.limits:
        less_mw = cut_mw[list(limit.units)].sum() if limit.measure is Measure.CAPACITY else 0.0
        low = limit.low - less_mw if limit.low >= less_mw else -math.inf
        limits.append(replace(limit, low=low, high=limit.high - less_mw))
    periods, extra_mw = len(case.periods), float(cut_mw.sum())
    reserve_mw = sum(u.max_mw * (periods - u.length) for u in units) - float(case.periods.peak_mw.sum())
    return replace(case, units=units, limits=tuple(limits)), extra_mw * (2 * reserve_mw + periods * extra_mw)
