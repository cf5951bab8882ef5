"""The Storage and Inflow tables."""

import numpy as np

from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.load import zone_of
from meritbook.problems.common.naming import find_name
from meritbook.problems.common.storage import CYCLIC
from meritbook.problems.schedule.case import Store
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure, suggestion


def read_stores(inputs: Inputs, horizon: Horizon, zones: tuple[str, ...]) -> tuple[Store, ...]:
    """Each row as a store, with its inflow by period."""
    inflows = read_series(inputs, "Inflow", horizon)
    unit_names = set(inputs["Units"].values("unit"))
    rows = [row for row in inputs["Storage"] if not row.faulty]
    downstream = _read_cascades(rows, inputs)
    stores = []
    for index, row in enumerate(rows):
        if row["unit"] in unit_names:
            inputs.faults.append(row.fault("unit", "a unit has this name too. Rename one."))
        _check_limits(row, inputs)
        initial_mwh, final_mwh = _read_ends(row, inputs)
        inflow_mw = np.nan_to_num(inflows.get(row["unit"], np.zeros(len(horizon))))
        stores.append(
            Store(
                name=row["unit"],
                zone=zone_of(row, zones, inputs),
                charge_mw=row["charge_mw"],
                discharge_mw=row["discharge_mw"],
                energy_mwh=row["energy_mwh"],
                efficiency=row["efficiency"],
                initial_mwh=initial_mwh,
                final_mwh=final_mwh,
                inflow_mw=inflow_mw,
                available_mw=np.full(len(horizon), np.inf),
                has_inflow=bool(inflow_mw.any()) or index in downstream,
                cyclic=row["initial_mwh"] == CYCLIC,
                min_level_mwh=row["min_level_mwh"],
                discharge_efficiency=row["discharge_efficiency"],
                loss_per_h=row["loss_per_h"],
                cycle_cost=row["cycle_cost"],
                min_flow_mw=row["min_discharge_mw"],
                final_value=row["final_value"] or 0.0,
                flows_into=downstream[index],
                water_yield=row["water_yield"],
                delay_h=row["delay_h"],
                holds_reserve=row["holds_reserve"],
            )
        )
    return tuple(stores)


def _check_limits(row: Row, inputs: Inputs) -> None:
    for key, limit_key in (
        ("initial_mwh", "energy_mwh"),
        ("final_mwh", "energy_mwh"),
        ("min_level_mwh", "energy_mwh"),
        ("min_discharge_mw", "discharge_mw"),
    ):
        if row.has(key) and row[key] != CYCLIC and row[key] > row[limit_key]:
            column, limit = row.table.spec.column(key), row.table.spec.column(limit_key)
            above = (
                f"{column.name} is {figure(row[key])} {column.measure}, "
                f"above its {limit.name} of {figure(row[limit_key])} {limit.measure}."
            )
            inputs.faults.append(row.fault(key, f"{above} Lower it."))
    if row["loss_per_h"] == 1:
        trouble = "a Loss of 1 would empty it at once. Write 1% as 1% or 0.01."
        inputs.faults.append(row.fault("loss_per_h", trouble))
    if row["min_discharge_mw"] and row["charge_mw"]:
        note = "with a Min discharge it discharges in every period, so it can never charge."
        inputs.warnings.append(str(row.fault("min_discharge_mw", note)))


def _read_ends(row: Row, inputs: Inputs) -> tuple[float, float]:
    """The level before period 1, and the least at the end."""
    least_mwh, initial_mwh = row["min_level_mwh"], row["initial_mwh"]
    if initial_mwh == CYCLIC:
        initial_mwh = least_mwh
    elif initial_mwh < least_mwh and row.has("initial_mwh"):
        below = f"Initial is {figure(initial_mwh)} MWh, below its Min level of {figure(least_mwh)} MWh."
        inputs.faults.append(row.fault("initial_mwh", f"{below} Correct one."))
    elif initial_mwh < least_mwh:
        initial_mwh = least_mwh
        inputs.warnings.append(
            str(row.fault("min_level_mwh", "Initial is blank, so it starts at this level."))
        )
    if row.has("final_mwh"):
        return initial_mwh, max(row["final_mwh"], least_mwh)
    return initial_mwh, least_mwh if row.has("final_value") else initial_mwh


def _read_cascades(rows: list[Row], inputs: Inputs) -> list[int | None]:
    """For each store, the place of the one that it flows into."""
    names, known = [row.label for row in rows], [row.label for row in inputs["Storage"]]
    downstream: list[int | None] = []
    for row in rows:
        name = find_name(row["flows_into"], known) if row.has("flows_into") else None
        downstream.append(names.index(name) if name in names else None)
        if row.has("flows_into") and name is None:
            trouble = f'Storage has no store "{row["flows_into"]}".{suggestion(row["flows_into"], known)}'
            inputs.faults.append(row.fault("flows_into", trouble))
        elif name is None and (row["water_yield"] != 1 or row["delay_h"]):
            note = "Yield and Delay are not used, since Flows into is blank."
            inputs.warnings.append(str(row.fault("delay_h" if row["delay_h"] else "water_yield", note)))
    for first, row in enumerate(rows):
        river = [first]
        while (below := downstream[river[-1]]) is not None and below not in river:
            river.append(below)
        if below == first == min(river):
            circle = " to ".join(names[at] for at in (*river, first))
            trouble = f"the water would run in a circle, from {circle}. Clear one Flows into."
            inputs.faults.append(row.fault("flows_into", trouble))
    return downstream
