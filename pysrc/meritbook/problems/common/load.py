"""The zones of a system, and the load of each in each period."""

import numpy as np

from meritbook.errors import Fault
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.words import listing, suggestion


def zone_names(inputs: Inputs) -> tuple[str, ...]:
    """The zones that Lines names, in Load's order. Without Lines there is one, with no name."""
    ends = [row[end] for row in inputs["Lines"] for end in ("from", "to") if row.has(end)]
    return tuple(dict.fromkeys([*inputs["Load"].series, *ends])) or ("",)


def zone_of(row: Row, zones: tuple[str, ...], inputs: Inputs) -> int:
    """The place among the zones of a unit's or a store's Zone. An unknown one is a fault."""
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
    """The load in MW, as zones by periods."""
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
