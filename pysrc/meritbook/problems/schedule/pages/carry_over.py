"""The state that a run took from an earlier result, and the orders that it changes."""

import math
from typing import Any

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.daily.changes import Changes
from meritbook.problems.schedule.study import Study
from meritbook.results.digits import rounded_money
from meritbook.results.outcome import Records
from meritbook.results.page import Block, Figure, Figures, Format, Heading, Page, Table, Text, Value
from meritbook.words import counted, figure


def state_records(study: Study) -> Records:
    """The JSON table: each machine, then each store, just before period 1."""
    blank = dict.fromkeys(("unit", "machine", "on", "hours", "output_mw", "level_mwh"))
    machines = [
        blank
        | {"unit": unit.name, "machine": number, "on": state.on, "output_mw": state.output_mw}
        | {"hours": state.hours if math.isfinite(state.hours) else None}
        for unit in study.case.units
        for number, state in enumerate(unit.states, start=1)
    ]
    return machines + [blank | {"unit": s.name, "level_mwh": s.initial_mwh} for s in study.case.stores]


def state_page(study: Study, source: str) -> Page:
    """Each machine's hours on or off and its output, and each store's level."""
    records = state_records(study)
    words = {True: "On", False: "Off", None: "Free"}
    rows: list[list[Value]] = [
        [
            r["unit"],
            r["machine"],
            words[r["on"]],
            "long" if r["hours"] is None else r["hours"],
            r["output_mw"],
        ]
        for r in records
        if r["machine"]
    ]
    running = sum(bool(record["on"]) for record in records)
    lead = (
        f'It starts from the state that "{source}" leaves at {_moment(study)}, with {running} of '
        f"{counted(len(rows), 'machine')} running."
    )
    headings = [
        Heading("Unit", Format.TEXT),
        Heading("Machine"),
        Heading("State", Format.TEXT),
        Heading("For (h)", Format.TENTHS),
        Heading("Output (MW)"),
    ]
    note = "This state outranks the Initial columns. A unit that has tripped is off for 0 h."
    blocks: list[Block] = [Text(lead, "lead"), Text(note, "note"), Table("Units", headings, rows)]
    stores: list[list[Value]] = [[each.name, each.initial_mwh, each.final_mwh] for each in study.case.stores]
    if stores:
        headings = [Heading("Store", Format.TEXT), Heading("Level (MWh)"), Heading("Must end at (MWh)")]
        blocks.append(Table("Stores", headings, stores))
    return Page("Starting state", "The state that this plan starts from", blocks)


def changes_page(study: Study, changes: Changes) -> Page:
    """The orders that differ from the earlier plan's, in time order, and what the change costs."""
    case, currency = study.case, study.case.currency
    amount = rounded_money(abs(changes.cost), currency)
    costs = f"costs {amount} more" if changes.cost > 0 else f"saves {amount}"
    is_nothing = abs(changes.cost) <= 1e-7 * abs(changes.old_cost)
    lead = (
        f"Planning again from {_moment(study)} changes {counted(len(changes.orders), 'order')} "
        f"and {'costs the same' if is_nothing else costs}."
    )
    figures = [
        Figure("Kept from the earlier plan", changes.kept_cost, measure=currency),
        Figure(
            "Earlier plan", changes.old_cost, measure=f"{currency} for the next {figure(changes.hours)} h"
        ),
        Figure("New plan", changes.new_cost, measure=f"{currency} for the same hours"),
        Figure("Cost of the change", changes.cost, measure=currency, formula="{New plan}-{Earlier plan}"),
    ]
    periods = period_cells(case.horizon)
    rows: list[list[Value]] = [
        [periods[each["period"] - 1], each["unit"], _order(each)]
        + [each[key] for key in ("on_before", "on", "output_before_mw", "output_mw")]
        + [each["output_mw"] - each["output_before_mw"]]
        for each in changes.orders
    ]
    headings = [period_heading(case.horizon), Heading("Unit", Format.TEXT), Heading("Change", Format.TEXT)]
    headings += map(Heading, ("Running before", "Running now", "MW before", "MW now"))
    headings.append(Heading("Difference (MW)", formula="{6}-{5}"))
    blocks: list[Block] = [Text(lead, "lead"), Figures(figures)]
    blocks += [Table("", headings, rows, key_columns=2)] if rows else []
    return Page("Changed orders", "Orders that have changed", blocks)


def _moment(study: Study) -> str:
    horizon = study.case.horizon
    return horizon.labels[0] if horizon.starts else f"the start of period {horizon.labels[0]}"


def _order(change: dict[str, Any]) -> str:
    before, now = change["on_before"], change["on"]
    if before == now:
        return "Raise" if change["output_mw"] > change["output_before_mw"] else "Lower"
    if not (before and now):
        return "Run" if now else "Do not run"
    return f"Run {abs(now - before)} {'more' if now > before else 'fewer'}"
