"""Checked tables to a `Case`, with the faults that only show across cells."""

from functools import partial

from meritbook.problems.adequacy.case import Case, Sampling
from meritbook.problems.adequacy.case.fleet import (
    installed_mw,
    one_mode_at_a_time,
    read_lines,
    read_stores,
    read_units,
)
from meritbook.problems.adequacy.case.notes import note_what_is_left_out
from meritbook.problems.adequacy.case.years import weather_years
from meritbook.problems.adequacy.tables import SIMULATE
from meritbook.problems.common.calendar import HOURS_A_YEAR
from meritbook.problems.common.horizon import read_horizon
from meritbook.problems.common.load import read_load, zone_names
from meritbook.problems.common.naming import named_in
from meritbook.problems.common.outages import read_outages
from meritbook.tables.checked import Inputs
from meritbook.words import figure, listing

USUAL_TARGET_H_A_YEAR = 2.4


def prepare(inputs: Inputs) -> Case:
    """The case in these tables. Raises `InputError` with every fault."""
    settings, horizon, zones = inputs.settings, read_horizon(inputs["Load"]), zone_names(inputs)
    simulated = settings["method"] == SIMULATE
    load_mw, outages = read_load(inputs, zones), read_outages(inputs, horizon)
    if not simulated:
        load_mw, zones = load_mw.sum(axis=0, keepdims=True), ("",)
    units = one_mode_at_a_time(list(read_units(inputs, horizon, zones, outages)), inputs)
    stores = tuple(read_stores(inputs, horizon, zones, outages)) if simulated else ()
    lines = tuple(read_lines(inputs, horizon, zones, outages)) if simulated else ()
    hours, target_h = float(horizon.duration_h.sum()), settings["lole_target_h"]
    if target_h is not None and 0 < hours <= target_h:
        trouble = f"lole target must be below the horizon's {figure(hours)} hours. Lower it."
        inputs.faults.append(settings.fault("lole_target_h", trouble))
    credited = _credited(inputs, simulated)
    inputs.raise_faults()
    case = Case(
        horizon,
        load_mw,
        units,
        installed_mw=installed_mw(inputs),
        target_h=target_h or USUAL_TARGET_H_A_YEAR * hours / HOURS_A_YEAR,
        target_given=target_h is not None,
        zones=zones,
        stores=stores,
        lines=lines,
        load_uncertainty=settings["load_uncertainty"],
        years=weather_years(horizon),
        credited=credited,
        maintenance_plan=settings["maintenance_plan"],
        sampling=Sampling(settings["precision"], int(settings["seed"])) if simulated else None,
    )
    note_what_is_left_out(inputs, case)
    return case


def _credited(inputs: Inputs, simulated: bool) -> tuple[str, ...]:
    if not inputs.settings["credit_for"]:
        return ()
    fault = partial(inputs.settings.fault, "credit_for")
    chosen = named_in(inputs.settings["credit_for"], lambda text: fault(f"credit for: {text}"), inputs)
    if chosen.stores and not simulated:
        text = f"credit for names {listing(chosen.stores)}, and the exact method leaves stores out."
        inputs.faults.append(fault(f'{text} Set "method" to simulate.'))
    return (*chosen.units, *chosen.stores)
