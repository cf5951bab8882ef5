"""What starts and stops cost. Starts are matched to stops, as in Knueven, Ostrowski and Watson (2020)."""

from collections import Counter, defaultdict

from meritbook.problems.schedule.case import State
from meritbook.problems.schedule.model.clock import EPSILON_H
from meritbook.problems.schedule.model.groups import Group, Term, starts_get_cheaper, sum_of
from meritbook.problems.schedule.model.system import System
from meritbook.solver.model import Model, weighted


def add(system: System, group: Group) -> None:
    """cost = coldest start cost x starts - savings of hotter starts + Stop cost x stops"""
    model, unit = system.model, group.unit
    model.add_cost(weighted((start, unit.start_costs[-1][1]) for start in group.starts if start is not None))
    model.add_cost(weighted((stop, unit.stop_cost) for stop in group.stops if stop is not None))
    if unit.plant:  # its hours off are the whole plant's, so `modes` prices its hotter starts
        return
    if len(unit.start_costs) > 1:
        _add_matching(model, group)
    if starts_get_cheaper(unit):
        _add_off_until_matched(model, group)


def _add_matching(model: Model, group: Group) -> None:
    """sum over s of restart(s, t) <= starts(t), and sum over t of restart(s, t) <= stops(s)

    A restart saves the coldest cost less that of a start after the hours from s to t.
    """
    unit, clock = group.unit, group.clock
    cold_after_h, coldest = unit.start_costs[-1]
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
            cost = next(cost for after_h, cost in reversed(unit.start_costs) if off_h >= after_h - EPSILON_H)
            matters = off_h < cold_after_h - EPSILON_H if must_match else cost < coldest
            if matters and off_h >= unit.min_down_h - EPSILON_H:
                name = ("restart", group.name, _number(stop), period + 1)
                match = group.restarts[stop, period] = model.variable(
                    0, group.count, group.count > 1, name=name
                )
                model.add_cost(weighted([(match, cost - coldest)]))
                matches.append((match, 1))
                by_stop[stop].append((match, 1))
        if matches:
            model.at_most([*matches, (start, -1)], name=("match_start", group.name, period + 1))
    for stop, uses in by_stop.items():
        if isinstance(stop, State):
            model.at_most(uses, off_before[stop], name=("match_stop", group.name, 0))
        else:
            model.at_most([*uses, (group.stops[stop], -1)], name=("match_stop", group.name, stop + 1))


def _number(stop: int | State) -> int:
    return 0 if isinstance(stop, State) else stop + 1


def _add_off_until_matched(model: Model, group: Group) -> None:
    """on(t) <= 1 - recent stops that no start has matched yet, so no start can pass for a colder one"""
    clock, state, cold_after_h = group.clock, group.states[0], group.unit.start_costs[-1][0]

    def matches(stop: int | State, starts: range) -> list[Term]:
        keys = [(stop, at % clock.periods) for at in starts]
        return [(group.restarts[key], -1) for key in keys if key in group.restarts]

    for period, recent in enumerate(clock.recent(cold_after_h)):
        terms = [(group.on[period], 1.0), *sum_of(group.stops, recent)]
        for at in recent:
            terms += matches(at % clock.periods, range(at + 1, period + 1))
        still_warm = state.on is False and state.hours + clock.begin_h(period) < cold_after_h - EPSILON_H
        terms += matches(state, range(period + 1)) if still_warm else []
        model.at_most(terms, 1 - still_warm, name=("off_until_matched", group.name, period + 1))
