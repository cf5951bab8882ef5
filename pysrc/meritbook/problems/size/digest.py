"""The digest of what `size` reads."""

from dataclasses import replace

from meritbook.problems.common.calendar import HOURS_A_YEAR
from meritbook.problems.common.digest import with_costs, with_fleet, with_load
from meritbook.results.review import Digest
from meritbook.tables.checked import Inputs


def digest(inputs: Inputs) -> Digest:
    """One unit of each type on offer, and year 1's load. A setting outranks the Load table."""
    options, settings = inputs["Options"], inputs.settings
    found = with_fleet(Digest(unit_noun="type"), options.values("capacity_mw"))
    if options.has("fuel_cost") or options.has("variable_om"):
        found = with_costs(found, ((row["fuel_cost"] + row["variable_om"]) / HOURS_A_YEAR for row in options))
    found = with_load(found, inputs["Load"])
    if settings.has("average_load_mw"):
        found = replace(found, energy_mwh=settings["average_load_mw"] * HOURS_A_YEAR)
    return replace(found, peak_mw=settings["peak_load_mw"] or found.peak_mw)
