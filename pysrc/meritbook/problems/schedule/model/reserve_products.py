"""Reserve products: what machines that are on, machines that are off and stores give, and what is needed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from meritbook.problems.schedule.case import Case, Flags, Reserve
from meritbook.problems.schedule.model import modes
from meritbook.problems.schedule.model.clock import EPSILON_H
from meritbook.problems.schedule.model.groups import Group, Term, sum_of
from meritbook.problems.schedule.model.machines import NOISE_MW, Dispatch
from meritbook.problems.schedule.model.storage import StoreVariables
from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Floats, Indices
from meritbook.solver.model import Variable, weighted

SLACK_WEIGHT = 0.98  # a product gives way before the plain reserve does
PLAIN = -1  # in place of a product's index: the reserve setting, which a store must keep up for an hour


@dataclass
class Products:
    """The variables and rows that are not a running group's own."""

    rows: Indices  # of the needs, by product and period. Their duals are the prices.
    offline: dict[tuple[int, Group, int], Variable] = field(default_factory=dict)  # product, group, period
    stored: dict[tuple[int, int], list[Variable]] = field(default_factory=dict)  # by product and store


def add_spinning(system: System, group: Group) -> None:
    """sum of down reserves <= output - Min, and in each direction sum due within w <= ramp x w x on

    The up reserves join the plain one in `reserve.add_headroom` and in the ramp up.
    """
    model, unit, reserves = system.model, group.unit, system.case.reserves
    span_mw = unit.curve[-1][0] - unit.min_mw
    for index in unit.reserves if span_mw > 0 else ():
        name = ("spinning", reserves[index].name, group.name)
        group.products[index] = [
            model.variable(
                0, group.count * min(span_mw, _reach_mw(group, reserves[index])), name=(*name, at + 1)
            )
            for at in range(group.clock.periods)
        ]
    for up in (True, False) if group.products else ():
        given = [index for index in group.products if reserves[index].up == up]
        deadlines = {reserves[at].within_h: _reach_mw(group, reserves[at]) for at in given}
        for period, on in enumerate(group.on):
            of = (group.name, period + 1)
            held = {index: (group.products[index][period], 1.0) for index in given}
            if given and not up:
                model.at_most([*held.values(), *group.above(period, -1)], name=("footroom", *of))
            for nth, (within_h, reach_mw) in enumerate(sorted(deadlines.items()), start=1):
                if reach_mw < span_mw:
                    due = [term for index, term in held.items() if reserves[index].within_h <= within_h]
                    model.at_most([*due, (on, -reach_mw)], name=("due_up" if up else "due_down", *of, nth))


def _reach_mw(group: Group, reserve: Reserve) -> float:
    ramp = group.unit.ramp_up if reserve.up else group.unit.ramp_down
    return ramp * reserve.within_h if reserve.within_h < np.inf else np.inf


def add(system: System, stores: Sequence[StoreVariables]) -> Products:
    """sum held by machines and stores + shortage >= need, the shortage costing duration x Shortage cost"""
    case, model = system.case, system.model
    made = Products(np.zeros((len(case.reserves), case.periods), np.intp))
    for at, variables in enumerate(stores):
        _add_store(system, made, at, variables)
    if not case.reserves:
        return made
    _add_offline(system, made)
    others: dict[tuple[int, int], list[Term]] = {}
    for (index, _, period), mw in made.offline.items():
        others.setdefault((index, period), []).append((mw, 1.0))
    for period, hours in enumerate(case.horizon.duration_h.tolist()):
        follows_largest = any(reserve.largest_unit[period] for reserve in case.reserves)
        largest = [(_largest_running(system, period), -1.0)] if follows_largest else []
        for index, reserve in enumerate(case.reserves):
            of, need_mw = (reserve.name, period + 1), float(reserve.need_mw[period])
            terms = others.get((index, period), []) + (largest if reserve.largest_unit[period] else [])
            terms += [(made.stored[index, at][period], 1.0) for at in reserve.stores]
            if reserve.shortage_cost is None:
                terms += system.slack(f"short of the reserve {reserve.name}", None, period, 1, SLACK_WEIGHT)
            else:
                short = model.variable(name=("reserve_short", *of))
                model.add_cost(weighted([(short, hours * reserve.shortage_cost)]))
                terms.append((short, 1.0))
            spinning = [(g.products[index][period], 1.0) for g in system.groups if index in g.products]
            made.rows[index, period] = model.at_least(spinning + terms, need_mw, name=("product_need", *of))
            if reserve.up:
                system.add_up_reserve(period, terms, need_mw)
    system.priced_rows += made.rows.ravel().tolist()
    return made


