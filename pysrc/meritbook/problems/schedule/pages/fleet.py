"""The merit order, and each unit's totals."""

import numpy as np

from meritbook.problems.schedule.model.no_limit import no_limit_above_mw
from meritbook.problems.schedule.pages.key import Key
from meritbook.problems.schedule.study import Study
from meritbook.results.block_chart import Step, block_chart
from meritbook.results.page import Chart, Format, Heading, Page, Table, Text, Value
from meritbook.words import figure, priced

OFF_THE_SCALE = 8  # times the cost at the peak load, past which a step would flatten all the rest


def merit_chart(study: Study, key: Key) -> Chart:
    """A stepped supply curve: each unit is as wide as its MW and as high as its cost at full output."""
    case = study.case
    layer_of = {index: name for name, members in key.layers.items() for index in members}
    load_mw = case.load_mw.sum(axis=0)
    least_mw, peak_mw = float(load_mw.min()), float(load_mw.max())
    # A Max that stands for no limit would squeeze all the others into a line.
    huge_mw = no_limit_above_mw(case)
    steps = []
    left_mw, at_peak, dropped_mw = 0.0, np.inf, 0.0
    for index in case.merit_order:
        unit = case.units[index]
        cost = case.cost_at_max(unit)
        width_mw = unit.count * (abs(peak_mw) if unit.max_mw > huge_mw else unit.max_mw)
        if index in case.smaller_modes:
            continue
        if key.by_fuel and cost > OFF_THE_SCALE * at_peak:
            dropped_mw += width_mw
        elif width_mw > 0:
            steps.append(Step(layer_of[index], width_mw, cost))
            left_mw += width_mw
            at_peak = min(at_peak, cost) if left_mw >= peak_mw and cost > 0 else at_peak
    marks = {f"Least load, {figure(least_mw, 0)} MW": least_mw} if 0 <= least_mw < peak_mw else {}
    marks[f"Peak load, {figure(peak_mw, 0)} MW"] = peak_mw
    title = "Merit order" + (f", without the dearest {dropped_mw:,.0f} MW" if dropped_mw else "")
    measure = f"{case.currency or 'Cost'} per MWh at full output"
    return block_chart(title, steps, key.colours, marks, "Capacity (MW)", measure)


def units_page(study: Study, key: Key) -> Page:
    """Each unit's energy, starts, cost and emissions."""
    case, audit, hours = study.case, study.audit, study.case.horizon.duration_h
    capacity_mw = np.array([unit.count * unit.max_mw for unit in case.units])
    counted = [index for index in case.merit_order if index not in case.smaller_modes]
    energy_mwh = study.output_mw @ hours
    fuel, cost, emissions = (
        study.by_unit(by_machine).sum(axis=1)
        for by_machine in (audit.part("fuel_cost"), audit.machine_cost, audit.emissions_t)
    )

    def figures(pick: int | slice) -> list[Value]:
        capacity, energy, spent = (float(np.sum(column[pick])) for column in (capacity_mw, energy_mwh, cost))
        capacity = float(capacity_mw[counted].sum()) if isinstance(pick, slice) else capacity
        return [
            capacity,
            energy,
            energy / capacity / float(hours.sum()) if 0 < capacity < np.inf else None,
            int(np.sum(study.starts[pick])),
            float(np.sum(fuel[pick])),
            spent,
            spent / energy if energy > study.noise_mw else None,
            float(np.sum(emissions[pick])),
            energy / float(energy_mwh.sum()) if energy_mwh.any() else None,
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
        Heading("Capacity (MW)"),
        Heading("Energy (MWh)"),
        Heading("Capacity factor", Format.PERCENT, f"{{5}}/{{4}}/{hours.sum():.15g}"),
        Heading("Starts"),
        Heading(priced("Fuel and running", case.currency)),
        Heading(priced("Total cost", case.currency)),
        Heading(priced("Cost", case.currency, "per MWh"), Format.HUNDREDTHS, "{9}/{5}"),
        Heading("Emissions (t)"),
        Heading("Share of energy", Format.PERCENT, "{5}/{5:total}"),
    ]
    total: list[Value] = [
        "Total",
        None,
        None,
        sum(case.units[at].count for at in counted),
        *figures(slice(None)),
    ]
    fills = {(down, 0): key.unit_colours[index] for down, index in enumerate(case.merit_order)}
    note = Text("In merit order, with each unit's colour in the charts.", "note")
    if case.smaller_modes:
        note.text += " In the total Count and Capacity, a plant counts once, as its largest mode."
    if any(unit.costs_vary for unit in case.units):
        note.text += " The cost at full output is at the mean of each period's prices."
    return Page(
        "Unit totals", "What each unit gives and costs", [note, Table("", headings, rows, total, fills=fills)]
    )
