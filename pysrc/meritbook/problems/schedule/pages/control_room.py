"""The control room's orders, in time order: start, reach this MW, stop."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.page import Format, Heading, Page, Table, Text, Value
from meritbook.words import figure

START, STOP, RUN, RAISE, LOWER = "Start", "Stop", "Run at", "Raise to", "Lower to"
SWITCH = "Switch to this mode, and reach"
CHARGE, DISCHARGE, IDLE = "Charge at", "Discharge at", "Stand idle"
MAX_PERIODS_IN_FULL = 48  # on paper, a longer horizon leaves out the periods that have no order
_FILLS = {
    SWITCH: colours.tint(colours.SKY, 0.25),
    START: colours.tint(colours.GREEN, 0.25),
    STOP: colours.tint(colours.VERMILION, 0.25),
}
_NOTE = (
    "The first period gives every running unit's output, and later ones what changes. "
    "A group's MW are its total."
)


class Order(NamedTuple):
    """One thing to do at the beginning of a period."""

    period: int
    unit: str
    verb: str
    output_mw: float | None = None  # to reach in that period
    machines: int | None = None  # how many start or stop
    of: int = 1


def control_room_pages(study: Study, periods: range | None = None) -> list[Page]:
    """The same orders twice: a line for each period on paper, and a row for each order on a sheet."""
    largest_mw = max(study.output_mw.max(initial=0), study.plan.discharge_mw.max(initial=0), study.noise_mw)
    decimals = max(0, 1 - math.floor(math.log10(largest_mw)))
    periods = periods or range(study.case.periods)
    found = [*_unit_orders(study, periods, decimals), *_store_orders(study, periods, decimals)]
    found.sort(key=lambda order: (order.period, order.verb not in (START, SWITCH), order.verb == STOP))
    title, note = "Orders for the control room", Text(_NOTE, "note")
    return [
        Page("Control room", title, [note, _by_period(study, periods, found, decimals)], "report"),
        Page("Control room", title, [note, _by_order(study, found, decimals)], "sheets"),
    ]


def _unit_orders(study: Study, periods: range, decimals: int) -> Iterator[Order]:
    case = study.case
    running = study.by_unit(study.plan.on).astype(int)
    switches_in, switches_out = study.switches
    for index in case.merit_order:
        unit, now = case.units[index], running[index]
        before = np.roll(now, 1)
        if unit.count and unit.states[0].on is not None:
            before[0] = sum(bool(state.on) for state in unit.states)
        elif not case.cyclic:
            before[0] = now[0]
        starts = study.starts[index].astype(int)
        # Sun and wind come and go unstarted, so they are not stopped either.
        entered, left = switches_in[index].astype(int), switches_out[index].astype(int)
        stops = np.maximum(before + starts + entered - left - now, 0) * (
            unit.min_mw > 0 or not unit.switches_free
        )
        ordered = None  # the last output that was ordered
        for period, output_mw in zip(periods, study.output_mw[index, periods].tolist(), strict=True):
            level = round(output_mw, decimals) + 0.0
            if stops[period]:
                left_mw = output_mw if now[period] and not starts[period] else None
                yield Order(period, unit.name, STOP, left_mw, int(stops[period]), unit.count)
            if entered[period]:
                yield Order(period, unit.name, SWITCH, output_mw, int(entered[period]), unit.count)
            if starts[period]:
                yield Order(
                    period, unit.name, START, output_mw if level else None, int(starts[period]), unit.count
                )
            elif not (stops[period] or entered[period] or (left[period] and not now[period])) and level != (
                ordered or 0
            ):
                verb = RUN if ordered is None else RAISE if level > ordered else LOWER
                yield Order(period, unit.name, verb, output_mw)
            ordered = level


def _store_orders(study: Study, periods: range, decimals: int) -> Iterator[Order]:
    for store, net_mw in zip(study.case.stores, study.plan.discharge_mw - study.plan.charge_mw, strict=True):
        levels = np.round(net_mw, decimals)
        for period in (periods.start + np.flatnonzero(np.diff(levels[periods], prepend=0))).tolist():
            verb = DISCHARGE if levels[period] > 0 else CHARGE if levels[period] < 0 else IDLE
            yield Order(period, store.name, verb, abs(float(net_mw[period])) if levels[period] else None)


def _by_order(study: Study, orders: list[Order], decimals: int) -> Table:
    times = period_cells(study.case.horizon)
    rows: list[list[Value]] = [
        [
            times[order.period],
            order.unit,
            _verb_in_full(order),
            order.output_mw,
            order.machines if order.verb == START else None,
        ]
        for order in orders
    ]
    headings = [
        period_heading(study.case.horizon),
        Heading("Unit", Format.TEXT),
        Heading("Order", Format.TEXT),
        Heading(
            "Output (MW)", (Format.WHOLE, Format.TENTHS, Format.HUNDREDTHS, Format.FINE)[min(decimals, 3)]
        ),
        Heading("Starts"),
    ]
    fills = {(down, 2): _FILLS[order.verb] for down, order in enumerate(orders) if order.verb in _FILLS}
    return Table("", headings, rows, fills=fills)


def _verb_in_full(order: Order) -> str:
    verb = order.verb + (f" {order.machines} of {order.of}" if order.of > 1 else "")
    if order.verb == START:
        return f"{verb}, and stand by unloaded" if order.output_mw is None else f"{verb}, and reach"
    return f"{verb}, and run the rest at" if order.verb == STOP and order.output_mw is not None else verb


def _by_period(study: Study, periods: range, orders: list[Order], decimals: int) -> Table:
    horizon, load_mw = study.case.horizon, study.case.load_mw.sum(axis=0).tolist()
    given = {period: list(each) for period, each in groupby(orders, lambda order: order.period)}
    rows: list[list[Value]] = []
    times = period_cells(horizon)
    for period in periods if len(periods) <= MAX_PERIODS_IN_FULL else given:
        cells: dict[str, list[str]] = {START: [], RUN: [], STOP: []}
        for order in given.get(period, ()):
            cells[order.verb if order.verb in cells else START if order.verb == SWITCH else RUN].append(
                _in_words(order, decimals)
            )
        rows.append([times[period], load_mw[period] or None, *map("; ".join, cells.values())])
    headings = [period_heading(horizon), Heading("Load (MW)")]
    return Table("", headings + [Heading(text, Format.TEXT) for text in ("Start", "Move", "Stop")], rows)


def _in_words(order: Order, decimals: int) -> str:
    name = order.unit + (f" ({order.machines} of {order.of})" if order.of > 1 else "")
    if order.output_mw is None:
        return name + {START: ", to stand by unloaded", STOP: "", IDLE: " idle"}[order.verb]
    name = f"Switch to {name}" if order.verb == SWITCH else name
    joint = {
        START: ", to reach",
        SWITCH: ", to reach",
        STOP: ", the rest at",
        CHARGE: " to charge at",
        DISCHARGE: " to discharge at",
        RUN: " at",
    }.get(order.verb, " to")
    return f"{name}{joint} {figure(round(order.output_mw, decimals), decimals)} MW"
