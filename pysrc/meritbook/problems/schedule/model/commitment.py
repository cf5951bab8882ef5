"""Which machines run: the three-integer model of Knueven, Ostrowski and Watson (2020), for groups."""

import numpy as np

from meritbook.problems.schedule.case import State, Unit
from meritbook.problems.schedule.model.clock import EPSILON_H
from meritbook.problems.schedule.model.groups import Group, groups_by_unit, sum_of
from meritbook.problems.schedule.model.system import System
from meritbook.solver.model import Model


def add(system: System, group: Group) -> None:
    """Give a group its integers: how many machines are on, start and stop in each period."""
    model, periods = system.model, group.clock.periods
    group.starts, group.stops = [None] * periods, [None] * periods
    group.switches_in, group.switches_out = [None] * periods, [None] * periods
    if group.always_ready:
        group.on = [model.variable(group.count, group.count, name=("ready", group.name))] * periods
        return
    _add_on(model, group)
    _add_starts_and_stops(model, group)
    _add_min_up_and_down(model, group)


def _add_on(model: Model, group: Group) -> None:
    """on(t) = 0 where Availability < Min, and all machines under a Floor or Must run"""
    unit, count = group.unit, group.count
    available = unit.available_mw >= unit.min_mw
    needed = (unit.floor_mw > 0) | (available & unit.must_run)
    if unit.machines_out is not None:  # `outages` then says how many
        needed &= unit.machines_out == 0
    for number, (can_run, must) in enumerate(zip(available.tolist(), needed.tolist(), strict=True), start=1):
        on = model.variable(
            count * (must and can_run), count * can_run, True, name=("on", group.name, number)
        )
        group.on.append(on)
        if must and not can_run:
            model.at_least([(on, 1)], count, name=("must_run", group.name, number))


def _add_starts_and_stops(model: Model, group: Group) -> None:
    """on(t) - on(t-1) = starts(t) - stops(t) + switches in(t) - switches out(t)"""
    given = group.states[0].on is not None
    were_on = [state for state in group.states if state.on]
    for period in range(0 if given or group.clock.cyclic else 1, group.clock.periods):
        first, of = given and period == 0, (group.name, period + 1)
        stoppable = (
            sum(s.can_stop and not _must_wait(s, group.unit, 0) for s in were_on) if first else group.count
        )
        start = group.starts[period] = model.variable(0, group.count, True, name=("start", *of))
        stop = group.stops[period] = model.variable(0, stoppable, True, name=("stop", *of))
        change = [(group.on[period], 1), (start, -1), (stop, 1)]
        if group.unit.plant:
            into = group.switches_in[period] = model.binary(name=("switch_in", *of))
            out = group.switches_out[period] = model.binary(name=("switch_out", *of))
            model.at_most([(out, 1), (group.on[period], 1)], 1, name=("off_after_switch", *of))
            change += [(into, -1), (out, 1)]
        if first:
            model.equal(change, len(were_on), name=("transition", *of))
        else:
            model.equal([*change, (group.on[period - 1], -1)], name=("transition", *of))


def _must_wait(state: State, unit: Unit, elapsed_h: float) -> bool:
    """Whether a machine must still be as it was before period 1."""
    return state.hours + elapsed_h < (unit.min_up_h if state.on else unit.min_down_h) - EPSILON_H


def _add_min_up_and_down(model: Model, group: Group) -> None:
    """starts within Min up <= on(t) <= machines - stops within Min down

    A switch into a mode counts for its Min up. The Min down of a plant is in `modes`.
    """
    unit, clock = group.unit, group.clock
    waiting = [state for state in group.states if state.on is not None]
    for period, (ups, downs) in enumerate(
        zip(clock.recent(unit.min_up_h), clock.recent(unit.min_down_h), strict=True)
    ):
        waiting = [state for state in waiting if _must_wait(state, unit, clock.begin_h(period))]
        kept_on = sum(bool(state.on) for state in waiting)
        kept_off, on, of = len(waiting) - kept_on, group.on[period], (group.name, period + 1)
        entries = sum_of(group.starts, ups) + (sum_of(group.switches_in, ups) if unit.plant else [])
        model.at_most([*entries, (on, -1)], -kept_on, name=("min_up", *of))
        if unit.plant:
            continue
        model.at_most([*sum_of(group.stops, downs), (on, 1)], group.count - kept_off, name=("min_down", *of))


def add_given(system: System) -> None:
    """machines of a unit that are on = its Commitment, where that is not blank"""
    for index, groups in groups_by_unit(system.groups).items():
        unit = system.case.units[index]
        for period in np.flatnonzero(~np.isnan(unit.committed)).tolist():
            on = [(group.on[period], 1) for group in groups]
            system.model.equal(on, float(unit.committed[period]), name=("commitment", unit.name, period + 1))
