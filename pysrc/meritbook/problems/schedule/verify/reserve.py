"""Checks on the plain reserve: that of the reserve setting."""

import numpy as np

from meritbook.problems.schedule.verify.inspection import PLAN, Breaches, Inspection
from meritbook.solver.matrix import Floats


def plain_mw(seen: Inspection) -> Floats:
    """By machine and period, its up reserves less its products."""
    ups = np.array([reserve.up for reserve in seen.case.reserves], bool)
    held_mw: Floats = (
        seen.plan.reserve_mw - seen.held_mw[ups, : len(seen.machines)].sum(axis=0) * seen.plan.on
    )
    return held_mw


def check(seen: Inspection) -> Breaches:
    """Who holds it, that it is enough, and that it is shared as asked."""
    case, held_mw = seen.case, plain_mw(seen)
    for machine, mw in zip(seen.machines, held_mw, strict=True):
        barred = seen.above(mw, 0) & (not machine.unit.holds_reserve)
        yield machine.unit.name, "the rule on who holds reserve", barred | seen.above(0, machine.reserve_mw)
    running_mw = seen.plan.on * seen.by_machine(lambda unit: unit.max_mw)
    needed_mw = running_mw.max(axis=0, initial=0) if case.reserve_largest_unit else case.reserve_mw
    yield (
        PLAN,
        "the reserve",
        seen.above(needed_mw, held_mw.sum(axis=0) + seen.plan.store_reserve_mw.sum(axis=0)),
    )
    if case.pro_rata:
        sharing_mw = running_mw * seen.by_machine(lambda unit: unit.holds_reserve)
        whole = (sharing_mw > 0) * seen.by_machine(lambda unit: unit.takes_whole_share)
        sharing_mw = np.where(whole.any(axis=0), whole * case.base.mw, sharing_mw)
        share = held_mw.sum(axis=0) / np.maximum(sharing_mw.sum(axis=0), seen.tolerance_mw)
        yield PLAN, "pro rata sharing", seen.above(abs(held_mw - share * sharing_mw), 0)
