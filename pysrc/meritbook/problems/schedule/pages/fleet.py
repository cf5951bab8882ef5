"""The merit order, and each unit's totals."""

import numpy as np

from meritbook.problems.schedule.model.no_limit import no_limit_above_mw
from meritbook.problems.schedule.pages.key import Key
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.words import priced

OFF_THE_SCALE = 8  # times the cost at the peak load, past which a step would flatten all the rest


def merit_chart(study: Study, key: Key) -> Chart:
    """A stepped supply curve: each unit is as wide as its MW and as high as its cost at full output."""
    case = study.case
    layer_of = {index: layer for layer, members in enumerate(key.layers.values()) for index in members}
    load_mw = case.load_mw.sum(axis=0)
    marks = {"Lowest load": float(load_mw.min()), "Peak load": float(load_mw.max())}
    width = len(key.layers) + len(marks)
    rows: list[list[Value]] = []

    def add_point(mw: float, layer: int, cost: float) -> None:
        rows.append([mw, *(cost if column == layer else None for column in range(width))])

    # A Max that stands for no limit would squeeze all the others into a line.
    huge_mw = no_limit_above_mw(case)
    widths_mw = [abs(marks["Peak load"]) if unit.max_mw > huge_mw else unit.max_mw for unit in case.units]
    left_mw, below, at_peak, top, dropped_mw = 0.0, 0.0, np.inf, 0.0, 0.0
    for index in case.merit_order:
        unit = case.units[index]
        cost, right_mw = case.cost_at_max(unit), left_mw + unit.count * widths_mw[index]
        if key.by_fuel and cost > OFF_THE_SCALE * at_peak:
            dropped_mw += right_mw - left_mw
        elif right_mw > left_mw:
            for mw, height in ((left_mw, below if rows else cost), (left_mw, cost), (right_mw, cost)):
                add_point(mw, layer_of[index], height)
            at_peak = min(at_peak, cost) if right_mw >= marks["Peak load"] and cost > 0 else at_peak
            left_mw, below, top = right_mw, cost, max(top, cost)
    for offset, mw in enumerate(marks.values()):
        add_point(mw, len(key.layers) + offset, 0.0)
        add_point(mw, len(key.layers) + offset, top)
    headings = [
        Heading("MW", Format.TENTHS),
        *(Heading(name, Format.HUNDREDTHS) for name in (*key.layers, *marks)),
    ]
    series = [Series(key.colours[name], "line") for name in key.layers]
    series += [Series(colours.tint(colours.INK, 0.5), "dashed"), Series(colours.INK, "dashed")]
    measure = f"{case.currency} per MWh".strip()
    title = "Merit order" + (f", without the dearest {dropped_mw:,.0f} MW" if dropped_mw else "")
    table = Table(f"Merit order ({measure})", headings, rows)
    return Chart(title, table, series, "Capacity (MW)", f"{measure} at full output", numeric_x=True)


def units_page(study: Study, key: Key) -> Page:
    """Each unit's energy, starts, cost and emissions."""
    case, audit, hours = study.case, study.audit, study.case.horizon.duration_h
    capacity_mw = np.array([unit.count * unit.max_mw for unit in case.units])
    energy_mwh = study.output_mw @ hours
    fuel, cost, emissions = (
        study.by_unit(by_machine).sum(axis=1)
        for by_machine in (audit.part("fuel_cost"), audit.machine_cost, audit.emissions_t)
    )

    def figures(pick: int | slice) -> list[Value]:
        capacity, energy, spent = (float(np.sum(column[pick])) for column in (capacity_mw, energy_mwh, cost))
        return [
            capacity,
            energy,
            energy / capacity / float(hours.sum()) if capacity else None,
            int(np.sum(study.starts[pick])),
            float(np.sum(fuel[pick])),
            spent,
            spent / energy if energy > study.noise_mw else None,
            float(np.sum(emissions[pick])),
        ]

    rows: list[list[Value]] = []
    for index in case.merit_order:
        unit = case.units[index]
        rows.append([unit.name, unit.fuel, case.cost_at_max(unit), unit.count, *figures(index)])
    headings = [
        Heading("Unit", Format.TEXT),
        Heading("Fuel", Format.TEXT),
        Heading(priced("Cost at full output", case.currency, "per MWh"), Format.HUNDREDTHS),
        Heading("Count"),
        Heading("Capacity (MW)", Format.TENTHS),
        Heading("Energy (MWh)"),
        Heading("Capacity factor", Format.PERCENT),
        Heading("Starts"),
        Heading(priced("Fuel and running", case.currency)),
        Heading(priced("Total cost", case.currency)),
        Heading(priced("Cost", case.currency, "per MWh"), Format.HUNDREDTHS),
        Heading("Emissions (t)"),
    ]
    total: list[Value] = ["Total", None, None, case.machines[-1].stop, *figures(slice(None))]
    fills = {(down, 0): key.unit_colours[index] for down, index in enumerate(case.merit_order)}
    note = Text("In merit order, with each unit's colour in the charts.", "note")
    return Page(
        "Unit totals", "What each unit gives and costs", [note, Table("", headings, rows, total, fills=fills)]
    )
