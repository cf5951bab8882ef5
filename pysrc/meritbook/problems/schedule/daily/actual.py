"""What the units really gave, costed and checked by the plan's own rules."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from meritbook.problems.schedule.case import Flags, Plan, Unit
from meritbook.problems.schedule.daily.machines import choose_machines
from meritbook.problems.schedule.daily.settlement import own_costs
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.verify import CHECKS, Audit, audit
from meritbook.problems.schedule.verify.inspection import PLAN, Inspection
from meritbook.problems.schedule.verify.storage import levels_mwh
from meritbook.solver.matrix import Floats

METER_ERROR = 1e-3  # of a usual unit's output: a reading may miss a limit by this much
# These need figures that no meter of a unit's output gives.
UNCHECKED = ("balance", "network", "security", "reserve", "reserves", "reserve_products", "shedding")


@dataclass(frozen=True)
class Breach:
    """A rule that the actual output broke."""

    subject: str  # a unit or a store; blank for the whole system
    rule: str
    periods: list[int]


@dataclass(frozen=True, eq=False)
class Actual:
    """The actual output as a plan. Arrays by name have the units, then the stores."""

    plan: Plan
    audit: Audit
    output_mw: Floats  # by name and period
    cost: Floats  # by name
    breaches: list[Breach]
    # So that like is compared with like, two differences are valued at the plan's own prices:
    extra_mwh: float  # given beyond what the plan gave
    extra_worth: float
    stored_worth: float  # of what was left in the stores beyond the plan's levels
    excess: float  # what following the plan would have saved
    blanks: list[str]  # names that are taken as planned in some period


def cost_actual(study: Study, given_mw: dict[str, Floats]) -> Actual:
    """`given_mw` is by name and period, and NaN where the plan's figure is to stand."""
    case, planned, hours = study.case, study.plan, study.case.horizon.duration_h
    names = [unit.name for unit in case.units] + [store.name for store in case.stores]
    planned_mw = np.vstack((study.output_mw, planned.discharge_mw - planned.charge_mw))
    typed_mw = np.array([given_mw.get(name, np.full(case.periods, np.nan)) for name in names])
    output_mw = np.where(np.isnan(typed_mw), planned_mw, typed_mw)
    plan = _as_plan(study, output_mw, (output_mw - planned_mw).sum(axis=0))
    checked = audit(case, plan)
    beyond_mw = output_mw - planned_mw
    extra_mw = beyond_mw.sum(axis=0) + (plan.unserved_mw - planned.unserved_mw).sum(axis=0)
    prices = np.nan_to_num(study.system_price)
    extra_worth = float((extra_mw * prices) @ hours)
    kept_mwh = checked.level_mwh[:, -1] - study.audit.level_mwh[:, -1]
    stored_worth = float(kept_mwh @ _uncredited_values(study))
    return Actual(
        plan,
        checked,
        output_mw,
        own_costs(case, plan, checked),
        list(_breaches(study, plan)),
        float(extra_mw @ hours),
        extra_worth,
        stored_worth,
        checked.cost - extra_worth - stored_worth - study.audit.cost,
        [name for name, row in zip(names, typed_mw, strict=True) if np.isnan(row).any()],
    )


def _uncredited_values(study: Study) -> Floats:
    """By store: what a MWh left at the end is worth, beyond any credit that the cost already gives it."""
    credits = [store.final_value for store in study.case.stores]
    return np.nan_to_num(study.prices.stored_value[:, -1] - credits)


def _as_plan(study: Study, output_mw: Floats, beyond_mw: Floats) -> Plan:
    case, planned = study.case, study.plan
    on, by_machine_mw = planned.on.copy(), planned.output_mw.copy()
    for unit, rows, total_mw in zip(case.units, case.machines, output_mw, strict=False):
        if not unit.count:
            continue
        as_planned = planned.on[rows].sum(axis=0)
        running = _machines_running(unit, total_mw, as_planned, study.noise_mw)
        if (running != as_planned).any():
            on[rows] = choose_machines(running, unit.states, case.horizon.duration_h)
        by_machine_mw[rows] = _shared(total_mw, on[rows], planned.on[rows], planned.output_mw[rows])
    net_mw = output_mw[len(case.units) :]
    # More output than planned goes first to the load that the plan sheds.
    shed_mw = planned.unserved_mw.sum(axis=0)
    still_shed = 1 - np.clip(beyond_mw / np.maximum(shed_mw, study.noise_mw), 0, 1)
    plan = replace(
        planned,
        on=on,
        output_mw=by_machine_mw,
        reserve_mw=np.zeros(on.shape),
        unserved_mw=planned.unserved_mw * still_shed,
        charge_mw=np.maximum(-net_mw, 0),
        discharge_mw=np.maximum(net_mw, 0),
    )
    return _with_overflow_spilt(study, plan)