def _largest_running(system: System, period: int) -> Variable:
    """largest >= Max of each group that has a machine on"""
    model, most_mw = system.model, max((group.unit.max_mw for group in system.groups), default=0.0)
    largest = model.variable(0, most_mw, name=("largest_on", period + 1))
    for group in system.groups:
        of, running = (group.name, period + 1), group.on[period]
        if group.count > 1:
            running = model.binary(name=("has_one_on", *of))
            model.at_most([(group.on[period], 1), (running, -group.count)], name=("one_on", *of))
        model.at_least([(largest, 1), (running, -group.unit.max_mw)], name=("largest_on_covers", *of))
    return largest


def _add_offline(system: System, made: Products) -> None:
    """offline reserves / available MW + on + stops within Min down <= machines not waiting from before"""
    case, model = system.case, system.model
    for group in system.groups:
        if group.unit.plant or not case.offline_reserves(group.unit):
            continue
        unit, clock = group.unit, group.clock
        for period in range(clock.periods):
            if standing := _stand_by(system, made, group, period):
                recent = clock.recent(unit.min_down_h)[period] if unit.min_down_h > EPSILON_H else []
                left_h = unit.min_down_h - clock.begin_h(period) - EPSILON_H
                waiting = sum(state.on is False and state.hours < left_h for state in group.states)
                terms = [*standing, (group.on[period], 1), *sum_of(group.stops, recent)]
                model.at_most(terms, group.count - waiting, name=("stand_by", group.name, period + 1))
    for plant in modes.plants(system):
        for period in range(case.periods):
            _add_offline_plant(system, made, plant, period)


def _add_offline_plant(system: System, made: Products, plant: list[Group], period: int) -> None:
    """A plant stands by in one mode. Only where no mode is plainly the best does that take a binary."""
    case, model = system.case, system.model
    able: list[Group] = []
    for mode in sorted(plant, key=lambda mode: -mode.unit.available_mw[period]):
        own = set(case.offline_reserves(mode.unit))
        sure = (each for each in able if each.unit.machines_out is None)
        if own and _can_run(mode, period) and not any(own <= set(each.unit.reserves) for each in sure):
            able.append(mode)
    standing: list[Term] = []
    for mode in able:
        terms, of = _stand_by(system, made, mode, period), (mode.name, period + 1)
        if len(able) > 1:
            chosen = model.binary(name=("stands_by", *of))
            model.at_most([*terms, (chosen, -1)], name=("stand_by_mode", *of))
            terms = [(chosen, 1)]
        standing += terms
    if standing:
        busy, waits = modes.occupancy(plant, period, to_stand_by=True)
        model.at_most([*standing, *busy], 1 - waits, name=("stand_by", plant[0].name, period + 1))


def _can_run(group: Group, period: int) -> bool:
    available_mw = group.unit.available_mw[period]
    return bool(available_mw > 0 and available_mw >= group.unit.min_mw)


def _stand_by(system: System, made: Products, group: Group, period: int) -> list[Term]:
    """Give a group its offline reserves. Returns the machines that they take up."""
    if not _can_run(group, period):
        return []
    top_mw, standing = float(group.unit.available_mw[period]), []
    for index in system.case.offline_reserves(group.unit):
        name = ("offline", system.case.reserves[index].name, group.name, period + 1)
        mw = made.offline[index, group, period] = system.model.variable(0, group.count * top_mw, name=name)
        standing.append((mw, 1 / top_mw))
    group.standing_by[period] = standing
    return standing


