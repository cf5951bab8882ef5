"""Spinning reserve: what each group can hold, what the system needs, and how that is shared."""

import math
from itertools import pairwise, product

import numpy as np

from meritbook.problems.schedule.case import Case, Flags, Unit
from meritbook.problems.schedule.model.ceilings import Ceilings
from meritbook.problems.schedule.model.groups import Group, Term
from meritbook.problems.schedule.model.machines import NOISE_MW, Dispatch
from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Variable

MAX_COMBINATIONS = 512  # of running machines, for each period to choose among
SLACK_WEIGHT = 0.99  # reserve gives way a little sooner than load, as it would in a control room

Need = tuple[list[Term], float]  # variable terms, and fixed MW


def add_headroom(system: System, group: Group) -> None:
    """output + up reserves <= Availability, Start limit and Stop limit, for the machines that are on"""
    case, model, unit = system.case, system.model, group.unit
    plain = unit.holds_reserve and case.needs_plain_reserve
    products = [by_period for index, by_period in group.products.items() if case.reserves[index].up]
    if not plain and not products:
        group.reserve = group.up_reserves = [[] for _ in group.on]
        return
    for period, (all_caps, top_mw) in enumerate(zip(group.ceilings, unit.available_mw.tolist(), strict=True)):
        # Ramping down ahead of a stop caps output, but reserve only in the last period.
        caps = Ceilings(all_caps.after_starts, all_caps.before_stops[:1], all_caps.overlap)
        limits = caps.limits(group.on[period], unit.min_mw, max(top_mw, unit.min_mw))
        used, of = group.above(period, -1), (group.name, period + 1)
        if len(limits) == 1 and not group.ramps and not case.pro_rata and not products:
            group.reserve.append([*limits[0], *used])  # all its spare capacity, with no variable of its own
            group.up_reserves.append(group.reserve[-1])
            continue
        span_mw = group.count * (unit.max_mw - unit.min_mw)
        group.reserve.append([(model.variable(0, span_mw, name=("reserve", *of)), 1)] if plain else [])
        group.up_reserves.append([*group.reserve[-1], *((product[period], 1) for product in products)])
        for limit in limits:
            held = ((mw, -1) for mw, _ in group.up_reserves[-1])
            model.at_least([*limit, *used, *held], name=("headroom", *of))


def add(system: System) -> dict[int, int]:
    """sum of reserve held >= reserve needed

    Returns the row of each period that needs any.
    """
    case, rows = system.case, {}
    need_of = _need_by_combination if _has_few_combinations(system) else _need
    for period in range(case.periods):
        owed: list[Term] = []
        need_mw = 0.0
        if case.reserve_largest_unit or case.reserve_mw[period] > 0:
            need, need_mw = need_of(system, period)
            owed = [(variable, -factor) for variable, factor in need] + system.store_reserve[period]
            held = [term for group in system.groups for term in group.reserve[period]]
            missed = system.slack("short of the reserve", None, period, 1, SLACK_WEIGHT)
            rows[period] = system.model.at_least(
                held + owed + missed, need_mw, name=("reserve_need", period + 1)
            )
        if not system.elastic:
            _add_capacity_cover(
                system, period, owed + system.products_met[period], need_mw + system.products_mw[period]
            )
    system.priced_rows += rows.values()
    return rows


def _add_capacity_cover(system: System, period: int, owed: list[Term], need_mw: float) -> None:
    """sum of Availability x on + other supply >= load + reserve needed

    The other rules imply it, but HiGHS finds strong cuts on it.
    """
    capacity = [(group.on[period], float(group.unit.available_mw[period])) for group in system.groups]
    others = [term for zone in system.supply for term in zone[period]]
    total_mw = need_mw + float(system.case.load_mw[:, period].sum())
    row = system.model.at_least(capacity + others + owed, total_mw, name=("capacity_cover", period + 1))
    system.implied_rows.append(row)


def _has_few_combinations(system: System) -> bool:
    """Whether the reserve depends on who runs, and the ways to choose who runs can be listed."""
    if (
        system.elastic
        or any(system.store_reserve)
        or not (system.case.pro_rata or system.case.reserve_largest_unit)
    ):
        return False
    return math.prod(group.count + 1 for group in system.groups) <= MAX_COMBINATIONS


