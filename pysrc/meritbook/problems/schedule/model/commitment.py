"""Which machines run: the three-integer model of Knueven, Ostrowski and Watson (2020), for groups."""

from collections import Counter, defaultdict

import numpy as np

from meritbook.problems.schedule.case import State, Unit
from meritbook.problems.schedule.model.clock import EPSILON_H
from meritbook.problems.schedule.model.groups import Group, Term, starts_get_cheaper
from meritbook.solver.model import Model, Variable, weighted


def add_commitment(model: Model, group: Group) -> None:
    """on(t) - on(t-1) = starts(t) - stops(t)"""
    unit, count, periods = group.unit, group.count, group.clock.periods
    group.starts, group.stops = [None] * periods, [None] * periods
    if group.always_ready:
        group.on = [model.variable(count, count)] * periods
        return
    available = unit.available_mw >= unit.min_mw
    needed = (unit.floor_mw > 0) | (available & unit.must_run)
    for can_run, must in zip(available.tolist(), needed.tolist(), strict=True):
        group.on.append(
            model.variable(count if must and can_run else 0, count if can_run else 0, integer=True)
        )
        if must and not can_run:
            model.at_least([(group.on[-1], 1)], count)
    given = group.states[0].on is not None
    for period in range(0 if given or group.clock.cyclic else 1, periods):
        first = given and period == 0
        start = group.starts[period] = model.variable(0, count, integer=True)
        stoppable = (
            sum(bool(s.on) and s.can_stop and not _owes(s, unit, 0) for s in group.states) if first else count
        )
        stop = group.stops[period] = model.variable(0, stoppable, integer=True)
        change = [(group.on[period], 1), (start, -1), (stop, 1)]
        if first:
            model.equal(change, sum(bool(state.on) for state in group.states))
        else:
            model.equal([*change, (group.on[period - 1], -1)])
    _add_min_up_and_down(model, group)
    _add_start_costs(model, group)
    model.add_cost(weighted((stop, unit.stop_cost) for stop in group.stops if stop is not None))


def _owes(state: State, unit: Unit, elapsed_h: float) -> bool:
    """Whether a machine must still be as it was before period 1."""
    return state.hours + elapsed_h < (unit.min_up_h if state.on else unit.min_down_h) - EPSILON_H


def _add_min_up_and_down(model: Model, group: Group) -> None:
    """Recent starts <= on(t) <= count - recent stops"""
    unit, clock = group.unit, group.clock
    waiting = [state for state in group.states if state.on is not None]
    for period, (ups, downs) in enumerate(
        zip(clock.recent(unit.min_up_h), clock.recent(unit.min_down_h), strict=True)
    ):
        waiting = [state for state in waiting if _owes(state, unit, clock.begin_h(period))]
        kept_on = sum(bool(state.on) for state in waiting)
        on = group.on[period]
        model.at_most([*_each(group.starts, ups), (on, -1)], -kept_on)
        model.at_most([*_each(group.stops, downs), (on, 1)], group.count - (len(waiting) - kept_on))


def _each(variables: list[Variable | None], periods: list[int]) -> list[Term]:
    return [(variables[period], 1) for period in periods if variables[period] is not None]


def _add_start_costs(model: Model, group: Group) -> None:
    """Every start pays the coldest cost, less a saving if it is matched to a recent stop."""
    unit, clock = group.unit, group.clock
    cold_after_h, coldest = unit.start_costs[-1]
    model.add_cost(weighted((start, coldest) for start in group.starts if start is not None))
    if len(unit.start_costs) == 1:
        return
    must_match = starts_get_cheaper(unit)
    off_before = Counter(state for state in group.states if state.on is False)
    by_stop: dict[int | State, list[Term]] = defaultdict(list)
    for period, start in enumerate(group.starts):
        if start is None:
            continue
        now_h = clock.begin_h(period)
        earlier = clock.recent(cold_after_h)[period][1:]
        stops: list[tuple[int | State, float]] = [
            (at % clock.periods, now_h - clock.begin_h(at)) for at in earlier if group.stops[at] is not None
        ]
        stops += [(state, state.hours + now_h) for state in off_before]
        matches = []
        for stop, off_h in stops:
            saving = coldest - next(
                c for after_h, c in reversed(unit.start_costs) if off_h >= after_h - EPSILON_H
            )
            matters = off_h < cold_after_h - EPSILON_H if must_match else saving > 0
            if matters and off_h >= unit.min_down_h - EPSILON_H:
                match = group.restarts[stop, period] = model.variable(0, group.count, integer=group.count > 1)
                model.add_cost(weighted([(match, -saving)]))
                matches.append((match, 1))
                by_stop[stop].append((match, 1))
        if matches:
            model.at_most([*matches, (start, -1)])
    for stop, uses in by_stop.items():
        if isinstance(stop, State):
            model.at_most(uses, off_before[stop])
        else:
            model.at_most([*uses, (group.stops[stop], -1)])
    if must_match:
        _add_off_until_matched(model, group)


def _add_off_until_matched(model: Model, group: Group) -> None:
    """on(t) <= 1 - recent stops that no start has matched yet, so no start can pass for a colder one."""
    clock, state, cold_after_h = group.clock, group.states[0], group.unit.start_costs[-1][0]

    def matches(stop: int | State, starts: range) -> list[Term]:
        keys = [(stop, at % clock.periods) for at in starts]
        return [(group.restarts[key], -1) for key in keys if key in group.restarts]

    for period, recent in enumerate(clock.recent(cold_after_h)):
        terms = [(group.on[period], 1.0), *_each(group.stops, recent)]
        for at in recent:
            terms += matches(at % clock.periods, range(at + 1, period + 1))
        still_warm = state.on is False and state.hours + clock.begin_h(period) < cold_after_h - EPSILON_H
        model.at_most(terms + (matches(state, range(period + 1)) if still_warm else []), 1 - still_warm)


def add_fixed_commitment(model: Model, groups: list[Group]) -> None:
    """The machines of one unit that run = its Commitment"""
    committed = groups[0].unit.committed
    for period in np.flatnonzero(~np.isnan(committed)).tolist():
        model.equal([(group.on[period], 1) for group in groups], float(committed[period]))
