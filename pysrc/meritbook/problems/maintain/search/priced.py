"""Each period's cost as a function of nothing but which units are out.

Limits on energy tie the periods together. Charged at their shadow prices instead (a Lagrangian
relaxation), they leave periods whose costs sum to a lower bound on any plan's, and a close one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meritbook.problems.maintain.case import Case, Measure, Objective
from meritbook.problems.maintain.model import Formulation
from meritbook.solver.matrix import Floats

PRICES = 48
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Room:
    """In each period, the sizes of the units that are out sum to at most `most`."""

    sizes: Floats  # by maintained unit
    most: Floats  # by period
    penalty: float | None = None


@dataclass(frozen=True, eq=False)
class Priced:
    """A period has lines, each at `base` plus the `rise` of every unit that is out.

    It costs its highest line or, to level the reserve, the square of its only one. All is in the model's
    scale, and units are the case's maintained ones, in order.
    """

    base: Floats  # by line and period
    rise: Floats  # by unit, line and period
    squared: bool
    constant: float
    rooms: list[Room]

    def cost(self, lines: Floats) -> Floats:
        cost: Floats = lines[0] ** 2 if self.squared else lines.max(axis=0)
        return cost


def price_periods(formulation: Formulation, duals: Floats) -> Priced:
    case = formulation.case
    rooms = [r for r in _rooms(case, formulation.scale) if (r.most < np.maximum(r.sizes, 0).sum()).any()]
    if case.generates:
        return _priced_generation(formulation, duals, rooms)
    root = math.sqrt(formulation.scale)
    lost = np.array([case.units[index].max_mw for index in case.maintained])
    rise = np.repeat(-lost[:, None, None], len(case.periods), axis=2)
    return Priced((case.fleet_mw - case.periods.peak_mw)[None] / root, rise / root, True, 0.0, rooms)


def _rooms(case: Case, scale: float) -> Iterator[Room]:
    periods = case.periods
    max_mw = np.array([unit.max_mw for unit in case.units])
    yield Room(max_mw[case.maintained], case.fleet_mw - case.required_mw)
    yield Room(np.array([min(case.units[index].crew) for index in case.maintained]), periods.crew_limit)
    if case.generates:
        available_mw = np.array([unit.available_mw for unit in case.units])
        yield Room(
            available_mw[case.maintained], available_mw.sum() - periods.energy_mwh / periods.duration_h
        )
    for limit in case.limits:
        if limit.measure.on_energy:
            continue
        chosen = np.isin(np.arange(len(case.units)), limit.units)
        sizes, whole = (
            (-max_mw * chosen, max_mw @ chosen) if limit.measure is Measure.CAPACITY else (chosen, 0)
        )
        holds = np.isin(np.arange(len(periods)), [span.start for span in limit.spans])
        penalty = None if limit.penalty is None else limit.penalty / scale
        for side, bound in ((-1.0, limit.low), (1.0, limit.high)):
            if math.isfinite(bound):
                most = np.where(holds, side * (bound - whole), np.inf)
                yield Room(side * sizes[case.maintained].astype(float), most, penalty)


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


def _priced_generation(formulation: Formulation, duals: Floats, rooms: list[Room]) -> Priced:
    """By duality, each trial price for a period's energy gives a line that lies below its cost."""
    case = formulation.case
    offers, constant = _offers(formulation, duals)
    mean_mw = case.periods.energy_mwh / case.periods.duration_h
    available_mw = offers.high[case.maintained, 0]
    most_out_mw = np.full(len(mean_mw), available_mw.sum())
    for room in rooms:
        if room.penalty is None and (room.sizes >= available_mw).all():
            most_out_mw = np.minimum(most_out_mw, room.most)
    price = offers.price_for(mean_mw + np.linspace(0, 1, PRICES)[:, None] * most_out_mw)
    surplus = offers.surplus(price)
    base = price * mean_mw - surplus.sum(axis=1)
    with_none_out = base.max(axis=0)
    rise = surplus[:, case.maintained].transpose(1, 0, 2)
    return Priced(base - with_none_out, rise, False, constant + float(with_none_out.sum()), rooms)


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
