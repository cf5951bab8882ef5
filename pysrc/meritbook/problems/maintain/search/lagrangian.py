"""Each period's cost as a function of nothing but which units are out.

Limits on energy tie the periods together. Charged at their shadow prices instead (a Lagrangian
relaxation), they leave periods whose costs sum to a lower bound on any plan's, and a close one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meritbook.problems.maintain.case import Case, Objective
from meritbook.problems.maintain.model.build import Formulation
from meritbook.problems.maintain.model.generation import max_output_mw
from meritbook.problems.maintain.model.limits import outage_terms, sides
from meritbook.problems.maintain.model.outages import firm_mw
from meritbook.solver.matrix import Floats

PRICES = 48
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Knapsack:
    """In each period, the sizes of the units that are out sum to at most `limit`."""

    sizes: Floats  # by maintained unit
    limit: Floats  # by period
    penalty: float | None = None

    def cost(self, over: Floats) -> Floats:
        """What it costs to pass the limit by each amount."""
        return np.where(
            over > TOLERANCE, np.inf if self.penalty is None else np.maximum(over, 0) * self.penalty, 0
        )


@dataclass(frozen=True, eq=False)
class PeriodCosts:
    """A period has lines, each at `base` plus the `rise` of every unit that is out.

    It costs its highest line or, to level the reserve, the square of its only one. All is in the model's
    scale, and units are the case's maintained ones, in order.
    """

    base: Floats  # by line and period
    rise: Floats  # by unit, line and period
    squared: bool
    constant: float
    knapsacks: list[Knapsack]

    def cost(self, lines: Floats) -> Floats:
        """What periods cost, given the height of each of their lines."""
        cost: Floats = lines[0] ** 2 if self.squared else lines.max(axis=0)
        return cost

    def of_patterns(self, members: Floats, period: int) -> Floats:
        """A period's cost, with penalties, for each pattern of units out. Infinite if it breaks a rule."""
        costs = self.cost(self.base[:, period, None] + (members @ self.rise[:, :, period]).T)
        for knapsack in self.knapsacks:
            costs += knapsack.cost(members @ knapsack.sizes - knapsack.limit[period])
        return costs

    def of_plan(self, out: Floats) -> Floats:
        """The same for every period, with the units that are `out` by unit and period."""
        costs = self.cost(self.base + np.einsum("ult,ut->lt", self.rise, out))
        for knapsack in self.knapsacks:
            costs += knapsack.cost(knapsack.sizes @ out - knapsack.limit)
        return costs


def price_periods(formulation: Formulation, duals: Floats) -> PeriodCosts:
    """The periods' costs, with limits on energy charged at these duals of the model's rows."""
    case = formulation.case
    knapsacks = [
        r for r in _knapsacks(case, formulation.scale) if (r.limit < np.maximum(r.sizes, 0).sum()).any()
    ]
    if case.generates:
        return _priced_generation(formulation, duals, knapsacks)
    root = math.sqrt(formulation.scale)
    lost = np.array([case.units[index].max_mw for index in case.maintained])
    rise = np.repeat(-lost[:, None, None], len(case.periods), axis=2)
    return PeriodCosts((case.fleet_mw - case.periods.peak_mw)[None] / root, rise / root, True, 0.0, knapsacks)


def _knapsacks(case: Case, scale: float) -> Iterator[Knapsack]:
    periods, sizes = case.periods, firm_mw(case)
    yield Knapsack(sizes[case.maintained], sizes.sum() - case.required_mw)
    yield Knapsack(np.array([min(case.units[index].crew) for index in case.maintained]), periods.crew_limit)
    if case.generates:
        sizes = max_output_mw(case)
        yield Knapsack(sizes[case.maintained], sizes.sum() - periods.mean_mw)
    for limit in case.limits:
        if limit.measure.on_energy:
            continue
        holds = np.isin(np.arange(len(periods)), [span.start for span in limit.spans])
        penalty = None if limit.penalty is None else limit.penalty / scale
        for side, bound in sides(limit):
            sizes, constant = outage_terms(case, limit, side)
            yield Knapsack(
                side * sizes[case.maintained], np.where(holds, side * (bound - constant), np.inf), penalty
            )


