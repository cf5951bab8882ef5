"""When each unit is out, and the rules on what may be out together.

Unit j has Max c[j] and an outage of m[j] periods. After the maintenance model (2) of Pagès, Nabona and
Ferrer, with one binary for each first period in place of their state, shut-down and start-up.
"""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.maintain.case import Case, Unit
from meritbook.problems.maintain.model.squares import Squares
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Variable

Terms = list[tuple[Variable, float]]
Begins = dict[int, Variable]  # by first period


@dataclass(frozen=True, eq=False)
class Outage:
    """One unit's variables, and the row that gives it an outage."""

    begins: Begins
    out: list[Variable]  # by period
    row: int


Outages = dict[int, Outage]  # by the index of each maintained unit


def outage(model: Model, unit: Unit, periods: int) -> Outage:
    """sum_s begin[j,s] = 1, and out[j,t] = the sum of begin[j,s] over t - m[j] < s <= t"""
    begins = {first: model.binary(name=("begin", unit.name, first + 1)) for first in unit.firsts}
    outs = [model.binary(name=("out", unit.name, period + 1)) for period in range(periods)]
    for period, out in enumerate(outs):
        terms = [(out, -1), *((begin, 1) for begin in covering(unit, begins, period))]
        model.equal(terms, name=("outage_span", unit.name, period + 1))
    row = model.equal([(begin, 1) for begin in begins.values()], 1, name=("one_outage", unit.name))
    return Outage(begins, outs, row)


def covering(unit: Unit, begins: Begins, period: int) -> list[Variable]:
    """The beginnings that have the unit out in this period."""
    return [begins[first] for first in range(period - unit.length + 1, period + 1) if first in begins]


def firm_mw(case: Case) -> Floats:
    """Each unit's Max, up to the most that any period needs. More would only be a larger big M."""
    return np.minimum(case.max_mw, max(case.required_mw.max(), 0.0))


def reserve_margin(model: Model, case: Case, outages: Outages) -> list[int]:
    """sum_j c[j] (1 - out[j,t]) >= (1 + margin) Peak[t]"""
    sizes = firm_mw(case).tolist()
    return [
        model.at_most(
            [(each.out[period], sizes[index]) for index, each in outages.items()],
            sum(sizes) - required_mw,
            name=("reserve_margin", period + 1),
        )
        for period, required_mw in enumerate(case.required_mw.tolist())
    ]


def crews(model: Model, case: Case, begins: dict[int, Begins]) -> dict[int, int]:
    """sum_j sum_s Crew[j,t-s+1] begin[j,s] <= Crew limit[t], in each period that has a limit"""
    rows = {}
    for period in np.flatnonzero(np.isfinite(case.periods.crew_limit)).tolist():
        terms = [
            (firsts[period - step], crew)
            for index, firsts in begins.items()
            for step, crew in enumerate(case.units[index].crew)
            if period - step in firsts
        ]
        rows[period] = model.at_most(terms, case.periods.crew_limit[period], name=("crew", period + 1))
    return rows


def level_reserve(
    model: Model, case: Case, outages: Outages, squares: Squares, mw: float, scale: float
) -> None:
    """reserve[t] = sum_j c[j] (1 - out[j,t]) - Peak[t], in multiples of `mw`

    objective += sum_t reserve[t]^2
    """
    for period, peak_mw in enumerate(case.periods.peak_mw.tolist()):
        reserve, with_none_out = (
            model.variable(None, name=("reserve", period + 1)),
            (case.fleet_mw - peak_mw) / mw,
        )
        lost = [(each.out[period], case.units[index].max_mw / mw) for index, each in outages.items()]
        model.equal([(reserve, 1), *lost], with_none_out, name=("capacity_balance", period + 1))
        squares.add(mw**2 / scale, reserve, with_none_out, None, ("reserve", period + 1))
