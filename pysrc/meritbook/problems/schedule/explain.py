"""Why a case has no plan: which periods, how many MW, which units and which rules."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meritbook.errors import Infeasible
from meritbook.problems.schedule.case import Case, Unit
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.rolling_horizon.pieces import take
from meritbook.solver.conflict import smallest_conflict
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.model import weighted
from meritbook.words import figure, listing

MOST_PERIODS_NAMED = 12
EXPLAINING_S = 30.0
_MISSES = {"short": "short of the load", "surplus": "above the load", "reserve": "short of the reserve"}


def refuse_plain_shortfalls(case: Case) -> None:
    """Raise `Infeasible` for periods that the whole fleet cannot cover, before any model is built."""
    fleet_mw = sum(u.count * u.available_mw * (u.available_mw >= u.min_mw) for u in case.units)
    capacity_mw = np.asarray(fleet_mw) + sum(store.discharge_mw for store in case.stores)
    load_mw = case.load_mw.sum(axis=0) * (case.unserved_cost is None)
    messages = []
    for period in np.flatnonzero(load_mw + case.reserve_mw > capacity_mw + 1e-6).tolist():
        parts = {"load": load_mw[period], "reserve": case.reserve_mw[period]}
        needs = " and ".join(f"{figure(mw)} MW of {name}" for name, mw in parts.items() if mw)
        short_mw = sum(parts.values()) - capacity_mw[period]
        derated = [u.name for u in case.units if u.count and u.available_mw[period] < u.max_mw]
        messages.append(
            f"In {case.horizon.name(period)} the fleet is {figure(short_mw)} MW "
            f"short: it must cover {needs}, "
            f"and all that is available gives {figure(capacity_mw[period])} MW."
            + (f" Availability holds back {listing(derated, most=4)}." if derated else "")
        )
    if messages:
        advice = "Add capacity, lower the load or the reserve"
        advice += ", or set an unserved cost to allow shedding." if case.unserved_cost is None else "."
        raise Infeasible(*_first_few(messages), advice)


def explain(case: Case, control: Control) -> Infeasible:
    control.watch.stage = "finding why there is no plan"
    control = replace(control, gap=0.01).within(EXPLAINING_S)
    case = replace(case, units=tuple(map(_costless, case.units)))
    misses = _least_misses(case, control.within(control.remaining_s / 3))
    rules = list(_rules(case))

    def under(kept: list[_Rule]) -> Case:
        eased = case
        for rule in set(rules) - set(kept) if not control.stopped else ():
            eased = rule.lift(eased)
        return eased

    conflict = smallest_conflict(rules, lambda kept: _may_have_a_plan(under(kept), control))
    messages = ["No schedule obeys every rule.", *misses]
    named = listing([rule.words for rule in conflict], most=12)
    if len(conflict) == 1:
        messages.append(f"With the load as it is, this cannot hold: {named}. Ease it.")
    elif conflict:
        cure = "The time ran out before the list was shortened." if control.stopped else "Ease one of them."
        messages.append(f"With the load as it is, these cannot all hold: {named}. {cure}")
    if not misses:
        period = _first_without_a_plan(under(conflict), control)
        messages += [] if control.stopped else [f"The clash comes by {case.horizon.name(period)}."]
    return Infeasible(*messages)


def _may_have_a_plan(case: Case, control: Control) -> bool:
    try:
        model = Formulation(case, control).model
    except OutOfTime:
        return True
    model.objective = weighted([])
    return Engine(model.compile()).solve(control.within(EXPLAINING_S / 6)).ending is not Ending.INFEASIBLE


def _first_without_a_plan(case: Case, control: Control) -> int:
    """The first period that no plan can reach the end of. Final levels and a cycle bind only in the last."""
    open_ended = replace(case, stores=tuple(replace(store, final_mwh=0.0) for store in case.stores))
    return bisect_left(
        range(1, case.periods),
        True,
        key=lambda end: not _may_have_a_plan(take(open_ended, slice(end)), control),
    )


def _first_few(messages: list[str]) -> list[str]:
    rest = len(messages) - MOST_PERIODS_NAMED
    return messages if rest <= 0 else [*messages[:MOST_PERIODS_NAMED], f"There are {rest:,} more like these."]


def _costless(unit: Unit) -> Unit:
    flat = tuple((mw, 0.0) for mw in sorted({unit.min_mw, unit.max_mw}))
    return replace(unit, curve=flat, quadratic_cost=0.0, start_costs=((0.0, 0.0),), stop_cost=0.0)


def _least_misses(case: Case, control: Control) -> list[str]:
    try:
        formulation = Formulation(case, control, elastic=True)
    except OutOfTime:
        return []
    model = formulation.model
    # Reserve gives way a little sooner than load, as it would in a control room.
    model.objective = weighted(
        (mw, 0.99 if what == "reserve" else 1) for what, _, _, mw in formulation.misses
    )
    values = Engine(model.compile()).solve(control).values
    if values is None:
        return []
    messages = []
    for what, zone, period, variable in sorted(formulation.misses, key=lambda miss: miss[2]):
        if (mw := model.value(variable, values)) > 1e-5:
            where = case.horizon.name(period) + (
                f" in {case.zones[zone]}" if case.lines and what != "reserve" else ""
            )
            messages.append(f"The nearest plan is {figure(mw)} MW {_MISSES[what]} in {where}.")
    return _first_few(messages)


@dataclass(frozen=True, eq=False)
class _Rule:
    words: str
    lift: Callable[[Case], Case]


def _lifting(field: str, index: int, changes: dict[str, Any]) -> Callable[[Case], Case]:
    def lift(case: Case) -> Case:
        parts = list(getattr(case, field))
        parts[index] = replace(parts[index], **changes)
        lifted: dict[str, Any] = {field: tuple(parts)}
        return replace(case, **lifted)

    return lift


def _rules(case: Case) -> Iterator[_Rule]:
    """Everything but the load and the units' Max, each with the way to lift it."""
    if case.reserve_largest_unit or case.reserve_mw.any():
        words = "reserve for the largest running unit" if case.reserve_largest_unit else "the reserve"
        yield _Rule(words, lambda c: replace(c, reserve_largest_unit=False, reserve_mw=np.zeros(c.periods)))
    if case.pro_rata:
        yield _Rule("pro rata sharing of the reserve", lambda c: replace(c, pro_rata=False))
    if case.emission_limit_t is not None:
        yield _Rule(
            f"the emission limit of {figure(case.emission_limit_t)} t",
            lambda c: replace(c, emission_limit_t=None),
        )
    for index, unit in enumerate(case.units):
        for words, changes in _unit_rules(unit, case.periods):
            yield _Rule(f"{unit.name}'s {words}", _lifting("units", index, changes))
    ample = float(case.load_mw.sum(axis=0).max() + sum(unit.count * unit.max_mw for unit in case.units))
    for index, store in enumerate(case.stores):
        if store.final_mwh:
            words = f"{store.name}'s Final level of {figure(store.final_mwh)} MWh"
            yield _Rule(words, _lifting("stores", index, {"final_mwh": 0.0}))
        deep = store.energy_mwh + ample * float(case.horizon.duration_h.sum())
        words = (
            f"{store.name}'s Energy of {figure(store.energy_mwh)} MWh and the "
            f"{figure(store.initial_mwh)} MWh it starts with"
        )
        yield _Rule(words, _lifting("stores", index, {"energy_mwh": 2 * deep, "initial_mwh": deep}))
    for index, line in enumerate(case.lines):
        words = (
            f"the {figure(line.limit_mw)} MW Limit between {case.zones[line.source]} and "
            f"{case.zones[line.target]}"
        )
        yield _Rule(words, _lifting("lines", index, {"limit_mw": ample}))


