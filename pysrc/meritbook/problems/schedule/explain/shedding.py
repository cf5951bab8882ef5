"""Why a plan leaves load unserved: what kept each MW that was not used from serving it."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.case import COUNTS, Case, Flags, Plan
from meritbook.problems.schedule.verify import Audit
from meritbook.problems.schedule.verify.constraints import tallies
from meritbook.problems.schedule.verify.inspection import Inspection, Machine
from meritbook.solver.matrix import Floats
from meritbook.words import counted, figure, listing

# The words of a cause, with {} for the names; one of those names; and the periods in which it holds.
Causes = Iterator[tuple[str, str, Flags]]

_LINES = "the lines can bring no more to where it is shed, though there is room at {}"
_NO_CAPACITY = "the load is above all that the units and stores can give"


def why_load_is_shed(case: Case, plan: Plan, audit: Audit, least_cost: bool) -> list[str]:
    """A sentence on how much is shed, then one for each cause; none if all load is served.

    `least_cost` says whether the plan is proven, so that a unit that is left off is known not to pay.
    """
    tolerance_mw = 1e-6 * case.base.mw
    if not (plan.unserved_mw > tolerance_mw).any():
        return []
    seen, short = Inspection(case, plan), plan.unserved_mw > tolerance_mw
    shed_mw, shed = plan.unserved_mw.sum(axis=0), short.any(axis=0)
    periods: dict[str, Flags] = defaultdict(lambda: np.zeros(case.periods, bool))
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for words, name, holds in (*_of_units(seen, audit, short, least_cost), *_of_stores(seen, audit, short)):
        if (holds & shed).any():
            periods[words] |= holds & shed
            names[words][name] = None
    unexplained = shed & ~np.any([np.zeros_like(shed), *periods.values()], axis=0)
    largest = (unit for at, unit in enumerate(case.units) if at not in case.smaller_modes)
    capacity_mw = sum(unit.count * unit.max_mw for unit in largest) + case.other_supply_mw
    lacking = unexplained | (shed & seen.above(case.load_mw.sum(axis=0), capacity_mw))
    causes = {_NO_CAPACITY: lacking} if lacking.any() else {}
    causes |= {words.format(listing(list(names[words]), most=4)): holds for words, holds in periods.items()}
    worst = int(shed_mw.argmax())
    zones = [zone for zone, its in zip(case.zones, short, strict=True) if its.any()]
    where = f" in {listing(zones, most=4)}" if case.lines else ""
    total = f"{figure(float(shed_mw @ seen.hours))} MWh of load{where} is shed"
    if shed.sum() > 1:
        total += f" over {counted(int(shed.sum()), 'period')}, and the most is {figure(shed_mw[worst])} MW"
    ranked = sorted(causes.items(), key=lambda cause: -(shed_mw * seen.hours)[cause[1]].sum())
    return [
        f"{total} in {case.horizon.name(worst)}.",
        *(f"{_when(case, holds)}, {words}." for words, holds in ranked),
    ]


def _when(case: Case, holds: Flags) -> str:
    return f"In {listing([case.horizon.name(period) for period in np.flatnonzero(holds).tolist()], most=2)}"


def _of_units(seen: Inspection, audit: Audit, short: Flags, least_cost: bool) -> Causes:
    case = seen.case
    limit_t = case.emission_limit_t
    no_tonnes = limit_t is not None and not seen.above(limit_t, audit.emissions_t.sum(), seen.hours.sum())
    running = {
        unit.name: seen.plan.on[rows].sum(axis=0)
        for unit, rows in zip(case.units, case.machines, strict=True)
    }
    at_max = np.zeros((len(case.constraints), case.periods), bool)
    for tally in tallies(seen):
        at_max[tally.constraint, tally.first : tally.last + 1] = tally.value >= tally.high * (1 - 1e-6)
    for machine in seen.machines:
        unit = machine.unit
        runs = unit.available_mw >= unit.min_mw
        cause = "Outages or Availability hold back {}" if unit.has_outages else "Availability holds back {}"
        yield cause, unit.name, seen.above(unit.max_mw, unit.available_mw) | (unit.in_service < unit.count)
        yield "{} must hold reserve, which never gives way", unit.name, seen.above(machine.reserve_mw, 0)
        # Each period with room left goes to the first cause that fits.
        left = runs & seen.above(unit.available_mw, machine.output_mw + machine.reserve_mw)
        left &= machine.on | (running[unit.name] < unit.in_service)
        # The room of a plant is that of the mode in which it runs.
        idle_mode = ~machine.on & np.any([mode.on for mode in machine.modes], axis=0)
        larger = idle_mode & (
            unit.available_mw > sum(mode.on * mode.unit.available_mw for mode in machine.modes)
        )
        yield "a switch to {} is barred, or would cost more than the shedding", unit.name, left & larger
        left &= ~idle_mode
        for words, fits in _of_room_left(seen, machine, short, no_tonnes, at_max, least_cost):
            yield words, unit.name, left & fits
            left = left & ~np.asarray(fits)


def _of_room_left(
    seen: Inspection, machine: Machine, short: Flags, no_tonnes: bool, at_max: Flags, least_cost: bool
) -> Iterator[tuple[str, Flags | bool]]:
    case, unit, on = seen.case, machine.unit, machine.on
    elsewhere = ~short[unit.zone]
    limit_mwh, given_mwh = machine.energy_limit_mwh, machine.output_mw @ seen.hours
    used_up = not seen.above(limit_mwh, given_mwh, seen.hours.sum())
    yield "the Energy limit of {} is used up", used_up
    yield "the emission limit holds back {}", no_tonnes and unit.emissions > 0
    for at in unit.counted_in:
        constraint = case.constraints[at]
        name = constraint.name.replace("{", "{{").replace("}", "}}")
        # A count can only keep a machine off, and a penalty is seldom what stops power reaching another zone.
        holds = at_max[at] & ~(on & (constraint.measure in COUNTS))
        yield (
            f"the constraint {name} holds back {{}}",
            holds & ~(elsewhere & (constraint.penalty is not None)),
        )
    yield "the Commitment keeps {} off", ~on & ~np.isnan(unit.committed)
    yield "Min down keeps {} off", ~on & ~machine.past_min_down()
    yield (
        "a MWh from {} costs more than the unserved cost",
        _next_mwh(case, machine) >= (case.unserved_cost or 0),
    )
    yield "a ramp, Start limit or Stop limit holds back {}", on & _at_a_ramp(seen, machine)
    yield _LINES, elsewhere & (on | (unit.min_mw == 0 and unit.switches_free))
    too_large = unit.min_mw > np.maximum(case.load_mw, 0).sum(axis=0) + case.other_demand_mw
    yield "the load is below the Min of {}", ~on & too_large
    if least_cost:
        yield "running {} too would cost more than the shedding, or the lines could not carry it", elsewhere
        yield "running {} would cost more than the shedding, given starts, Min and Min up", ~on
    yield (
        "the plan leaves room on {}. It is not proven best, so a longer search or look ahead may shed less",
        True,
    )


def _next_mwh(case: Case, machine: Machine) -> Floats:
    """What one more MWh costs from a running machine, or a MWh at full output from one that is off."""
    unit, mw = machine.unit, machine.output_mw
    outputs, costs = np.array(unit.curve).T
    slopes = np.append(np.diff(costs) / np.diff(outputs), np.inf)
    piece = np.maximum(np.searchsorted(outputs, mw + 1e-6 * case.base.mw) - 1, 0)
    extra = unit.variable_cost + case.carbon_price * unit.emissions + 2 * unit.quadratic_cost * mw
    per_h, per_mwh = unit.costs_above_mean()
    at_max = case.cost_at_max(unit) + per_mwh + per_h / (unit.max_mw or 1)
    return np.where(machine.on, (slopes[piece] + extra + per_mwh) * (1 + 1e-6), at_max)


def _at_a_ramp(seen: Inspection, machine: Machine) -> Flags:
    unit, mw = machine.unit, machine.output_mw
    first_mw = mw[-1] if machine.cyclic else machine.state.output_mw
    from_before = np.append(np.inf if first_mw is None else first_mw, mw[:-1]) + unit.ramp_up * seen.hours
    to_next = np.roll(
        np.where(machine.stops, np.roll(unit.stop_limit_mw, 1), mw + unit.ramp_down * seen.hours), -1
    )
    to_next[-1] = to_next[-1] if machine.cyclic else np.inf
    ceiling_mw = np.minimum(np.where(machine.starts, unit.start_limit_mw, from_before), to_next)
    return ~seen.above(np.minimum(ceiling_mw, unit.max_mw), mw + machine.reserve_mw)


def _of_stores(seen: Inspection, audit: Audit, short: Flags) -> Causes:
    plan = seen.plan
    for market, bought_mw in zip(seen.case.markets, plan.bought_mw, strict=True):
        left = seen.above(market.buy_mw, bought_mw) | (market.buy_mw == np.inf)
        dear = market.price + market.fee >= (seen.case.unserved_cost or 0)
        yield "purchases from {} are at their Buy limit", market.name, ~left & (market.buy_mw > 0)
        yield "a MWh from {} costs more than the unserved cost", market.name, left & dear
        pays = market.price - market.fee >= (seen.case.unserved_cost or 0)
        yield "selling to {} earns more than the unserved cost", market.name, pays & seen.above(0, bought_mw)
        yield _LINES, market.name, left & ~dear & ~short[market.zone]
    for store, discharge_mw, level_mwh in zip(
        seen.case.stores, plan.discharge_mw, audit.level_mwh, strict=True
    ):
        left, holds = (
            seen.above(store.max_discharge_mw, discharge_mw),
            seen.above(level_mwh, store.min_level_mwh),
        )
        yield "there is no energy left in {}", store.name, left & ~holds
        yield _LINES, store.name, left & holds & ~short[store.zone]
        kept = left & holds & short[store.zone]
        yield "the energy in {} is kept for later periods or for its Final level", store.name, kept
