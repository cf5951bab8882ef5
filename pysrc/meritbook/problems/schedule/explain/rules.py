"""The rules of a case that an analyst could ease, each in words and with the way to lift it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from meritbook.problems.schedule.case import Case, Unit
from meritbook.words import figure


@dataclass(frozen=True, eq=False)
class Rule:
    """`lift` gives the case without it."""

    words: str
    lift: Callable[[Case], Case]


def _lifting(field: str, index: int, changes: dict[str, Any]) -> Callable[[Case], Case]:
    def lift(case: Case) -> Case:
        parts = list(getattr(case, field))
        parts[index] = replace(parts[index], **changes)
        lifted: dict[str, Any] = {field: tuple(parts)}
        return replace(case, **lifted)

    return lift


def _as_separate_units(plant: str, case: Case) -> Case:
    """Its modes keep no Min down or limit on a start or stop, since a switch would have got round them."""

    def separate(unit: Unit) -> Unit:
        full = np.full(case.periods, unit.max_mw)
        states = tuple(replace(state, can_stop=True) for state in unit.states)
        return replace(unit, plant="", min_down_h=0.0, start_limit_mw=full, stop_limit_mw=full, states=states)

    return replace(case, units=tuple(separate(unit) if unit.plant == plant else unit for unit in case.units))


def rules_of(case: Case) -> Iterator[Rule]:
    """Everything but the load and the units' Max, each with the way to lift it."""
    if case.reserve_largest_unit or case.reserve_mw.any():
        words = "reserve for the largest running unit" if case.reserve_largest_unit else "the reserve"
        yield Rule(words, lambda c: replace(c, reserve_largest_unit=False, reserve_mw=np.zeros(c.periods)))
    if case.n_minus_1:
        yield Rule("n-1 security", lambda c: replace(c, n_minus_1=False))
    for index, reserve in enumerate(case.reserves):
        if reserve.shortage_cost is None:
            yield Rule(f"the reserve {reserve.name}", _lifting("reserves", index, {"shortage_cost": 0.0}))
        if reserve.shortage_cost is None and reserve.within_h < np.inf:
            words = f"{reserve.name} being due within {figure(60 * reserve.within_h)} min"
            yield Rule(words, _lifting("reserves", index, {"within_h": np.inf}))
    for plant in dict.fromkeys(unit.plant for unit in case.units if unit.plant):
        yield Rule(f"{plant} running in one mode at a time", partial(_as_separate_units, plant))
    if case.pro_rata:
        yield Rule("pro rata sharing of the reserve", lambda c: replace(c, pro_rata=False))
    if case.emission_limit_t is not None:
        yield Rule(
            f"the emission limit of {figure(case.emission_limit_t)} t",
            lambda c: replace(c, emission_limit_t=None),
        )
    for index, constraint in enumerate(case.constraints):
        if constraint.penalty is None:
            nowhere = {"block": constraint.lifted().block}
            yield Rule(f"the constraint {constraint.name}", _lifting("constraints", index, nowhere))
    for index, unit in enumerate(case.units):
        for words, changes in _unit_rules(unit, case.periods):
            yield Rule(f"{unit.name}'s {words}", _lifting("units", index, changes))
    ample = float(abs(case.load_mw).sum(axis=0).max() + sum(unit.count * unit.max_mw for unit in case.units))
    for index, store in enumerate(case.stores):
        if store.final_mwh > store.min_level_mwh:
            words = f"{store.name}'s Final level of {figure(store.final_mwh)} MWh"
            yield Rule(words, _lifting("stores", index, {"final_mwh": 0.0}))
        if store.min_level_mwh:
            words = f"{store.name}'s Min level of {figure(store.min_level_mwh)} MWh"
            yield Rule(
                words,
                _lifting(
                    "stores",
                    index,
                    {"min_level_mwh": 0.0}
                    | ({"final_mwh": 0.0} if store.final_mwh <= store.min_level_mwh else {}),
                ),
            )
        if store.min_flow_mw:
            words = f"{store.name}'s Min discharge of {figure(store.min_flow_mw)} MW"
            yield Rule(words, _lifting("stores", index, {"min_flow_mw": 0.0}))
        if store.loss_per_h:
            yield Rule(f"{store.name}'s Loss", _lifting("stores", index, {"loss_per_h": 0.0}))
        deep = store.energy_mwh + ample * float(case.horizon.duration_h.sum())
        words = (
            f"{store.name}'s Energy of {figure(store.energy_mwh)} MWh and the "
            f"{figure(store.initial_mwh)} MWh it starts with"
        )
        if store.cyclic:
            words = f"{store.name}'s Energy of {figure(store.energy_mwh)} MWh and its cyclic level"
        bottomless = {"energy_mwh": 2 * deep, "initial_mwh": deep, "cyclic": False}
        yield Rule(words, _lifting("stores", index, bottomless))
    for index, market in enumerate(case.markets):
        for field, name in (("buy_mw", "Buy limit"), ("sell_mw", "Sell limit")):
            if (limit_mw := getattr(market, field)) < np.inf:
                words = f"{market.name}'s {name} of {figure(limit_mw)} MW"
                yield Rule(words, _lifting("markets", index, {field: limit_mw + ample}))
    for index, line in enumerate(case.lines):
        words = (
            f"the {figure(line.limit_mw)} MW Limit between {case.zones[line.source]} and "
            f"{case.zones[line.target]}"
        )
        if line.limit_back_mw != line.limit_mw:
            words += f" ({figure(line.limit_back_mw)} MW back)"
        reactance = line.reactance if line.limit_mw or line.limit_back_mw else None
        lifted = {
            "limit_mw": ample,
            "limit_back_mw": ample,
            "emergency_limit_mw": None,
            "reactance": reactance,
        }
        yield Rule(words, _lifting("lines", index, lifted))


def _unit_rules(unit: Unit, periods: int) -> Iterator[tuple[str, dict[str, Any]]]:
    full = np.full(periods, unit.max_mw)
    if not np.isnan(unit.committed).all():
        yield "Commitment", {"committed": np.full(periods, np.nan)}
    if unit.must_run:
        yield "Must run", {"must_run": False}
    if unit.floor_mw.any():
        yield "Floor", {"floor_mw": np.zeros(periods)}
    if (unit.available_mw < unit.max_mw).any():
        yield "Outages or Availability" if unit.has_outages else "Availability", {"available_mw": full}
    if unit.machines_out is not None:
        yield "machines that are out in Outages", {"machines_out": None}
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