@dataclass(frozen=True, eq=False)
class _Offers:
    """An output p of a unit in a period costs `linear x p + square x p^2`."""

    linear: Floats
    square: Floats
    high: Floats

    def output(self, price: Floats) -> Floats:
        """What each unit would choose to give, by line, unit and period."""
        margin = price[:, None] - self.linear
        output: Floats = np.clip(margin / np.maximum(2 * self.square, 1e-30), 0, self.high)
        return output

    def surplus(self, price: Floats) -> Floats:
        output = self.output(price)
        return (price[:, None] - self.linear - self.square * output) * output

    def price_for(self, wanted_mw: Floats) -> Floats:
        """The price at which all units together give this much, by bisection."""
        low = np.broadcast_to(self.linear.min(axis=0) - 1, wanted_mw.shape)
        high = np.broadcast_to((self.linear + 2 * self.square * self.high).max(axis=0) + 1, wanted_mw.shape)
        for _ in range(36):
            middle = (low + high) / 2
            enough = self.output(middle).sum(axis=1) >= wanted_mw
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high


def _priced_generation(formulation: Formulation, duals: Floats, knapsacks: list[Knapsack]) -> PeriodCosts:
    """By duality, each trial price for a period's energy gives a line that lies below its cost."""
    case = formulation.case
    offers, constant = _offers(formulation, duals)
    mean_mw = case.periods.mean_mw
    available_mw = offers.high[case.maintained, 0]
    max_out_mw = np.full(len(mean_mw), available_mw.sum())
    for knapsack in knapsacks:
        if knapsack.penalty is None and (knapsack.sizes >= available_mw).all():
            max_out_mw = np.minimum(max_out_mw, knapsack.limit)
    price = offers.price_for(mean_mw + np.linspace(0, 1, PRICES)[:, None] * max_out_mw)
    surplus = offers.surplus(price)
    base = price * mean_mw - surplus.sum(axis=1)
    with_none_out = base.max(axis=0)
    rise = surplus[:, case.maintained].transpose(1, 0, 2)
    return PeriodCosts(base - with_none_out, rise, False, constant + float(with_none_out.sum()), knapsacks)


def _offers(formulation: Formulation, duals: Floats) -> tuple[_Offers, float]:
    """Units' costs with bonuses and limits on energy priced in, and the constant that this leaves."""
    case, matrix, columns = formulation.case, formulation.matrix, formulation.output_columns
    tying = list(formulation.bonus_rows)
    for limit, rows in zip(case.limits, formulation.limit_rows, strict=True):
        if limit.measure.on_energy:
            tying += [each.row for each in rows]
    ties, prices = matrix.rows.take(np.array(tying, np.intp)), duals[tying]
    is_max = np.isfinite(ties.upper)
    prices = np.where(is_max, np.minimum(prices, 0), np.maximum(prices, 0))
    reduced = matrix.cost - np.bincount(ties.column, ties.value * prices[ties.row], len(matrix.cost))
    # The other variables in these rows are energy paid a bonus, and misses, which never pay.
    paid = np.setdiff1d(ties.column[np.isfinite(matrix.upper[ties.column])], columns)
    constant = (
        prices @ np.where(is_max, ties.upper, ties.lower) + np.minimum(reduced[paid], 0) @ matrix.upper[paid]
    )
    square = np.zeros(columns.shape)
    if case.objective is Objective.PROFIT:
        max_mw = np.array([unit.max_mw or 1.0 for unit in case.units])[:, None]
        square = -case.periods.price_slope * case.periods.duration_h**2 / (2 * max_mw * formulation.scale)
    return _Offers(reduced[columns], square, matrix.upper[columns]), float(constant)
