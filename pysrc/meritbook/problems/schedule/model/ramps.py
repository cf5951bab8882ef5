"""How fast a running machine's output may change."""

from meritbook.problems.schedule.model.groups import Group, Term
from meritbook.problems.schedule.model.system import System
from meritbook.solver.model import Model, Variable


def add(system: System, group: Group) -> None:
    """Add each ramp that can bind. Such a group is a single machine."""
    if not group.ramps:
        return
    unit = group.unit
    span_mw = unit.max_mw - unit.min_mw
    for period, hours in enumerate(group.clock.durations):
        if unit.ramp_up * hours < span_mw:
            _add_ramp_up(system.model, group, period, unit.ramp_up * hours)
        if unit.ramp_down * hours < span_mw:
            _add_ramp_down(system.model, group, period, unit.ramp_down * hours)


def _freed(switch: Variable | None, group: Group, sign: int) -> list[Term]:
    """The term by which no ramp binds across a switch of mode."""
    return [] if switch is None else [(switch, sign * group.unit.curve[-1][0])]


def _add_ramp_up(model: Model, group: Group, period: int, rise_mw: float) -> None:
    """p(t) + reserve(t) - p(t-1) <= rise x (on(t) - start(t)) + (Start limit - Min) x start(t)

    p is output above Min, and rise is Ramp up x duration.
    """
    unit, on, name = group.unit, group.on[period], ("ramp_up", group.name, period + 1)
    offered = [
        *group.above(period),
        *group.up_reserves[period],
        *_freed(group.switches_in[period], group, -1),
    ]
    if period or group.clock.cyclic:
        start = (group.starts[period], rise_mw - (float(unit.start_limit_mw[period]) - unit.min_mw))
        model.at_most([*offered, *group.above(period - 1, -1), (on, -rise_mw), start], name=name)
    elif (before_mw := group.states[0].output_mw) is not None:
        model.at_most([*offered, (on, unit.min_mw - before_mw - rise_mw)], name=name)


def _add_ramp_down(model: Model, group: Group, period: int, fall_mw: float) -> None:
    """p(t-1) - p(t) <= fall x (on(t-1) - stop(t)) + (Stop limit - Min) x stop(t)

    p is output above Min, and fall is Ramp down x duration.
    """
    unit, now, name = group.unit, group.above(period), ("ramp_down", group.name, period + 1)
    freed = _freed(group.switches_out[period], group, 1)
    if period or group.clock.cyclic:
        stop = (group.stops[period], float(unit.stop_limit_mw[period - 1]) - unit.min_mw - fall_mw)
        model.at_least(
            [*now, *group.above(period - 1, -1), (group.on[period - 1], fall_mw), stop, *freed], name=name
        )
    elif (before_mw := group.states[0].output_mw) is not None:
        model.at_least([*now, (group.on[period], fall_mw - (before_mw - unit.min_mw))], name=name)
