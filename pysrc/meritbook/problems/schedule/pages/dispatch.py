"""How hard each unit runs, and what it holds back."""

from dataclasses import replace

import numpy as np

from meritbook.problems.common.fuel_colours import UNSERVED
from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.pages.key import Key, by_period, chart_over_time, over_time, time_title
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text, Value


def dispatch_chart(study: Study, key: Key) -> Chart:
    """Output stacked in merit order, with the load as a line."""
    case, plan = study.case, study.plan
    layers = [
        (name, key.colours[name], study.output_mw[units].sum(axis=0)) for name, units in key.layers.items()
    ]
    for store, charge_mw, discharge_mw in zip(case.stores, plan.charge_mw, plan.discharge_mw, strict=True):
        layers.append((store.name, key.colours[store.name], discharge_mw - charge_mw))
    if not case.is_merchant:  # its sales would only mirror its output
        pairs = zip(case.markets, plan.bought_mw, strict=True)
        layers += [(market.name, key.colours[market.name], bought_mw) for market, bought_mw in pairs]
    layers.append(("Unserved", UNSERVED, plan.unserved_mw.sum(axis=0)))
    used = [layer for layer in layers if (abs(layer[2]) > study.noise_mw).any()]
    if case.is_merchant:
        layers = used or layers[:1]
        columns, title = (
            {name: mw for name, _, mw in layers},
            "Output" + ", with charging below 0" * bool(case.stores),
        )
        return chart_over_time(
            case.horizon, title, "MW", columns, [Series(colour) for _, colour, _ in layers]
        )
    layers = used
    time, rows = over_time(case.horizon, *(mw for _, _, mw in layers), case.load_mw.sum(axis=0))
    headings = [time, *(Heading(name) for name, _, _ in layers), Heading("Load")]
    series = [*(Series(colour) for _, colour, _ in layers), Series(colours.INK, "line")]
    return Chart(
        "Dispatch, cheapest at the bottom",
        Table("Dispatch stack (MW)", headings, rows),
        series,
        time_title(time),
        "MW",
    )


def dispatch_pages(study: Study, key: Key) -> list[Page]:
    """Unit by unit; on paper, a large fleet by fuel."""
    page = _dispatch_by_unit(study)
    if not key.by_fuel:
        return [page]
    by_fuel = replace(dispatch_chart(study, key).data, title="")
    return [replace(page, shown_in="sheets"), Page("Dispatch", "Output by fuel (MW)", [by_fuel], "report")]


def _dispatch_by_unit(study: Study) -> Page:
    case, plan = study.case, study.plan
    columns = [] if case.is_merchant else [("Load", case.load_mw.sum(axis=0))]
    if study.unserved_mwh > study.noise_mw:
        columns.append(("Unserved", plan.unserved_mw.sum(axis=0)))
    keys = len(columns) + 1
    running = study.by_unit(plan.on) > 0
    columns += [
        (case.units[i].name, np.where(running[i], study.output_mw[i], np.nan)) for i in case.merit_order
    ]
    columns += zip((store.name for store in case.stores), plan.discharge_mw - plan.charge_mw, strict=True)
    columns += zip((market.name for market in case.markets), plan.bought_mw, strict=True)
    hours = sorted(set(case.horizon.duration_h.tolist()))
    times_hours = "" if hours[0] == 1 else f"*{hours[0]:.15g}"
    headings = [period_heading(case.horizon)]
    for at, (name, _) in enumerate(columns, start=1):
        weighted = f"SUMPRODUCT({{{at}:all}},{{{len(columns) + 1}:all}})"
        headings.append(
            Heading(name, total_formula=weighted if len(hours) > 1 else f"SUM({{{at}:all}}){times_hours}")
        )
    rows = by_period(period_cells(case.horizon), *(mw for _, mw in columns))
    total: list[Value] = ["MWh", *(float(np.nan_to_num(mw) @ case.horizon.duration_h) for _, mw in columns)]
    if len(hours) > 1:
        headings.append(Heading("Duration (h)", Format.HUNDREDTHS))
        rows = [[*row, each] for row, each in zip(rows, case.horizon.duration_h.tolist(), strict=True)]
        total.append(float(case.horizon.duration_h.sum()))
    note = "Units stand cheapest first, and a blank is a unit that is off. A group's figure is its total."
    if case.markets:
        note += " A market's is what is bought, and below 0 what is sold."
    return Page(
        "Dispatch", "Output of each unit (MW)", [Text(note, "note"), Table("", headings, rows, total, keys)]
    )


def reserve_page(study: Study) -> Page | None:
    """Under pro rata sharing, each unit's capacity available for dispatch: the Malaysian paper's Table 6."""
    case, plan = study.case, study.plan
    if not case.needs_plain_reserve or not study.reserves.plain_mw.any():
        return None
    held_mw, stored_mw = np.split(study.rounded(study.reserves.plain_mw), [len(case.units)])
    stores = np.flatnonzero(stored_mw.any(axis=1)).tolist()
    total_mw = study.reserves.plain_mw.sum(axis=0)
    running = study.by_unit(plan.on)
    capacity_mw = running * np.reshape([unit.available_mw for unit in case.units], running.shape)
    order = [index for index in case.merit_order if (running if case.pro_rata else held_mw)[index].any()]
    units = [Heading(case.units[index].name) for index in order]
    leading = [period_heading(case.horizon), Heading("Reserve")]
    shown = np.where(
        running > 0, capacity_mw - study.by_unit(plan.reserve_mw) if case.pro_rata else held_mw, np.nan
    )[order]
    shown = np.vstack((shown, stored_mw[stores]))
    units += [
        Heading(f"Held by {case.stores[at].name}" if case.pro_rata else case.stores[at].name) for at in stores
    ]
    if case.pro_rata:
        sharing_mw = sum(running[i] * unit.max_mw * unit.holds_reserve for i, unit in enumerate(case.units))
        share = held_mw.sum(axis=0) / np.maximum(sharing_mw, study.noise_mw)
        title, note = (
            "Capacity available for dispatch (MW)",
            "Each running unit holds back the same share of its Max. The rest is shown.",
        )
        headings = [*leading, Heading("Share held back", Format.PERCENT), *units]
        rows = by_period(period_cells(case.horizon), total_mw, share, shown)
    else:
        title, note = (
            "Reserve held (MW)",
            "The reserve is spread over running units in proportion to the room they have.",
        )
        headings, rows = leading + units, by_period(period_cells(case.horizon), total_mw, shown)
    blocks: list[Block] = [Text(note, "note"), Table("", headings, rows, key_columns=2)]
    return Page("Reserve", title, blocks, shown_in="both" if case.pro_rata else "sheets")