def _unit_rules(unit: Unit, periods: int) -> Iterator[tuple[str, dict[str, Any]]]:
    full = np.full(periods, unit.max_mw)
    if not np.isnan(unit.committed).all():
        yield "Commitment", {"committed": np.full(periods, np.nan)}
    if unit.must_run:
        yield "Must run", {"must_run": False}
    if unit.floor_mw.any():
        yield "Floor", {"floor_mw": np.zeros(periods)}
    if (unit.available_mw < unit.max_mw).any():
        yield "Availability", {"available_mw": full}
    if unit.count and unit.energy_limits_mwh[0] < np.inf:
        yield (
            f"Energy limit of {figure(unit.energy_limits_mwh[0])} MWh",
            {"energy_limits_mwh": (np.inf,) * unit.count},
        )
    if unit.min_up_h:
        yield f"Min up of {figure(unit.min_up_h)} h", {"min_up_h": 0.0}
    if unit.min_down_h:
        yield f"Min down of {figure(unit.min_down_h)} h", {"min_down_h": 0.0}
    if unit.ramp_up < np.inf:
        yield f"Ramp up of {figure(unit.ramp_up)} MW/h", {"ramp_up": np.inf}
    if unit.ramp_down < np.inf:
        yield f"Ramp down of {figure(unit.ramp_down)} MW/h", {"ramp_down": np.inf}
    if (unit.start_limit_mw < unit.max_mw).any():
        yield f"Start limit of {figure(unit.start_limit_mw.min())} MW", {"start_limit_mw": full}
    if (unit.stop_limit_mw < unit.max_mw).any():
        states = tuple(replace(state, can_stop=True) for state in unit.states)
        yield (
            f"Stop limit of {figure(unit.stop_limit_mw.min())} MW",
            {"stop_limit_mw": full, "states": states},
        )
    if unit.min_mw:
        yield f"Min of {figure(unit.min_mw)} MW", {"min_mw": 0.0, "curve": ((0.0, 0.0), (unit.max_mw, 0.0))}
