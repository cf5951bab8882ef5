"""The control room's sheet: who starts, stops and moves to what MW, period by period."""

import math

import numpy as np

from meritbook.problems.common.pages import period_heading
from meritbook.problems.schedule.study import Study
from meritbook.results.page import Format, Heading, Page, Table, Text, Value
from meritbook.words import figure

SMALLEST_MOVE_MW = 0.05  # less in a small system


def control_room_page(study: Study) -> Page:
    """A row of orders for each period."""
    case, plan = study.case, study.plan
    smallest_mw = SMALLEST_MOVE_MW * min(case.base.mw, 1)
    decimals = round(-math.log10(2 * smallest_mw))
    running, starts = study.by_unit(plan.on).astype(int), study.by_unit(study.audit.starts).astype(int)
    was_running = np.roll(running, 1, axis=1)
    for index, unit in enumerate(case.units):
        if unit.count and unit.states[0].on is not None:
            was_running[index, 0] = sum(bool(state.on) for state in unit.states)
        elif not case.cyclic:
            was_running[index, 0] = running[index, 0]
    stops = was_running + starts - running
    stored_mw = plan.discharge_mw - plan.charge_mw
    rows: list[list[Value]] = []
    for period, label in enumerate(case.horizon.labels):
        starting, stopping, moving = [], [], []
        for index in case.merit_order:
            unit, output_mw = case.units[index], study.output_mw[index]
            level = f"{figure(output_mw[period], decimals)} MW"
            if stops[index, period]:
                stopping.append(
                    unit.name + (f" ({stops[index, period]} of {unit.count})" if unit.count > 1 else "")
                )
            if starts[index, period] and unit.count == 1:
                starting.append(f"{unit.name} at {level}")
                continue
            if starts[index, period]:
                starting.append(f"{unit.name} ({starts[index, period]} of {unit.count})")
            moved = period == 0 or abs(output_mw[period] - output_mw[period - 1]) >= smallest_mw
            if running[index, period] and (moved or starts[index, period]):
                moving.append(f"{unit.name} to {level}")
        for store, net_mw in zip(case.stores, stored_mw, strict=True):
            if abs(net_mw[period] - (net_mw[period - 1] if period else 0)) >= smallest_mw:
                verb = "to charging" if net_mw[period] < -smallest_mw else "to"
                moving.append(f"{store.name} {verb} {figure(abs(net_mw[period]), decimals)} MW")
        load_mw = float(case.load_mw[:, period].sum())
        rows.append([label, load_mw, *("; ".join(orders) for orders in (starting, stopping, moving))])
    headings = [period_heading(), Heading("Load (MW)", Format.TENTHS)]
    headings += [Heading(text, Format.TEXT) for text in ("Start", "Stop", "Move")]
    note = (
        "The first period gives every running unit's output, and later ones what changes. "
        "A group's MW are its total."
    )
    return Page(
        "Control room",
        "Orders for the control room",
        [Text(note, "note"), Table("", headings, rows)],
        "report",
    )
