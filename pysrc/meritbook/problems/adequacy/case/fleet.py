"""The Units, Storage and Lines tables, with their planned outages."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from meritbook.problems.adequacy.case import Failure, Line, Store, Unit
from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.load import zone_of
from meritbook.problems.common.naming import units_by
from meritbook.problems.common.outages import Outages
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure, percent


def read_units(inputs: Inputs, horizon: Horizon, zones: tuple[str, ...], outages: Outages) -> Iterator[Unit]:
    """Each row of Units, split where Outages takes only some of its machines."""
    available = read_series(inputs, "Availability", horizon)
    for row in (row for row in inputs["Units"] if not row.faulty):
        if row["min_mw"] > row["max_mw"]:
            inputs.faults.append(row.fault("min_mw", "Min is above Max. Correct one."))
        available_mw = np.broadcast_to(float(row["max_mw"]), len(horizon))
        for limit_mw in (available.get(row.label), outages.unit_mw.get(row.label)):
            if limit_mw is not None:
                available_mw = np.fmin(available_mw, limit_mw)
                available_mw[available_mw < row["min_mw"]] = 0.0
        derated_mw, zone = _derated_mw(row, inputs), zone_of(row, zones, inputs)
        limit_mwh = _given(row, "energy_limit_mwh", math.inf)
        for machines, mw in _by_outages(row["count"], available_mw, outages.machines_out.get(row.label)):
            yield Unit(
                mw,
                row["outage_rate"],
                machines,
                derated_mw,
                row["derated_rate"],
                name=row.label,
                zone=zone,
                repair_h=row["repair_h"] or 0.0,
                energy_limit_mwh=limit_mwh,
            )


def one_mode_at_a_time(units: list[Unit], inputs: Inputs) -> tuple[Unit, ...]:
    """A plant's modes cannot run together, so in each period only the largest that is available counts."""
    for plant, names in units_by(inputs, "mode_of").items():
        modes = [unit for unit in units if unit.name in names]
        if len(names) < 2 or not modes:
            continue
        nothing = np.zeros(len(modes[0].available_mw))
        by_mode_mw = [
            sum((m.units * m.available_mw for m in modes if m.name == name), nothing) for name in names
        ]
        largest = np.argmax(by_mode_mw, axis=0)
        units = [
            replace(unit, available_mw=unit.available_mw * (largest == names.index(unit.name)))
            if unit in modes
            else unit
            for unit in units
        ]
        inputs.warnings.append(
            f"{plant} runs in one mode at a time, so only its largest available mode counts."
        )
    return tuple(units)


def installed_mw(inputs: Inputs) -> float:
    """The units' Max, with each plant at its largest mode."""
    sizes_mw = {row.label: row["count"] * row["max_mw"] for row in inputs["Units"]}
    plants_mw = [max(map(sizes_mw.pop, names)) for names in units_by(inputs, "mode_of").values()]
    return float(sum(sizes_mw.values()) + sum(plants_mw))


def _by_outages(count: int, available_mw: Floats, out: Floats | None) -> Iterator[tuple[int, Floats]]:
    """How many machines share each availability. The nth is out whenever n or more are."""
    taken, out = 0, np.zeros(0) if out is None else out
    for level in np.unique(out[out > 0]).astype(int).tolist():
        yield level - taken, np.where(out >= level, 0.0, available_mw)
        taken = level
    if count > taken or not count:
        yield count - taken, available_mw


def _derated_mw(row: Row, inputs: Inputs) -> float:
    rate, derated_mw = row["derated_rate"], float(row["derated_mw"] or 0)
    if row["outage_rate"] + rate > 1 + 1e-12:
        text = (
            f"Derated rate ({percent(rate)}) and Outage rate ({percent(row['outage_rate'])}, in "
            f"{row.cell('outage_rate')}) add up to more than 1. Lower one."
        )
        inputs.faults.append(row.fault("derated_rate", text))
    if derated_mw > row["max_mw"]:
        text = f"Derated is {figure(derated_mw)} MW, above its Max of {figure(row['max_mw'])} MW. Lower it."
        inputs.faults.append(row.fault("derated_mw", text))
    elif rate and not row.has("derated_mw"):
        text = "it has a Derated rate but no Derated (MW). Write what it still gives when it is derated."
        inputs.faults.append(
            row.fault("derated_mw" if "derated_mw" in row.table.fields else "derated_rate", text)
        )
    elif 0 < derated_mw < row["max_mw"] and not row.has("derated_rate"):
        text = "it has a Derated (MW) but no Derated rate. Write the chance of that state, or 0."
        inputs.faults.append(row.fault("derated_mw", text))
    elif rate and 0 < derated_mw < row["min_mw"]:
        text = "Derated is below Min, so the unit gives nothing while it is derated."
        inputs.warnings.append(str(row.fault("derated_mw", text)))
        return 0.0
    return derated_mw


def _given(row: Row, key: str, otherwise: float) -> float:
    return float(row[key]) if row.has(key) else otherwise


def _failure(row: Row) -> Failure:
    return Failure(row["outage_rate"], row["repair_h"] or 0.0)


def read_stores(
    inputs: Inputs, horizon: Horizon, zones: tuple[str, ...], outages: Outages
) -> Iterator[Store]:
    """Each row of Storage."""
    inflows, unlimited = read_series(inputs, "Inflow", horizon), np.full(len(horizon), np.inf)
    unit_names = set(inputs["Units"].values("unit"))
    for row in (row for row in inputs["Storage"] if not row.faulty):
        if row.label in unit_names:
            inputs.faults.append(row.fault("unit", "a unit has this name too. Rename one."))
        for key, name in (("initial_mwh", "Initial"), ("min_level_mwh", "Min level")):
            if row.has(key) and not isinstance(row[key], str) and row[key] > row["energy_mwh"]:
                text = (
                    f"{name} is {figure(row[key])} MWh, above its Energy of {figure(row['energy_mwh'])} MWh."
                )
                inputs.faults.append(row.fault(key, f"{text} Lower it."))
        # A store that is held for shortages is full nearly all the time, so a cyclic one starts full.
        initial_mwh = row["energy_mwh"] if isinstance(row["initial_mwh"], str) else row["initial_mwh"]
        min_level_mwh = _given(row, "min_level_mwh", 0.0)
        limit_mw = outages.store_mw.get(row.label, unlimited)
        yield Store(
            row.label,
            zone_of(row, zones, inputs),
            np.minimum(limit_mw, row["charge_mw"]),
            np.minimum(limit_mw, row["discharge_mw"]),
            np.nan_to_num(inflows.get(row.label, np.zeros(len(horizon)))),
            row["energy_mwh"],
            max(initial_mwh, min_level_mwh),
            _failure(row),
            row["efficiency"],
            _given(row, "discharge_efficiency", 1.0),
            min_level_mwh,
            _given(row, "loss_per_h", 0.0),
        )


def read_lines(inputs: Inputs, horizon: Horizon, zones: tuple[str, ...], outages: Outages) -> Iterator[Line]:
    """Each row of Lines."""
    for row in (row for row in inputs["Lines"] if not row.faulty):
        if row["from"] == row["to"]:
            inputs.faults.append(row.fault("to", "a line cannot end where it begins. Name another zone."))
        left_mw = outages.line_mw.get(row.index, np.full(len(horizon), np.inf))
        limit_mw = np.minimum(left_mw, row["limit_mw"])
        back_mw = np.minimum(left_mw, _given(row, "limit_back_mw", row["limit_mw"]))
        yield Line(zones.index(row["from"]), zones.index(row["to"]), limit_mw, back_mw, _failure(row))
