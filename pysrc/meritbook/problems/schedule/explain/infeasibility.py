"""Why a case has no plan: which periods, how many MW, which units and which rules."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible
from meritbook.problems.schedule.case import Case, Store, Unit
from meritbook.problems.schedule.explain.rules import Rule, rules_of
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.model.no_limit import conditioned
from meritbook.problems.schedule.search.line_limits import solve_securely
from meritbook.solver.conflict import smallest_conflict
from meritbook.solver.control import HIGHS, Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.model import weighted
from meritbook.words import figure, listing

MAX_PERIODS_NAMED = 12
EXPLAINING_S = 30.0


def refuse_plain_shortfalls(case: Case) -> None:
    """Raise `Infeasible` for periods that the whole fleet cannot cover, before any model is built."""
    fleet_mw = sum(u.in_service * u.available_mw * (u.available_mw >= u.min_mw) for u in case.units)
    capacity_mw = np.asarray(fleet_mw) + case.other_supply_mw
    load_mw = case.firm_load_mw
    messages = []
    for period in np.flatnonzero(load_mw + case.reserve_mw > capacity_mw + 1e-6 * case.base.mw).tolist():
        parts = {"load": load_mw[period], "reserve": case.reserve_mw[period]}
        needs = " and ".join(f"{figure(mw)} MW of {name}" for name, mw in parts.items() if mw)
        short_mw = sum(parts.values()) - capacity_mw[period]
        derated = [
            u for u in case.units if u.in_service[period] * u.available_mw[period] < u.count * u.max_mw
        ]
        cause = (
            "Outages or Availability hold" if any(u.has_outages for u in derated) else "Availability holds"
        )
        messages.append(
            f"In {case.horizon.name(period)} the fleet is {figure(short_mw)} MW "
            f"short: it must cover {needs}, "
            f"and all that is available gives {figure(capacity_mw[period])} MW."
            + (f" {cause} back {listing([u.name for u in derated], most=4)}." if derated else "")
        )
    if messages:
        advice = "Add capacity, lower the load or the reserve"
        advice += ", or set an unserved cost to allow shedding." if case.unserved_cost is None else "."
        raise Infeasible(*_first_few(messages), advice)


def explain(case: Case, control: Control) -> Infeasible:
    """The refusal for a case that is known to have no plan, with what misses and which rules collide."""
    control.watch.stage = "finding why there is no plan"
    # Dozens of small solves, for each of which another solver would start a process.
    control = replace(control, gap=0.01, solver=HIGHS).within(EXPLAINING_S)
    case = replace(case, units=tuple(map(_costless, case.units)))
    misses = _least_misses(case, control.within(control.remaining_s / 3))
    rules = list(rules_of(case))

    def under(kept: list[Rule]) -> Case:
        eased = case
        for rule in set(rules) - set(kept) if not control.stopped else ():
            eased = rule.lift(eased)
        return eased

    conflict = smallest_conflict(rules, lambda kept: may_have_a_plan(under(kept), control))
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


def may_have_a_plan(case: Case, control: Control) -> bool:
    """False only if it is proven to have none."""
    try:
        formulation = Formulation(conditioned(case), control)
    except OutOfTime:
        return True
    formulation.model.objective = weighted([])
    engine = Engine(formulation.model.compile())
    return (
        solve_securely(formulation, engine, control.within(EXPLAINING_S / 6)).ending is not Ending.INFEASIBLE
    )


def _first_without_a_plan(case: Case, control: Control) -> int:
    """The first period that no plan can reach the end of. Final levels and a cycle bind only in the last."""
    open_ended = replace(case, stores=tuple(_open_ended(store) for store in case.stores))
    return bisect_left(
        range(1, case.periods),
        True,
        key=lambda end: not may_have_a_plan(open_ended.take(slice(end)), control),
    )


def _open_ended(store: Store) -> Store:
    """A cyclic one could begin at any level, so it is both full and has all its room."""
    if not store.cyclic:
        return replace(store, final_mwh=0.0)
    full_mwh = store.energy_mwh
    return replace(store, cyclic=False, initial_mwh=full_mwh, energy_mwh=2 * full_mwh, final_mwh=0.0)


def _first_few(messages: list[str]) -> list[str]:
    rest = len(messages) - MAX_PERIODS_NAMED
    return messages if rest <= 0 else [*messages[:MAX_PERIODS_NAMED], f"There are {rest:,} more like these."]


def _costless(unit: Unit) -> Unit:
    flat = tuple((mw, 0.0) for mw in sorted({unit.min_mw, unit.max_mw}))
    return replace(unit, curve=flat, quadratic_cost=0.0, start_costs=((0.0, 0.0),), stop_cost=0.0)


def _least_misses(case: Case, control: Control) -> list[str]:
    try:
        formulation = Formulation(conditioned(case), control, elastic=True)
    except OutOfTime:
        return []
    model = formulation.model
    model.objective = weighted((slack.mw, slack.weight) for slack in formulation.slacks)
    values = solve_securely(formulation, Engine(model.compile()), control).values
    if values is None:
        return []
    messages = []
    for slack in sorted(formulation.slacks, key=lambda slack: slack.period):
        if (missed := model.value(slack.mw, values)) > 1e-5:
            where = case.horizon.name(slack.period)
            where += f" in {case.zones[slack.zone]}" if case.lines and slack.zone is not None else ""
            messages.append(
                f"The nearest plan is {figure(missed * case.base.mw)} MW {slack.words} in {where}."
            )
    return _first_few(messages)
