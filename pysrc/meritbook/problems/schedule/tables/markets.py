"""Markets, and the periods of a plant that is scheduled for profit."""

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.common.markets import MARKET_PRICES, read_markets
from meritbook.problems.schedule.case import Market
from meritbook.tables.checked import Inputs


def markets_of(inputs: Inputs, horizon: Horizon, zones: tuple[str, ...]) -> tuple[Market, ...]:
    """Each row as a market, with a note where the prices stand in for Load."""
    if inputs.leading == MARKET_PRICES.name:
        inputs.warnings.append("There is no Load, so the plan is for profit over the rows of Market prices.")
    elif inputs[MARKET_PRICES.name].has("duration_h"):
        inputs.warnings.append("The periods last as Load says. Duration (h) in Market prices is not used.")
    if inputs["Markets"] and not inputs["Units"]:
        _refuse_settings_for_units(inputs)
    return tuple(Market(**vars(offer)) for offer in read_markets(inputs, horizon, zones))


def _refuse_settings_for_units(inputs: Inputs) -> None:
    settings = inputs.settings
    for key, needs_units in (
        ("method", settings["method"] != "milp"),
        ("reserve", settings["reserve"] == "largest unit"),
    ):
        if needs_units:
            trouble = f'{key} is "{settings[key]}", but there are no units. Clear this setting.'
            inputs.faults.append(settings.fault(key, trouble))
