"""Lines and stores."""

import numpy as np

from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.load import zone_of
from meritbook.problems.schedule.case import Line, Store
from meritbook.tables.checked import Inputs
from meritbook.words import figure


def read_lines(inputs: Inputs, zones: tuple[str, ...]) -> tuple[Line, ...]:
    rows = [row for row in inputs["Lines"] if not row.faulty]
    for row in rows:
        if row["from"] == row["to"]:
            inputs.faults.append(row.fault("to", "a line cannot end where it begins. Name another zone."))
    return tuple(
        Line(zones.index(row["from"]), zones.index(row["to"]), row["limit_mw"], row["reactance"])
        for row in rows
    )


def read_stores(inputs: Inputs, horizon: Horizon, zones: tuple[str, ...]) -> tuple[Store, ...]:
    inflows = read_series(inputs, "Inflow", horizon)
    unit_names = set(inputs["Units"].values("unit"))
    stores = []
    for row in inputs["Storage"]:
        if row.faulty:
            continue
        if row["unit"] in unit_names:
            inputs.faults.append(row.fault("unit", "a unit has this name too. Rename one."))
        for key, name in (("initial_mwh", "Initial"), ("final_mwh", "Final")):
            if row.has(key) and row[key] > row["energy_mwh"]:
                above = (
                    f"{name} is {figure(row[key])} MWh, above its Energy of {figure(row['energy_mwh'])} MWh."
                )
                inputs.faults.append(row.fault(key, f"{above} Lower it."))
        stores.append(
            Store(
                name=row["unit"],
                zone=zone_of(row, zones, inputs),
                charge_mw=row["charge_mw"],
                discharge_mw=row["discharge_mw"],
                energy_mwh=row["energy_mwh"],
                efficiency=row["efficiency"],
                initial_mwh=row["initial_mwh"],
                final_mwh=row["final_mwh"] if row.has("final_mwh") else row["initial_mwh"],
                inflow_mw=np.nan_to_num(inflows.get(row["unit"], np.zeros(len(horizon)))),
            )
        )
    return tuple(stores)
