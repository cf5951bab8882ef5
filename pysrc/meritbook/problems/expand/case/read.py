"""Checked tables as a `Case`, with every fault that spans cells."""

from meritbook.errors import Fault
from meritbook.problems.expand.case import Case
from meritbook.problems.expand.case.demand import read_years
from meritbook.problems.expand.case.given_plan import read_plan
from meritbook.problems.expand.case.stations import Catalogue
from meritbook.tables.checked import Inputs
from meritbook.tables.questions import LeftOut


def prepare(inputs: Inputs) -> Case:
    """Raises `InputError` with all faults found, the reader's among them."""
    settings = inputs.settings
    if not settings.has("unmet_penalty") and not any("unmet penalty" in f.text for f in inputs.faults):
        inputs.faults.append(Fault('Give the setting "unmet penalty": the cost of each MWh not served.'))
    years = read_years(inputs)
    labels = [year.label for year in years]
    catalogue = Catalogue(inputs, len(years))
    existing = catalogue.read_existing(labels[0] if labels else 1)
    shift = _year_shift(inputs, labels)
    # A Plan may be copied from the result sheets, which show calendar years.
    by_calendar = all((year or 0) > shift for year in inputs["Plan"].values("year"))
    given = read_plan(inputs, catalogue, existing, [label + shift * by_calendar for label in labels])
    inputs.raise_faults()
    margin, lole_limit_h = (
        None if settings[key] == "none" else settings[key] for key in ("reserve_margin", "lole_limit_h")
    )
    if lole_limit_h is not None and settings["reliability"] != "system":
        inputs.warnings.append("The lole limit is not applied: it holds only when reliability is system.")
        reason = "It holds only when reliability is system"
        inputs.left_out.append(LeftOut("The lole limit", reason, settings.cells.get("lole_limit_h")))
        lole_limit_h = None
    if lole_limit_h is not None and all(lole_limit_h >= year.curve_hours.sum() for year in years):
        lole_limit_h = None  # no fleet can break it
    return Case(
        catalogue.stations,
        existing,
        years,
        settings["reliability"],
        settings["unmet_penalty"],
        settings["downtime_penalty"],
        margin,
        lole_limit_h,
        given,
        settings["compare"],
        settings["currency"],
        hourly=not len(inputs["Demand"]),
        year_shift=shift,
    )


def _year_shift(inputs: Inputs, labels: list[int]) -> int:
    first: int | None = inputs.settings["first_year"]
    if first is None or not labels:
        return 0
    if labels[0] not in (1, first):
        text = f'"first year" is {first}, but Demand begins in {labels[0]}. Correct it, or leave it blank.'
        inputs.faults.append(Fault(text, inputs.settings.cells.get("first_year")))
    return first - labels[0]
