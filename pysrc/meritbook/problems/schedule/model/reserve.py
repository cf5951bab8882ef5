"""The reserve that the whole system must hold, and how it is shared."""

import math
from itertools import pairwise, product

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.model.groups import Group, Term
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Variable

MOST_LINE_UPS = 512


def has_few_line_ups(case: Case, groups: list[Group]) -> bool:
    """Whether the reserve depends on who runs, and the ways to choose who runs can be listed."""
    return (case.pro_rata or case.reserve_largest_unit) and math.prod(
        g.count + 1 for g in groups
    ) <= MOST_LINE_UPS


def add_reserve_by_line_up(
    model: Model, case: Case, groups: list[Group], period: int
) -> tuple[list[Term], float]:
    """As `add_reserve_need`, by choosing one line-up, whose need and shares are plain numbers.

    Its relaxation is far tighter: half of the largest unit no longer needs only half the reserve.
    """
    counts = np.array(list(product(*(range(group.count + 1) for group in groups))))
    max_mw = np.array([group.unit.max_mw for group in groups])
    holding_mw = counts * max_mw * [group.unit.holds_reserve for group in groups]
    fixed_mw = np.full(len(counts), case.reserve_mw[period])
    need_mw = ((counts > 0) * max_mw).max(axis=1) if case.reserve_largest_unit else fixed_mw
    load_mw = case.load_mw[:, period].sum()
    least_mw = max(0.0, load_mw - sum(s.discharge_mw for s in case.stores)) * (case.unserved_cost is None)
    covers = counts @ [group.unit.available_mw[period] for group in groups] >= least_mw + need_mw - 1e-7
    fits = (
        counts @ [group.unit.min_mw for group in groups]
        <= load_mw + sum(s.charge_mw for s in case.stores) + 1e-7
    )
    possible = np.flatnonzero(covers & fits)
    # With single machines, whole commitments leave only one line-up to choose.
    chosen = [model.variable(0, 1, integer=any(group.count > 1 for group in groups)) for _ in possible]

    def total(by_line_up: Floats) -> list[Term]:
        return list(zip(chosen, by_line_up[possible].tolist(), strict=True))

    model.equal(total(np.ones(len(counts))), 1)
    share = need_mw / np.maximum(holding_mw.sum(axis=1), 1e-9)
    for index, group in enumerate(groups):
        model.equal([*total(-counts[:, index]), (group.on[period], 1)])
        if case.pro_rata and group.unit.holds_reserve:
            model.equal([*total(-share * holding_mw[:, index]), *group.reserve[period]])
    return total(need_mw), 0.0


def add_reserve_need(model: Model, case: Case, groups: list[Group], period: int) -> tuple[list[Term], float]:
    """The period's need as variable terms and fixed MW, with the rules for sharing it."""
    need: list[Term] = []
    if case.reserve_largest_unit:
        need = [(model.variable(0, max(group.unit.max_mw for group in groups)), 1)]
    share = model.variable(0, 1) if case.pro_rata else None
    for group in groups:
        if share is not None and group.unit.holds_reserve:
            running = _each_running(model, group, period)
            _add_pro_rata(model, group, period, running, share)
            any_running = running[0]
        elif need:
            any_running = _any_running(model, group, period)
        if need:
            model.at_least([*need, (any_running, -group.unit.max_mw)])
    return need, 0.0 if need else float(case.reserve_mw[period])


def _any_running(model: Model, group: Group, period: int) -> Variable:
    if group.count == 1:
        return group.on[period]
    running = model.binary()
    model.at_most([(group.on[period], 1), (running, -group.count)])
    return running


def _each_running(model: Model, group: Group, period: int) -> list[Variable]:
    """Whether at least 1, 2, ... of the group's machines run."""
    if group.count == 1:
        return [group.on[period]]
    running = [model.binary() for _ in range(group.count)]
    model.equal([*((each, 1) for each in running), (group.on[period], -1)])
    for fewer, more in pairwise(running):
        model.at_most([(more, 1), (fewer, -1)])
    return running


def _add_pro_rata(model: Model, group: Group, period: int, running: list[Variable], share: Variable) -> None:
    """reserve = Max x share x machines on, with each product written out exactly"""
    held = [model.variable(0, 1) for _ in running]
    for part, on in zip(held, running, strict=True):
        model.at_most([(part, 1), (share, -1)])
        model.at_most([(part, 1), (on, -1)])
        model.at_least([(part, 1), (share, -1), (on, -1)], -1)
    model.equal([*group.reserve[period], *((part, -group.unit.max_mw) for part in held)])