def _machines_running(unit: Unit, total_mw: Floats, as_planned: Floats, noise_mw: float) -> Floats:
    """The planned number if that many can give the output, or else the nearest that can."""
    fewest = np.ceil((total_mw - noise_mw) / (max(unit.max_mw, noise_mw) * (1 + METER_ERROR)))
    most = np.floor(total_mw / (unit.min_mw * (1 - METER_ERROR))) if unit.min_mw else np.inf
    running: Floats = np.clip(np.maximum(np.minimum(as_planned, most), fewest), 0, unit.count)
    return running


def _shared(total_mw: Floats, on: Flags, planned_on: Flags, planned_mw: Floats) -> Floats:
    """A group's output: equally, unless it is just what was planned, which may be shared otherwise."""
    is_planned = (on == planned_on).all(axis=0) & np.isclose(total_mw, planned_mw.sum(axis=0), METER_ERROR, 0)
    weights = np.where(is_planned & (total_mw > 0), planned_mw, on)
    shares: Floats = total_mw * weights / np.where(weights.any(axis=0), weights.sum(axis=0), 1)
    return shares


def _with_overflow_spilt(study: Study, plan: Plan) -> Plan:
    """Spill is not metered. A reservoir that departs from the plan spills only what it cannot hold."""
    case, hours = study.case, study.case.horizon.duration_h
    moved = abs(plan.discharge_mw - study.plan.discharge_mw) + abs(plan.charge_mw - study.plan.charge_mw)
    departing = np.flatnonzero((moved > 100 * study.noise_mw).any(axis=1))
    plan = replace(plan, spill_mw=plan.spill_mw.copy())
    plan.spill_mw[departing] = 0
    for _ in departing:  # what one spills may overfill the next
        level_mwh = audit(case, plan).level_mwh
        for at in departing:
            over_mwh = np.maximum.accumulate(np.maximum(level_mwh[at] - case.stores[at].energy_mwh, 0))
            plan.spill_mw[at] += np.diff(over_mwh, prepend=0) / hours * case.stores[at].has_inflow
    return plan


def _breaches(study: Study, plan: Plan) -> Iterator[Breach]:
    seen = Inspection(study.case, plan)
    peaks_mw = np.vstack((plan.output_mw, plan.discharge_mw)).max(axis=1)
    if peaks_mw.any():
        seen.tolerance_mw = max(seen.tolerance_mw, METER_ERROR * float(np.median(peaks_mw[peaks_mw > 0])))
    checks = [
        found
        for feature in CHECKS
        if feature.__name__.rpartition(".")[2] not in UNCHECKED
        for found in feature.check(seen)
    ]
    periods: dict[tuple[str, str], set[int]] = {}
    for subject, rule, broken in (*checks, (PLAN, "the reserve", _lacks_reserve(seen))):
        if broken.any():
            periods.setdefault((subject, rule), set()).update(np.nonzero(broken)[-1].tolist())
    for (subject, rule), where in sorted(periods.items(), key=lambda item: min(item[1])):
        yield Breach("" if subject == PLAN else subject, rule, sorted(where))


def _lacks_reserve(seen: Inspection) -> Flags:
    """Where all the room of the running units, and of the stores, was less than the reserve."""
    case, plan = seen.case, seen.plan
    room_mw = np.zeros(case.periods)
    for machine in (machine for machine in seen.machines if machine.unit.holds_reserve):
        unit, mw = machine.unit, machine.output_mw
        before_mw = np.concatenate(([machine.state.output_mw or np.inf], mw[:-1]))
        most_mw = np.where(machine.starts, unit.start_limit_mw, before_mw + unit.ramp_up * seen.hours)
        most_mw = np.minimum(
            most_mw, np.where(np.append(machine.stops[1:], False), unit.stop_limit_mw, np.inf)
        )
        room_mw += machine.on * np.maximum(np.minimum(most_mw, unit.available_mw) - mw, 0)
    for at, (store, level_mwh) in enumerate(zip(case.stores, levels_mwh(seen), strict=True)):
        spare_mw = store.max_discharge_mw - plan.discharge_mw[at] + plan.charge_mw[at]
        for_an_hour_mw = (level_mwh - store.min_level_mwh) * store.discharge_efficiency
        room_mw += store.holds_reserve * np.maximum(np.minimum(spare_mw, for_an_hour_mw), 0)
    running_mw = plan.on * seen.by_machine(lambda unit: unit.max_mw)
    return seen.above(
        running_mw.max(axis=0, initial=0) if case.reserve_largest_unit else case.reserve_mw, room_mw
    )
