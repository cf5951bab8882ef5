"""How hard a group runs: its bands of output, their costs, its limits, ramps and reserve."""

from dataclasses import dataclass
from itertools import pairwise

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.model.groups import Group, Term, concave_corners
from meritbook.solver.model import Model, Variable, weighted

Ceiling = tuple[Variable, float]  # if this start or stop happens, a machine gives at most so many MW


@dataclass
class _Ceilings:
    """What caps a machine in one period. Min up lets at most one of them happen, unless `overlap`."""

    after_starts: list[Ceiling]  # this period's start, then earlier ones while still ramping up
    before_stops: list[Ceiling]  # next period's stop, then later ones while already ramping down
    overlap: bool  # a run of this one period is allowed, and each list has one entry


def add_output(model: Model, case: Case, group: Group, with_reserve: bool) -> None:
    unit, clock = group.unit, group.clock
    per_mwh = unit.variable_cost + case.carbon_price * unit.emissions
    at_min = unit.curve[0][1] + (per_mwh + unit.quadratic_cost * unit.min_mw) * unit.min_mw
    # The square's own part above Min is left to the tangents.
    extra = per_mwh + 2 * unit.quadratic_cost * unit.min_mw
    bands = [(a[0], b[0], (b[1] - a[1]) / (b[0] - a[0]) + extra) for a, b in pairwise(unit.curve)]
    corners = concave_corners(unit)
    costs: list[Term] = []
    limits = unit.start_limit_mw.tolist(), unit.stop_limit_mw.tolist()
    for period, (top_mw, floor_mw) in enumerate(
        zip(unit.available_mw.tolist(), unit.floor_mw.tolist(), strict=True)
    ):
        on, hours = group.on[period], clock.durations[period]
        ceilings = _ceilings(group, period, top_mw, *limits)
        in_reach = [(low, min(high, top_mw), slope) for low, high, slope in bands if low < top_mw]
        outputs = [model.variable(0, group.count * (high - low)) for low, high, _ in in_reach]
        group.above_min.append(outputs)
        costs.append((on, hours * at_min))
        for band, (low, high, slope) in zip(outputs, in_reach, strict=True):
            costs.append((band, hours * slope))
            if not group.always_ready:
                for room in _rooms(on, ceilings, low, high):
                    model.at_least([*room, (band, -1)])
        for corner in corners:
            _add_fill_order(model, group, outputs, in_reach, corner)
        if floor_mw > unit.min_mw:
            _add_floor(model, outputs, group.count * (floor_mw - unit.min_mw))
        holds = with_reserve and unit.holds_reserve
        group.reserve.append(_add_reserve(model, case, group, period, ceilings, top_mw) if holds else [])
    model.add_cost(weighted(costs))
    if group.ramps:
        _add_ramps(model, group)
    if group.energy_limit_mwh < float("inf"):
        energy = [
            term for period, hours in enumerate(clock.durations) for term in group.output(period, hours)
        ]
        model.at_most(energy, group.count * group.energy_limit_mwh)


def _ceilings(
    group: Group, now: int, top_mw: float, start_mw: list[float], stop_mw: list[float]
) -> _Ceilings:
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
    return _Ceilings(after_starts, before_stops, overlap)


def _rooms(on: Variable, ceilings: _Ceilings, low: float, high: float) -> list[list[Term]]:
    """Upper limits on the MW between `low` and `high`: the width, less what a start or stop cuts off."""
    events = ceilings.after_starts + ceilings.before_stops
    cuts = [(event, min(max(mw, low), high) - high) for event, mw in events]
    whole = (on, high - low)
    if not ceilings.overlap or not (cuts[0][1] and cuts[1][1]):
        return [[whole, *cuts]]
    return [[whole, first, (other[0], min(0.0, other[1] - first[1]))] for first, other in (cuts, cuts[::-1])]


def _add_fill_order(
    model: Model,
    group: Group,
    outputs: list[Variable],
    bands: list[tuple[float, float, float]],
    corner: float,
) -> None:
    """Past a concave corner the cheaper bands open only once all below it are full."""
    if not bands or bands[-1][0] < corner:
        return
    past = model.binary()
    group.corners.append((past, outputs[: sum(low < corner for low, _, _ in bands)]))
    for band, (low, high, _) in zip(outputs, bands, strict=True):
        row = [(band, 1), (past, -group.count * (high - low))]
        model.at_least(row) if low < corner else model.at_most(row)


def _add_floor(model: Model, outputs: list[Variable], least_mw: float) -> None:
    if len(outputs) == 1 and least_mw <= outputs[0].upBound:
        outputs[0].lowBound = least_mw
    else:
        model.at_least([(band, 1) for band in outputs], least_mw)


def _add_reserve(
    model: Model, case: Case, group: Group, period: int, ceilings: _Ceilings, top_mw: float
) -> list[Term]:
    """output + reserve <= availability, start limit, stop limit"""
    # Ramping down ahead of a stop caps output, but reserve only in the last period.
    caps = _Ceilings(ceilings.after_starts, ceilings.before_stops[:1], ceilings.overlap)
    rooms = _rooms(group.on[period], caps, group.unit.min_mw, max(top_mw, group.unit.min_mw))
    used = [(band, -1.0) for band in group.above_min[period]]
    if len(rooms) == 1 and not group.ramps and not case.pro_rata:
        return [*rooms[0], *used]  # all its spare capacity, with no variable of its own
    reserve = model.variable(0, group.count * (group.unit.max_mw - group.unit.min_mw))
    for room in rooms:
        model.at_least([*room, *used, (reserve, -1)])
    return [(reserve, 1)]


def _add_ramps(model: Model, group: Group) -> None:
    """output(t) + reserve(t) - output(t-1) <= ramp up x duration, and the fall likewise, while it stays on"""
    unit, state = group.unit, group.states[0]
    span = unit.max_mw - unit.min_mw
    for period, hours in enumerate(group.clock.durations):
        on, start, stop = group.on[period], group.starts[period], group.stops[period]
        rise, fall = unit.ramp_up * hours, unit.ramp_down * hours
        now = [(band, 1.0) for band in group.above_min[period]]
        start_room = float(unit.start_limit_mw[period]) - unit.min_mw
        if period or group.clock.cyclic:
            step = [*now, *((band, -1.0) for band in group.above_min[period - 1])]
            stop_room = float(unit.stop_limit_mw[period - 1]) - unit.min_mw
            if rise < span:
                model.at_most([*step, *group.reserve[period], (on, -rise), (start, rise - start_room)])
            if fall < span:
                model.at_least([*step, (group.on[period - 1], fall), (stop, stop_room - fall)])
        elif state.output_mw is not None:
            before = state.output_mw - unit.min_mw
            if rise < span:
                model.at_most([*now, *group.reserve[period], (on, -before - rise)])
            if fall < span:
                model.at_least([*now, (on, fall - before)])
