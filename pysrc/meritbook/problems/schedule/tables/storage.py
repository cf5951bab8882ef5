"""The Storage and Inflow tables."""

import numpy as np

from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.load import zone_of
from meritbook.problems.schedule.case import Store
from meritbook.tables.checked import Inputs
from meritbook.words import figure


def read_stores(inputs: Inputs, horizon: Horizon, zones: tuple[str, ...]) -> tuple[Store, ...]:
    """Each row as a store, with its inflow by period."""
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