def _add_store(system: System, made: Products, at: int, variables: StoreVariables) -> None:
    """up <= Discharge - discharge + charge, and sum of up x Lasting <= (level - Min level) x efficiency out
    down <= Charge - charge + discharge - Min discharge, and sum of down x Lasting x Efficiency <= room
    """
    case, model, store = system.case, system.model, system.case.stores[at]
    lasting = {index: each.lasting_h for index, each in enumerate(case.reserves) if at in each.stores}
    if store.holds_reserve and case.needs_plain_reserve:
        lasting[PLAIN] = 1.0
    for index in lasting:
        name = ("store_reserve", *([] if index == PLAIN else [case.reserves[index].name]), store.name)
        most_mw = store.charge_mw + store.discharge_mw
        made.stored[index, at] = [
            model.variable(0, most_mw, name=(*name, t + 1)) for t in range(case.periods)
        ]
    ups = [index for index in lasting if index == PLAIN or case.reserves[index].up]
    downs = [index for index in lasting if index not in ups]
    if not lasting:
        return
    up_mw = store.max_discharge_mw.tolist()
    down_mw = (store.max_charge_mw - store.min_discharge_mw).tolist()
    for period, level in enumerate(variables.level):
        of, out, into = (store.name, period + 1), variables.discharge[period], variables.charge[period]
        held = {index: made.stored[index, at][period] for index in lasting}
        if ups:
            power = [*((held[index], 1.0) for index in ups), (out, 1.0), (into, -1.0)]
            model.at_most(power, up_mw[period], name=("store_headroom", *of))
            drawn = [(held[index], -lasting[index] / store.discharge_efficiency) for index in ups]
            model.at_least([(level, 1), *drawn], store.min_level_mwh, name=("level_lasts", *of))
        if downs:
            power = [*((held[index], 1.0) for index in downs), (out, -1.0), (into, 1.0)]
            model.at_most(power, down_mw[period], name=("store_footroom", *of))
        if downs and not store.has_inflow:
            taken = [(held[index], lasting[index] * store.efficiency) for index in downs]
            model.at_most([(level, 1), *taken], store.energy_mwh, name=("room_lasts", *of))
        if PLAIN in held:
            system.store_reserve[period].append((held[PLAIN], 1.0))


def read_plain_of_stores(system: System, made: Products, values: Floats) -> Floats:
    """The plain reserve that each store could hold, by period."""
    held_mw = np.zeros((len(system.case.stores), system.case.periods))
    for (index, at), variables in made.stored.items():
        if index == PLAIN:
            held_mw[at] = np.maximum(values[system.model.columns(variables)], 0)
    return held_mw


def read(system: System, made: Products, dispatch: Dispatch, values: Floats) -> Floats:
    """The MW held, by product, then machine or store, then period. None holds more than is needed."""
    case, model, machines = system.case, system.model, len(dispatch.on)
    held_mw = np.zeros((len(case.reserves), machines + len(case.stores), case.periods))
    if not case.reserves:
        return held_mw
    for group in system.groups:
        rows = group.machines
        footroom_mw = np.maximum(dispatch.output_mw[rows] - group.unit.min_mw, 0) * dispatch.on[rows]
        for index, variables in group.products.items():
            room_mw = dispatch.headroom_mw[rows] if case.reserves[index].up else footroom_mw
            held_mw[index, rows] = _shares(room_mw) * values[model.columns(variables)]
    rested = {
        group: _shares(_rested(group, dispatch.on[group.machines]))
        for group in system.groups
        if group.standing_by
    }
    for (index, group, period), mw in zip(
        made.offline, values[model.columns(made.offline.values())], strict=True
    ):
        held_mw[index, group.machines, period] += rested[group][:, period] * mw
    for (index, at), variables in made.stored.items():
        if index != PLAIN:
            held_mw[index, machines + at] = values[model.columns(variables)]
    held_mw[held_mw < NOISE_MW] = 0
    share_needed = np.minimum(1, _needs_mw(case, dispatch.on) / np.maximum(held_mw.sum(axis=1), NOISE_MW))
    trimmed: Floats = held_mw * share_needed[:, None]
    return trimmed


def _shares(room: Floats | Flags) -> Floats:
    total = room.sum(axis=0)
    shares: Floats = room / np.where(total > 0, total, 1)
    return shares


def _rested(group: Group, on: Flags) -> Flags:
    """Where each machine is off and past its Min down. The model has settled that for a single one."""
    if group.count == 1:
        return ~on
    hours, rested = group.clock.durations, np.zeros_like(on)
    off_h = np.array([0.0 if state.on else state.hours for state in group.states])
    for _ in range(1 + group.clock.cyclic):
        for period, running in enumerate(on.T):
            rested[:, period] = ~running & (off_h >= group.unit.min_down_h - EPSILON_H)
            off_h = np.where(running, 0.0, off_h + hours[period])
    return rested


def _needs_mw(case: Case, on: Flags) -> Floats:
    max_mw = np.repeat([unit.max_mw for unit in case.units], [unit.count for unit in case.units])
    largest_mw = (on * max_mw[:, None]).max(axis=0, initial=0)
    return np.array([np.where(each.largest_unit, largest_mw, each.need_mw) for each in case.reserves])
