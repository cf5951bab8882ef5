"""Of plans that cost the same, the one that an operator would choose."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from meritbook.problems.maintain.case import Case, Firsts, Objective, Plan, Unit
from meritbook.problems.maintain.search.incumbent import TIE, Incumbent
from meritbook.problems.maintain.search.lagrangian import TOLERANCE, PeriodCosts, price_periods
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats

MAX_SWEEPS = 5
MAX_REFUSALS = 8


def favour_reserve(best: Incumbent, control: Control) -> None:
    """Move each outage to where the reserve is highest, among the places that cost no more.

    The periods' Lagrangian costs propose the moves, and the model confirms them: all at once if it can.
    """
    if best.costed is None or control.watch.cancelled:
        return
    case = best.formulation.case
    priced = price_periods(best.formulation, best.costed.dispatch.duals)
    refused = set[tuple[int, int]]()
    while len(refused) < MAX_REFUSALS:
        moves = list(_moves(case, priced, best.costed.plan.firsts, TIE * abs(best.cost), refused))
        if not moves or best.switch_to(best.costed.plan.firsts | dict(moves)):
            return
        for index, first in moves:
            if len(moves) == 1 or not best.switch_to(best.costed.plan.firsts | {index: first}):
                refused.add((index, first))
                break
        else:
            return


def _moves(
    case: Case, priced: PeriodCosts, firsts: Firsts, tie: float, refused: set[tuple[int, int]]
) -> Iterator[tuple[int, int]]:
    """Each unit to move and its new first period. Every move makes the reserve more level."""
    firsts, periods = dict(firsts), case.periods
    out, crew = np.zeros((2, len(case.maintained), len(periods)))

    def place(row: int, unit: Unit, first: int) -> None:
        out[row, first : first + unit.length], crew[row, first : first + unit.length] = 1.0, unit.crew

    for row, index in enumerate(case.maintained):
        place(row, case.units[index], firsts[index])
    for _ in range(MAX_SWEEPS):
        before = dict(firsts)
        for row, index in enumerate(case.maintained):
            unit, now = case.units[index], firsts[index]
            out[row] = 1.0
            with_it_out = priced.of_plan(out)
            out[row] = crew[row] = 0.0
            with np.errstate(invalid="ignore"):  # a limit may hold only while this unit is out
                cost = _by_first(unit, with_it_out - priced.of_plan(out)).sum(axis=1)
                ties = cost <= cost[now] + tie if priced.squared else np.abs(cost - cost[now]) <= tie
            ties &= (_by_first(unit, periods.crew_limit - crew.sum(axis=0)) + TOLERANCE >= unit.crew).all(
                axis=1
            )
            stress_mw = _by_first(unit, periods.peak_mw + case.max_mw[case.maintained] @ out).sum(axis=1)
            better = ties & (stress_mw < stress_mw[now] - TOLERANCE) & (unit.max_mw > 0)
            if places := [first for first in unit.firsts if better[first] and (index, first) not in refused]:
                firsts[index] = min(places, key=stress_mw.__getitem__)
                yield index, firsts[index]
            place(row, unit, firsts[index])
        if firsts == before:
            return


def _by_first(unit: Unit, by_period: Floats) -> Floats:
    """The figures of the periods that an outage covers, by its first period."""
    return sliding_window_view(by_period, unit.length)


def evened_out(case: Case, plan: Plan) -> Plan:
    """The same plan, but identical units go out in the order listed, and equal costs share the load."""
    firsts, energy_mwh = dict(plan.firsts), plan.energy_mwh.copy()
    for twins in _alike(case, lambda unit: replace(unit, name="") if unit.length else None):
        order = sorted(twins, key=plan.firsts.__getitem__)
        firsts.update(zip(twins, map(plan.firsts.__getitem__, order), strict=True))
        energy_mwh[twins] = plan.energy_mwh[order]
    if case.generates:
        _share_load(case, firsts, energy_mwh)
    return Plan(firsts, energy_mwh)


def _share_load(case: Case, firsts: Firsts, energy_mwh: Floats) -> None:
    """In proportion to what each has available. Where the price has a slope, the split is no tie."""
    available_mw = np.outer([unit.available_mw for unit in case.units], np.ones(len(case.periods)))
    for index, first in firsts.items():
        available_mw[index, first : first + case.units[index].length] = 0.0
    linear = (case.periods.price_slope == 0) | (case.objective is Objective.COST)
    for equals in _alike(case, lambda unit: None if unit.bonus else (unit.variable_cost, unit.emissions)):
        total_mw = available_mw[equals].sum(axis=0)
        shares = available_mw[equals] / np.where(total_mw > 0, total_mw, 1)
        energy_mwh[equals] = np.where(linear, shares * energy_mwh[equals].sum(axis=0), energy_mwh[equals])


def _alike(case: Case, key: Callable[[Unit], Hashable]) -> list[list[int]]:
    """Groups of units that have the same key, other than None, and stand in the same limits."""
    groups: dict[Hashable, list[int]] = {}
    for index, unit in enumerate(case.units):
        if (own := key(unit)) is not None:
            groups.setdefault((own, *(index in limit.units for limit in case.limits)), []).append(index)
    return [group for group in groups.values() if len(group) > 1]