def _need_by_combination(system: System, period: int) -> Need:
    """sum of chosen(c) = 1, on = sum of count(c) x chosen(c), need = sum of need(c) x chosen(c)

    Each combination c of running machines has a need and shares that are plain numbers. The relaxation is
    far tighter than that of `_need`: half of the largest unit no longer needs only half the reserve.
    """
    case, model, groups, number = system.case, system.model, system.groups, period + 1
    counts = np.array(list(product(*(range(group.count + 1) for group in groups))))
    max_mw = np.array([group.unit.max_mw for group in groups])
    holding_mw = _sharing_mw([group.unit for group in groups], counts.T).T
    fixed_mw = np.full(len(counts), case.reserve_mw[period])
    need_mw = ((counts > 0) * max_mw).max(axis=1) if case.reserve_largest_unit else fixed_mw
    lowest_mw = max(0.0, case.firm_load_mw[period] - case.other_supply_mw)
    highest_mw = case.load_mw[:, period].sum() + case.other_demand_mw
    covers = counts @ [group.unit.available_mw[period] for group in groups] >= lowest_mw + need_mw - NOISE_MW
    fits = counts @ [group.unit.min_mw for group in groups] <= highest_mw + NOISE_MW
    possible = np.flatnonzero(covers & fits)
    # With single machines, whole commitments leave only one combination to choose.
    integer = any(group.count > 1 for group in groups)
    chosen = [model.variable(0, 1, integer, name=("combination", number, at)) for at in possible.tolist()]

    def total(by_combination: Floats) -> list[Term]:
        return list(zip(chosen, by_combination[possible].tolist(), strict=True))

    model.equal(total(np.ones(len(counts))), 1, name=("one_combination", number))
    share = need_mw / np.maximum(holding_mw.sum(axis=1), 1e-9)
    for index, group in enumerate(groups):
        of = (group.name, number)
        model.equal([*total(-counts[:, index]), (group.on[period], 1)], name=("on_by_combination", *of))
        if case.pro_rata and group.unit.holds_reserve:
            model.equal(
                [*total(-share * holding_mw[:, index]), *group.reserve[period]], name=("pro_rata", *of)
            )
    return total(need_mw), 0.0


def _sharing_mw(units: list[Unit], running: Floats | Flags) -> Floats:
    """What pro rata shares go by: each running Max, or equal parts for the units that dwarf all others."""
    figures = np.array([(unit.max_mw, unit.holds_reserve, unit.takes_whole_share) for unit in units], float)
    max_mw, holds, dwarfs = figures.reshape(-1, 3).T[:, :, None]
    whole = running * holds * dwarfs
    sharing_mw: Floats = np.where(whole.any(axis=0), whole, running * holds * max_mw)
    return sharing_mw


def _need(system: System, period: int) -> Need:
    """need = the period's MW, or need >= Max of each group that has a machine on"""
    case, model, number = system.case, system.model, period + 1
    need: list[Term] = []
    if case.reserve_largest_unit:
        largest_mw = max(group.unit.max_mw for group in system.groups)
        need = [(model.variable(0, largest_mw, name=("largest_running", number)), 1)]
    share = model.variable(0, 1, name=("reserve_share", number)) if case.pro_rata else None
    dwarfs = any(group.unit.takes_whole_share for group in system.groups)
    whole = model.variable(0, 1, name=("share_of_need", number)) if dwarfs else None
    for group in system.groups:
        if share is not None and group.unit.holds_reserve:
            running = _each_running(model, group, period)
            if whole is not None and group.unit.takes_whole_share:
                _add_pro_rata(model, group, period, running, whole, float(case.reserve_mw[period]))
                model.at_most([(share, 1), (running[0], 1)], 1, name=("no_other_share", group.name, number))
            else:
                _add_pro_rata(model, group, period, running, share, group.unit.max_mw)
            any_running = running[0]
        elif need:
            any_running = _any_running(model, group, period)
        if need:
            model.at_least(
                [*need, (any_running, -group.unit.max_mw)], name=("largest_unit", group.name, number)
            )
    return need, 0.0 if need else float(case.reserve_mw[period])


def _any_running(model: Model, group: Group, period: int) -> Variable:
    """on <= machines x any on"""
    if group.count == 1:
        return group.on[period]
    running = model.binary(name=("any_on", group.name, period + 1))
    model.at_most([(group.on[period], 1), (running, -group.count)], name=("some_on", group.name, period + 1))
    return running


