"""The whole horizon dispatched again under the commitment that the windows chose.

Targets steer the commitment, but are no rule of the system. This frees the output from them.
"""

from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.model.groups import form_groups
from meritbook.problems.schedule.rolling_horizon.boundary import own_flows_mw
from meritbook.problems.schedule.rolling_horizon.effort import MAX_QUICK_S
from meritbook.problems.schedule.rolling_horizon.layout import DEFAULT_GAP
from meritbook.problems.schedule.rolling_horizon.relaxation import case_width
from meritbook.problems.schedule.rolling_horizon.subproblem import single_machines
from meritbook.problems.schedule.search.chords import cheapest
from meritbook.problems.schedule.search.optimise import Schedule
from meritbook.solver.control import HIGHS, Control, Watch

MAX_DISPATCH_SIZE = 60_000  # periods x (machines + stores + lines)


def with_commitment_kept(case: Case, plan: Plan) -> Case:
    """The case with each machine on and off as in the plan, but for those that cost nothing to have ready."""
    ready = {index for group in form_groups(case) if group.always_ready for index in group.unit_indices}
    units = []
    for index, (unit, rows) in enumerate(zip(case.units, case.machines, strict=True)):
        stays = index in ready or not unit.count
        units += [unit] if stays else single_machines(unit, plan.on[rows].astype(float))
    return replace(case, units=tuple(units), method="milp")


def dispatch(committed: Case, control: Control) -> Schedule | None:
    """The least-cost output of a case whose commitment is kept. None if none is found."""
    own = replace(
        control, gap=min(control.gap, DEFAULT_GAP), watch=Watch(), cores=1, prove=False, solver=HIGHS
    )
    try:
        with control.watch.on_cancel(own.watch.cancel):
            return cheapest(committed, own.within(MAX_QUICK_S))
    except (Infeasible, NoPlan):
        return None


def dispatch_whole(committed: Case, control: Control) -> Schedule | None:
    """As `dispatch`, but None too for a case that is too large."""
    return (
        dispatch(committed, control)
        if committed.periods * case_width(committed) <= MAX_DISPATCH_SIZE
        else None
    )


def with_latest_spill(case: Case, plan: Plan) -> Plan:
    """The same output, with each store spilling only what it has no room for.

    ceiling(t-1) = min(Energy, ceiling(t) - duration x (Efficiency x charge - discharge)), since only
    inflow can be spilt. A store that leaks, is cyclic or lies in a cascade spills as it was planned to.
    """
    hours, spill_mw = case.horizon.duration_h, plan.spill_mw.copy()
    gains_mwh = hours * (own_flows_mw(case, plan, 0) + spill_mw)
    fed = {store.flows_into for store in case.stores}
    for at, (store, gain_mwh, spill) in enumerate(zip(case.stores, gains_mwh, spill_mw, strict=True)):
        if store.loss_per_h or store.cyclic or store.flows_into is not None or at in fed:
            continue
        pumped_mwh = np.cumsum(gain_mwh - hours * store.inflow_mw)
        ceiling_mwh = store.energy_mwh + pumped_mwh - np.maximum.accumulate(pumped_mwh[::-1])[::-1]
        excess_mwh = store.initial_mwh + np.cumsum(gain_mwh) - ceiling_mwh
        spill[:] = np.diff(np.maximum.accumulate(np.maximum(excess_mwh, 0)), prepend=0.0) / hours
    return replace(plan, spill_mw=spill_mw)
