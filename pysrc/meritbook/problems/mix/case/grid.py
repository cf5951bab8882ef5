"""The Storage and Lines tables."""

import math
from collections import Counter

import numpy as np

from meritbook.problems.common.horizon import read_series
from meritbook.problems.common.load import zone_of
from meritbook.problems.mix.case import Line, Store
from meritbook.problems.mix.case.units import Context
from meritbook.tables.checked import Inputs, Row
from meritbook.words import suggestion


def read_stores(context: Context) -> list[Store]:
    """Each sound row of Storage."""
    inputs = context.inputs
    inflows = read_series(inputs, "Inflow", context.horizon)
    rows = [row for row in inputs["Storage"] if not row.faulty]
    below = {row.label: row["flows_into"] for row in rows}
    names, stores = list(below), []
    for row in rows:
        _check_store(row, below, inputs)
        most_mw = context.outages.store_mw.get(row.label, context.by_period(math.inf))
        stores.append(
            Store(
                name=row.label,
                fuel="Storage" if row["charge_mw"] else "Hydro",
                zone=zone_of(row, context.zones, inputs),
                mw=row["discharge_mw"],
                charge_mw=np.minimum(most_mw, row["charge_mw"]),
                discharge_mw=np.minimum(most_mw, row["discharge_mw"]),
                energy_mwh=row["energy_mwh"],
                efficiency=row["efficiency"],
                inflow_mw=np.nan_to_num(inflows.get(row.label, context.by_period(0.0))),
                discharge_efficiency=row["discharge_efficiency"],
                loss_per_h=row["loss_per_h"],
                cycle_cost=row["cycle_cost"],
                min_level_mwh=row["min_level_mwh"],
                min_discharge_mw=row["min_discharge_mw"],
                flows_into=names.index(row["flows_into"]) if row["flows_into"] in names else None,
                water_yield=row["water_yield"],
                spills=row.label in inflows or row.label in below.values(),
            )
        )
    return stores


def _check_store(row: Row, below: dict[str, str | None], inputs: Inputs) -> None:
    if row.label in inputs["Units"].values("unit"):
        inputs.faults.append(row.fault("unit", "a unit has this name too. Rename one."))
    if row["min_level_mwh"] > row["energy_mwh"]:
        inputs.faults.append(row.fault("min_level_mwh", "Min level is above its Energy. Lower it."))
    if row["min_discharge_mw"] > row["discharge_mw"]:
        inputs.faults.append(row.fault("min_discharge_mw", "Min discharge is above its Discharge. Lower it."))
    name = row["flows_into"]
    if name and name not in inputs["Storage"].values("unit"):
        inputs.faults.append(row.fault("flows_into", f'there is no store "{name}".{suggestion(name, below)}'))
    for _ in below:
        if name == row.label:
            inputs.faults.append(row.fault("flows_into", "its water would come back to it. Break the loop."))
            return
        name = below.get(name)


def read_lines(context: Context) -> list[Line]:
    """Each sound row of Lines. Parallel ones are numbered."""
    inputs, zones, lines = context.inputs, context.zones, []
    seen: Counter[str] = Counter()
    for row in inputs["Lines"]:
        if row.faulty:
            continue
        if row["from"] == row["to"]:
            inputs.faults.append(row.fault("to", "a line cannot end where it begins. Name another zone."))
        name = f"{row['from']}-{row['to']}"
        seen[name] += 1
        most_mw = context.outages.line_mw.get(row.index, context.by_period(math.inf))
        back_mw = row["limit_back_mw"] if row.has("limit_back_mw") else row["limit_mw"]
        lines.append(
            Line(
                name if seen[name] == 1 else f"{name} ({seen[name]})",
                zones.index(row["from"]),
                zones.index(row["to"]),
                np.minimum(most_mw, row["limit_mw"]),
                np.minimum(most_mw, back_mw),
                row["loss"],
            )
        )
    return lines
