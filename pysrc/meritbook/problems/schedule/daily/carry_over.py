"""A case that starts in the state that an earlier plan leaves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from meritbook.errors import Fault, InputError
from meritbook.problems.common.horizon import read_horizon
from meritbook.problems.common.storage import CYCLIC
from meritbook.problems.schedule.case import Case, State, Unit
from meritbook.problems.schedule.daily.allowances import limits_counted_from, with_what_is_left
from meritbook.problems.schedule.daily.handover import history_of
from meritbook.problems.schedule.daily.history import TOLERANCE_H, History
from meritbook.problems.schedule.daily.in_transit import arriving_mw
from meritbook.problems.schedule.daily.moments import meeting_point
from meritbook.problems.schedule.tables.read import prepare
from meritbook.results.earlier import Earlier
from meritbook.tables.checked import Field, Inputs, Table
from meritbook.words import counted, figure, listing

ROUNDING = 1e-5  # of a Max or an Energy: how far past it a stored figure may lie


@dataclass(frozen=True, eq=False)
class CarryOver:
    """Where in an earlier plan a case begins."""

    name: str  # the earlier result's
    history: History
    period: int
    replans: bool  # the case covers just the rest of that plan
    limits_from: int  # what that plan used from this period on is taken off the case's limits


def prepare_after(inputs: Inputs, earlier: Earlier, period: int | None = None) -> tuple[Case, CarryOver]:
    """The case, from this period of the earlier plan or else from where the two meet."""
    if inputs.faults:
        prepare(inputs)  # raises them, with those that it finds
    horizon, history = read_horizon(inputs[inputs.leading]), history_of(earlier, inputs.warnings)
    if faults := list(_differences(inputs, history, earlier.name)):
        raise InputError(*faults)
    if period is None:
        history, period = meeting_point(history, earlier.name, horizon, inputs)
    rest_h = float(history.horizon.duration_h[period:].sum())
    replans = abs(rest_h - horizon.duration_h.sum()) < TOLERANCE_H
    limits_from = limits_counted_from(history, period, inputs.periods_before_start) if replans else period
    carry = CarryOver(earlier.name, history, period, replans, limits_from)
    case = prepare(
        replace(inputs, tables=inputs.tables | {"Storage": _storage(inputs, carry)}),
        lambda units: tuple(_restated(unit, carry, inputs) for unit in units),
    )
    if limits_from < period:
        case = with_what_is_left(case, history, slice(limits_from, period), inputs)
    stated = all(state.on is not None for unit in case.units for state in unit.states)
    water = history.in_transit_at(period)
    stores = tuple(
        replace(store, inflow_mw=store.inflow_mw + arriving_mw(water, store.name, horizon.duration_h))
        for store in case.stores
    )
    return replace(case, stores=stores, cyclic=case.cyclic and not stated), carry


def _differences(inputs: Inputs, history: History, name: str) -> Iterator[Fault]:
    for table, noun, theirs in (("Units", "unit", history.counts), ("Storage", "store", history.stores)):
        ours = inputs[table].values("unit")
        for row in (row for row in inputs[table] if row["unit"] not in theirs):
            yield row.fault("unit", f'"{name}" has no such {noun}, so its state is not known.')
        if gone := [each for each in theirs if each not in ours]:
            yield Fault(
                f'"{name}" has {counted(len(gone), noun)} that this input lacks: {listing(gone)}. '
                "Carry on from a result of the same units.",
                inputs[table].header_cell,
            )
    for row in inputs["Units"]:
        if (count := history.counts.get(row["unit"], row["count"])) != row["count"]:
            advice = "To take a machine out, use Outages."
            yield row.fault("count", f'its Count is {row["count"]}, but {count} in "{name}". {advice}')


def _restated(unit: Unit, carry: CarryOver, inputs: Inputs) -> Unit:
    history, rows = carry.history, carry.history.machines[unit.name]
    states: list[State] = []
    for machine in range(rows.start, rows.stop):
        state = history.state_at(machine, carry.period)
        if (output_mw := state.output_mw) is not None:
            rounding_mw = ROUNDING * min(unit.max_mw, max(output_mw, unit.min_mw))
            if not unit.min_mw - rounding_mw <= output_mw <= unit.max_mw + rounding_mw:
                row = next(row for row in inputs["Units"] if row["unit"] == unit.name)
                text = (
                    f'it gives {figure(output_mw)} MW in "{carry.name}", which is not between its Min and '
                    "Max here. Carry on from a result of the same units. To derate one, use Outages."
                )
                inputs.faults.append(row.fault("min_mw" if output_mw < unit.min_mw else "max_mw", text))
            offered_mw = output_mw + (history.reserve_mw[machine, carry.period - 1] if carry.period else 0)
            can_stop = state.can_stop and bool(offered_mw <= unit.stop_limit_mw[0] + rounding_mw)
            state = State(True, state.hours, min(max(output_mw, unit.min_mw), unit.max_mw), can_stop)
        states.append(state)
    return replace(unit, states=tuple(states))


def _storage(inputs: Inputs, carry: CarryOver) -> Table:
    """The Storage table with the levels in place of Initial.

    A blank Final follows Initial, but the rest of a plan must still end where the whole had to.
    """
    table, history = inputs["Storage"], carry.history
    initial, final = [], table.values("final_mwh")
    for row in table:
        store = history.stores.index(row["unit"])
        level_mwh = float(history.levels_at(carry.period)[store])
        if math.isnan(level_mwh):
            text = f'its level at that moment is not in "{carry.name}", which an earlier release solved.'
            raise InputError(row.fault("initial_mwh", f"{text} Solve that plan again."))
        initial.append(min(max(level_mwh, row["min_level_mwh"]), row["energy_mwh"]))
        if abs(initial[-1] - level_mwh) > ROUNDING * row["energy_mwh"]:
            key, limit = (
                ("energy_mwh", "above its Energy")
                if level_mwh > initial[-1]
                else ("min_level_mwh", "below its Min level")
            )
            text = f'it holds {figure(level_mwh)} MWh in "{carry.name}", which is {limit} here.'
            raise InputError(row.fault(key, f"{text} Carry on from a result of the same stores."))
        if carry.replans and final[row.index] is None:
            kept, typed = float(history.final_mwh[store]), row["initial_mwh"]
            final[row.index] = (
                min(kept, row["energy_mwh"]) if not math.isnan(kept) else None if typed == CYCLIC else typed
            )
    fields = {
        key: Field(values, [row.cell(key) for row in table])
        for key, values in (("initial_mwh", initial), ("final_mwh", final))
    }
    return replace(table, fields=table.fields | fields) if len(table) else table
