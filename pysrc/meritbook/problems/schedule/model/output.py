"""How hard a group runs, and what that costs: output above Min, in one segment per piece of its curve."""

from itertools import pairwise
from typing import NamedTuple

from meritbook.problems.schedule.model.ceilings import Ceiling, Ceilings
from meritbook.problems.schedule.model.groups import Group, Term, concave_corners
from meritbook.problems.schedule.model.system import System
from meritbook.solver.model import Model, weighted


class _Segment(NamedTuple):
    low_mw: float
    high_mw: float
    cost: float  # per MWh


def add(system: System, group: Group) -> None:
    """output = Min x on + sum of segments, costing duration x (cost at Min x on + sum of slope x segment)"""
    model, unit = system.model, group.unit
    at_min = unit.curve[0][1] + (unit.variable_cost + unit.quadratic_cost * unit.min_mw) * unit.min_mw
    # The square's own part above Min is left to the tangents.
    extra = unit.variable_cost + 2 * unit.quadratic_cost * unit.min_mw
    whole = [_Segment(a[0], b[0], (b[1] - a[1]) / (b[0] - a[0]) + extra) for a, b in pairwise(unit.curve)]
    corners = concave_corners(unit)
    run_limits = unit.start_limit_mw.tolist(), unit.stop_limit_mw.tolist()
    costs: list[Term] = []
    for period, (hours, top_mw, floor_mw) in enumerate(
        zip(group.clock.durations, unit.available_mw.tolist(), unit.floor_mw.tolist(), strict=True)
    ):
        segments = whole
        if top_mw < unit.curve[-1][0]:
            segments = [_Segment(low, min(high, top_mw), cost) for low, high, cost in whole if low < top_mw]
        group.ceilings.append(_ceilings(group, period, top_mw, *run_limits))
        _add_segments(model, group, period, segments)
        costs.append((group.on[period], hours * at_min))
        costs += [(mw, hours * each.cost) for mw, each in zip(group.above_min[period], segments, strict=True)]
        for corner_mw in corners:
            _add_fill_order(model, group, period, segments, corner_mw)
        if floor_mw > unit.min_mw:
            _add_floor(model, group, period, floor_mw)
    model.add_cost(weighted(costs))


def _add_segments(model: Model, group: Group, period: int, segments: list[_Segment]) -> None:
    """0 <= segment <= its width below Availability x on, less what a start or a stop cuts off"""
    outputs, name = [], group.name
    for number, (low, high, _) in enumerate(segments, start=1):
        mw = model.variable(0, group.count * (high - low), name=("above_min", name, period + 1, number))
        outputs.append(mw)
        if not group.always_ready:
            for limit in group.ceilings[period].limits(group.on[period], low, high):
                model.at_least([*limit, (mw, -1)], name=("max_output", name, period + 1, number))
    group.above_min.append(outputs)


def _ceilings(group: Group, now: int, top_mw: float, start_mw: list[float], stop_mw: list[float]) -> Ceilings:
    """output <= Start limit + Ramp up x hours since a start, and Stop limit + Ramp down x hours to a stop"""
    unit, clock, periods = group.unit, group.clock, group.clock.periods
    stop = group.stops[(now + 1) % periods] if clock.exists(now + 1) else None
    before_stops = [(stop, stop_mw[now])] if stop is not None and stop_mw[now] < top_mw else []
    after_starts: list[Ceiling] = []
    oldest = now + 1
    for at in clock.recent(unit.min_up_h)[now] if group.ramps else [now]:
        climbed = unit.ramp_up * (clock.begin_h(now + 1) - clock.begin_h(at + 1)) if at < now else 0.0
        could_stop = at < now and before_stops and not clock.sooner(at, now + 1, unit.min_up_h)
        if group.starts[at] is None or start_mw[at] + climbed >= top_mw or could_stop:
            break
        after_starts.append((group.starts[at], start_mw[at] + climbed))
        oldest = at
    overlap = bool(after_starts and before_stops) and not clock.sooner(now, now + 1, unit.min_up_h)
    at = now + 2
    while (
        group.ramps
        and before_stops
        and at - oldest < periods
        and clock.exists(at)
        and clock.sooner(oldest, at, unit.min_up_h)
    ):
        ceiling = stop_mw[(at - 1) % periods] + unit.ramp_down * (clock.begin_h(at) - clock.begin_h(now + 1))
        if ceiling >= top_mw:
            break
        before_stops.append((group.stops[at % periods], ceiling))
        at += 1
    return Ceilings(after_starts, before_stops, overlap)


def _add_fill_order(
    model: Model, group: Group, period: int, segments: list[_Segment], corner_mw: float
) -> None:
    """segments below a concave corner >= width x past, and those above it <= width x past"""
    if not segments or segments[-1].low_mw < corner_mw:
        return
    outputs, below = group.above_min[period], sum(each.low_mw < corner_mw for each in segments)
    past = model.binary(name=("past_corner", group.name, period + 1, below))
    group.corners.append((past, outputs[:below]))
    for at, (mw, (low, high, _)) in enumerate(zip(outputs, segments, strict=True)):
        require = model.at_least if at < below else model.at_most
        name = ("fill_order", group.name, period + 1, below, at + 1)
        require([(mw, 1), (past, -group.count * (high - low))], name=name)


def _add_floor(model: Model, group: Group, period: int, floor_mw: float) -> None:
    """output >= machines x Floor, or machines on x Floor while some are out"""
    if group.unit.machines_out is not None and group.unit.machines_out[period]:
        terms = [*group.above(period), (group.on[period], group.unit.min_mw - floor_mw)]
        model.at_least(terms, name=("floor", group.name, period + 1))
        return
    outputs, above_min_mw = group.above_min[period], group.count * (floor_mw - group.unit.min_mw)
    if len(outputs) == 1 and above_min_mw <= outputs[0].upBound:
        outputs[0].lowBound = above_min_mw
    else:
        model.at_least(group.above(period), above_min_mw, name=("floor", group.name, period + 1))