def _each_running(model: Model, group: Group, period: int) -> list[Variable]:
    """on = sum of binaries, which say whether at least 1, 2, ... of the group's machines run"""
    if group.count == 1:
        return [group.on[period]]
    of = (group.name, period + 1)
    running = [model.binary(name=("at_least_on", *of, nth + 1)) for nth in range(group.count)]
    model.equal([*((each, 1) for each in running), (group.on[period], -1)], name=("count_on", *of))
    for nth, (fewer, more) in enumerate(pairwise(running), start=2):
        model.at_most([(more, 1), (fewer, -1)], name=("on_in_order", *of, nth))
    return running


def _add_pro_rata(
    model: Model, group: Group, period: int, running: list[Variable], share: Variable, of_mw: float
) -> None:
    """reserve = `of_mw` x share x machines on, with each product of share and binary written out exactly"""
    of = (group.name, period + 1)
    held = [model.variable(0, 1, name=("share_held", *of, nth + 1)) for nth in range(len(running))]
    for nth, (part, on) in enumerate(zip(held, running, strict=True), start=1):
        model.at_most([(part, 1), (share, -1)], name=("share_at_most", *of, nth))
        model.at_most([(part, 1), (on, -1)], name=("share_if_on", *of, nth))
        model.at_least([(part, 1), (share, -1), (on, -1)], -1, name=("share_at_least", *of, nth))
    terms = [*group.reserve[period], *((part, -of_mw) for part in held)]
    model.equal(terms, name=("pro_rata", *of))


def read(
    case: Case, dispatch: Dispatch, stores_mw: Floats, products_mw: Floats
) -> tuple[Flags, Floats, Floats]:
    """Which machines are on, their up reserves, and the stores' plain reserve.

    `stores_mw` is what the stores could hold, and `products_mw` what `reserve_products.read` gives.
    An idle machine is shown as off unless it is needed.
    """
    units, on = [unit for unit in case.units for _ in range(unit.count)], dispatch.on
    spinning_mw = products_mw[:, : len(units)] * on
    up_mw = spinning_mw[[reserve.up for reserve in case.reserves]].sum(axis=0)
    holds = np.array([unit.holds_reserve for unit in units], bool)[:, None]
    spare_mw = np.maximum(dispatch.headroom_mw - up_mw, 0) * holds
    running_mw = on * np.array([unit.max_mw for unit in units])[:, None]
    need_mw = running_mw.max(axis=0, initial=0) if case.reserve_largest_unit else case.reserve_mw
    if stores_mw.any():  # stores hold what the machines leave
        left_mw = need_mw if case.pro_rata else np.maximum(need_mw - spare_mw.sum(axis=0), 0)
        stores_mw = stores_mw * np.minimum(1, left_mw / np.maximum(stores_mw.sum(axis=0), NOISE_MW))
        need_mw = need_mw - stores_mw.sum(axis=0)
    if case.pro_rata:
        sharing_mw = _sharing_mw(units, on)
        plain_mw = sharing_mw * need_mw / np.maximum(sharing_mw.sum(axis=0), NOISE_MW)
    else:
        plain_mw = _allocate(case, need_mw, spare_mw, dispatch.idle)
    forced = np.array([unit.must_run for unit in units], bool)[:, None]
    return on & (~dispatch.idle | (plain_mw + up_mw > 0) | forced), plain_mw + up_mw, stores_mw


def _allocate(case: Case, need_mw: Floats, spare_mw: Floats, idle: Flags) -> Floats:
    """Just the reserve needed, in proportion to spare capacity, and on idle machines last."""
    working_mw = spare_mw * ~idle
    held: Floats = working_mw * np.minimum(1, need_mw / np.maximum(working_mw.sum(axis=0), NOISE_MW))
    missing_mw = need_mw - held.sum(axis=0)
    for index in case.merit_order if (missing_mw > NOISE_MW).any() else ():
        for machine in range(case.machines[index].start, case.machines[index].stop):
            more = np.minimum(spare_mw[machine] * idle[machine], missing_mw * (missing_mw > NOISE_MW))
            held[machine] += more
            missing_mw = missing_mw - more
    return held
