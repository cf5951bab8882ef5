"""Zones, their loads, lines and stores."""

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.schedule.case import Floats, Horizon, Line, Store
from meritbook.problems.schedule.inputs.horizon import read_series
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure, listing, suggestion


def zone_names(inputs: Inputs) -> tuple[str, ...]:
    """The zones that Lines names, in Load's order. Without Lines there is one, with no name."""
    ends = [row[end] for row in inputs["Lines"] for end in ("from", "to") if row.has(end)]
    return tuple(dict.fromkeys([*inputs["Load"].series, *ends])) or ("",)


def zone_of(row: Row, zones: tuple[str, ...], inputs: Inputs) -> int:
    if zones == ("",):
        return 0
    if row["zone"] in zones:
        return zones.index(row["zone"])
    said = (
        f'Zone "{row["zone"]}" is on no line.{suggestion(row["zone"], zones)}'
        if row.has("zone")
        else "Zone is blank."
    )
    cure = f"With Lines, write {listing(zones, joint='or')}. For an island, add a line with a Limit of 0."
    inputs.faults.append(row.fault("zone", f"{said} {cure}"))
    return 0


def read_load(inputs: Inputs, zones: tuple[str, ...]) -> Floats:
    load = inputs["Load"]
    columns = {"": load.fields.get("load_mw")} if zones == ("",) else {z: load.series.get(z) for z in zones}
    load_mw = np.zeros((len(zones), len(load)))
    if not len(load):
        return load_mw
    if not any(columns.values()):
        wanted = listing([f"{zone or 'Load'} (MW)" for zone in zones])
        inputs.faults.append(Fault(f"Load needs a column {wanted}.", load.header_cell))
        return load_mw
    for index, (zone, found) in enumerate(columns.items()):
        if found is None:
            _note_missing_zone(zone, inputs)
            continue
        load_mw[index] = np.array(found.values, float)
        for period in np.flatnonzero(np.isnan(load_mw[index])).tolist():
            if period not in load.faulty_rows:
                inputs.faults.append(
                    Fault(f"{zone or 'Load'} (MW) is blank. Fill it in.", found.cells[period])
                )
    if zones != ("",) and load.has("load_mw"):
        inputs.warnings.append("With Lines, the zones' columns are used in place of Load (MW).")
    return load_mw


def _note_missing_zone(zone: str, inputs: Inputs) -> None:
    """A zone may have no load, but beside an unread column of like name it is a slip of the pen."""
    unread = [reading.header for reading in inputs.readings if reading.table == "Load" and not reading.column]
    missing = f'Load has no column "{zone} (MW)"'
    if hint := suggestion(zone, [header.removesuffix(" (MW)") for header in unread]):
        cure = "Spell the zone one way, or give it a column of zeros."
        inputs.faults.append(Fault(f"{missing}.{hint} {cure}", inputs["Load"].header_cell))
    else:
        inputs.warnings.append(f"{missing}, so that zone has no load.")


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
