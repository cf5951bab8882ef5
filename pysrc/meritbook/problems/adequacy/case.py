"""Checked tables as a fleet and its load."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meritbook.problems.common.calendar import HOURS_A_YEAR
from meritbook.problems.common.horizon import Horizon, read_horizon, read_series
from meritbook.problems.common.load import read_load, zone_names
from meritbook.problems.common.reliability.risk import Supply
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.questions import LeftOut
from meritbook.words import figure, listing

USUAL_TARGET_H_A_YEAR = 2.4
_HIGHER = "the true risk may be higher"


@dataclass(frozen=True, eq=False)
class Case:
    """A fleet, the load of all zones together, and the hours of lost load to allow."""

    horizon: Horizon
    load_mw: Floats
    supplies: tuple[Supply, ...]
    installed_mw: float
    target_h: float


def prepare(inputs: Inputs) -> Case:
    """The case in these tables. Raises `InputError` with every fault."""
    horizon = read_horizon(inputs["Load"])
    load_mw = read_load(inputs, zone_names(inputs)).sum(axis=0)
    available = read_series(inputs, "Availability", horizon)
    rows = [row for row in inputs["Units"] if not row.faulty]
    supplies = tuple(_supply(row, available.get(row["unit"]), len(horizon), inputs) for row in rows)
    hours, target_h = float(horizon.duration_h.sum()), inputs.settings["lole_target_h"]
    if target_h is not None and 0 < hours <= target_h:
        trouble = f"lole target must be below the horizon's {figure(hours)} hours. Lower it."
        inputs.faults.append(inputs.settings.fault("lole_target_h", trouble))
    inputs.raise_faults()
    inputs.warnings += _warnings(inputs)
    inputs.left_out += _left_out(inputs)
    installed_mw = sum(row["count"] * row["max_mw"] for row in rows)
    return Case(
        horizon, load_mw, supplies, installed_mw, target_h or USUAL_TARGET_H_A_YEAR * hours / HOURS_A_YEAR
    )


def _supply(row: Row, given_mw: Floats | None, periods: int, inputs: Inputs) -> Supply:
    if row["min_mw"] > row["max_mw"]:
        inputs.faults.append(row.fault("min_mw", "Min is above Max. Correct one."))
    if given_mw is None:
        available_mw = np.broadcast_to(float(row["max_mw"]), periods)
    else:
        available_mw = np.fmin(given_mw, row["max_mw"])
        available_mw[available_mw < row["min_mw"]] = 0.0
    return Supply(available_mw, row["outage_rate"], row["count"])


def _left_out(inputs: Inputs) -> Iterator[LeftOut]:
    """The limits and tables that would change the indices if they were counted."""
    for row in inputs["Units"]:
        if row.has("energy_limit_mwh"):
            yield LeftOut(f"{row.label}'s Energy limit", _HIGHER, row.cell("energy_limit_mwh"))
    for name, reason in (
        ("Storage", "the true risk may be lower"),
        ("Lines", _HIGHER),
        ("Constraints", _HIGHER),
        ("Markets", "the true risk may be lower"),
    ):
        if len(inputs[name]):
            yield LeftOut(name, reason, inputs[name].header_cell)


def _warnings(inputs: Inputs) -> list[str]:
    """What the workbook says that the indices do not count, and which way that errs."""
    notes = []
    units = inputs["Units"]
    if unrated := [row.label for row in units if not row.has("outage_rate")]:
        who = "any unit" if len(unrated) == len(units) else listing(unrated)
        notes.append(f"No Outage rate is given for {who}, so that capacity is taken never to fail.")
    if limited := [row.label for row in units if row.has("energy_limit_mwh")]:
        notes.append(f"The Energy limit of {listing(limited)} is left out, so the true risk may be higher.")
    if len(inputs["Storage"]):
        notes.append(
            "Storage is left out, so the true risk may be lower. To count a store, list it in Units."
        )
    if len(inputs["Lines"]):
        notes.append("The zones are pooled as if Lines had no limits, so the true risk may be higher.")
    if len(inputs["Commitment"]):
        notes.append("Commitment is left out: a unit that is off can still be called on.")
    return notes
