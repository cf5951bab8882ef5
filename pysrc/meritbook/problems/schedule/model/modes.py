"""Plants with modes, such as a combined cycle's 1x1 and 2x1. Each mode is a group of one machine.

A mode's starts and stops are those of the whole plant. Its switches are variables of their own, which
`commitment` and `ramps` take into account.
"""

from collections import defaultdict

from meritbook.problems.schedule.model.clock import EPSILON_H
from meritbook.problems.schedule.model.groups import Group, Term, starts_get_cheaper, sum_of
from meritbook.problems.schedule.model.system import System
from meritbook.solver.model import Model, weighted


def plants(system: System) -> list[list[Group]]:
    """The modes of each plant."""
    group_of = {group.machines[0]: group for group in system.groups if group.unit.plant}
    return [[group_of[machine] for machine in machines] for machines in system.case.plants]


def add(system: System) -> None:
    """Tie each plant's modes together."""
    for modes in plants(system):
        for period in range(modes[0].clock.periods):
            busy, waits = occupancy(modes, period)
            system.model.at_most(busy, 1 - waits, name=("one_mode", modes[0].name, period + 1))
            _add_switches(system.model, modes, period)
        for mode in modes:
            if len(mode.unit.start_costs) > 1:
                _add_start_steps(system.model, mode, modes)


def occupancy(modes: list[Group], period: int, to_stand_by: bool = False) -> tuple[list[Term], bool]:
    """modes on + stops within the Min down of the mode that stopped + still waiting from before <= 1

    Returns the terms and whether it still waits. A plant with no Min down may stand by as soon as it stops.
    """
    clock = modes[0].clock
    terms: list[Term] = [(mode.on[period], 1) for mode in modes]
    for mode in modes:
        if mode.unit.min_down_h > EPSILON_H or not to_stand_by:
            terms += sum_of(mode.stops, clock.recent(mode.unit.min_down_h)[period])
    off_h = _hours_off_before(modes)
    left = [mode for mode in modes if mode.states[0].hours == off_h]
    return terms, any(
        mode.states[0].hours + clock.begin_h(period) < mode.unit.min_down_h - EPSILON_H for mode in left
    )


def _hours_off_before(modes: list[Group]) -> float | None:
    """None unless the plant is known to have been off before period 1."""
    states = [mode.states[0] for mode in modes]
    return min(state.hours for state in states) if all(state.on is False for state in states) else None


def _add_switches(model: Model, modes: list[Group], period: int) -> None:
    """switches in = switches out, each costing the Switch cost of the mode that it enters"""
    if modes[0].switches_in[period] is None:
        return
    terms: list[Term] = []
    for mode in modes:
        into, out = mode.switches_in[period], mode.switches_out[period]
        terms += [(into, 1), (out, -1)]
        model.add_cost(weighted([(into, mode.unit.switch_cost)]))
    model.equal(terms, name=("switch", modes[0].name, period + 1))


def _add_start_steps(model: Model, mode: Group, modes: list[Group]) -> None:
    """start = sum of steps, and a step <= the plant's stops so many hours before

    A step saves the coldest cost less its own. Where a colder start is cheaper, a later stop bars it.
    """
    clock, costs, off_h = mode.clock, mode.unit.start_costs, _hours_off_before(modes)

    def step_after(hours: float) -> int:
        return sum(hours >= after_h - EPSILON_H for after_h, _ in costs[1:])

    for period, start in enumerate(mode.starts):
        if start is None:
            continue
        of, now_h = (mode.name, period + 1), clock.begin_h(period)
        stops: dict[int, list[list[Term]]] = defaultdict(list)
        for at in clock.recent(costs[-1][0])[period][1:]:
            stops[step_after(now_h - clock.begin_h(at))].append(
                [term for each in modes for term in sum_of(each.stops, [at])]
            )
        # With no stop since, the hours off before period 1 decide. No start is any colder than that.
        coldest = len(costs) - 1 if off_h is None else step_after(off_h + now_h)
        steps = [model.variable(0, 1, name=("start_step", *of, nth + 1)) for nth in range(coldest + 1)]
        model.equal([*((step, 1) for step in steps), (start, -1)], name=("one_start_step", *of))
        model.add_cost(weighted((step, costs[nth][1] - costs[-1][1]) for nth, step in enumerate(steps)))
        for nth, step in enumerate(steps[:-1]):
            within = [(stop, -1.0) for terms in stops[nth] for stop, _ in terms]
            model.at_most([(step, 1), *within], name=("start_step_stop", *of, nth + 1))
            for number, terms in enumerate(stops[nth] if starts_get_cheaper(mode.unit) else (), start=1):
                colder = [(each, 1.0) for each in steps[nth + 1 :]]
                model.at_most([*colder, *terms], 1, name=("no_colder_start", *of, nth + 1, number))
