"""The reserve that the whole system must hold, and how it is shared."""

from itertools import pairwise

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.model.groups import Group, Term
from meritbook.solver.model import Model, Variable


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
