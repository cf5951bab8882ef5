"""A unit's running cost, in any of its four forms."""

from itertools import pairwise

import numpy as np

from meritbook.problems.common.fuel_prices import (
    PRICE_KEYS,
    check_fuel_price,
    fuel_price_per_gj,
    has_fuel_price,
)
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure, listing

Points = tuple[tuple[float, float], ...]
GJ_PER_MWH_IN_ONE_KJ_PER_KWH = 1e-3
_POLYNOMIAL = "Cost constant, linear or quadratic"
_FORMS = {
    "Cost at min": ("cost_at_min", "cost_above_min"),
    "a heat rate": ("heat_rate_at_min", "heat_rate_at_max"),
    _POLYNOMIAL: ("cost_constant", "cost_linear", "cost_quadratic"),
}


def read_curve(row: Row, points: list[Row], inputs: Inputs, fuel_price: float | None = None) -> Points:
    """Cost per hour from Min to Max, leaving out the square and the variable cost.

    A `fuel_price` outranks the row's.
    """
    # A form filled with zeros costs nothing, so it cannot clash with another.
    forms = {name: keys for name, keys in _FORMS.items() if any(row[key] for key in keys)}
    no_load = "a heat rate" in forms and not (row["cost_linear"] or row["cost_quadratic"])
    if no_load:  # a constant alone is no form of its own beside a heat rate
        forms.pop(_POLYNOMIAL, None)
    if len(forms) + bool(points) > 1:
        given = listing([*forms, *(["a curve"] if points else [])])
        key = next(key for key in list(forms.values())[-1] if row[key])
        inputs.faults.append(row.fault(key, f"it has more than one running cost: {given}. Keep one."))
    if points:
        return _from_points(row, points, inputs)
    low, high = row["min_mw"], row["max_mw"]
    if "a heat rate" in forms:
        at_low, at_high = (
            fuel + (row["cost_constant"] or 0.0) for fuel in _from_heat_rates(row, inputs, fuel_price)
        )
    elif "Cost at min" in forms:
        if low and not row.has("cost_at_min"):
            inputs.faults.append(
                row.fault("cost_at_min", "it has Cost above min but no Cost at min. Fill it in.")
            )
        if high > low and not row.has("cost_above_min"):
            inputs.faults.append(
                row.fault("cost_above_min", "it has Cost at min but no Cost above min. Fill it in.")
            )
        at_low = row["cost_at_min"] or 0.0
        at_high = at_low + (row["cost_above_min"] or 0.0) * (high - low)
    else:
        at_low, at_high = (
            (row["cost_constant"] or 0.0) + (row["cost_linear"] or 0.0) * mw for mw in (low, high)
        )
    return ((low, at_low), (high, at_high)) if high > low else ((high, at_high),)


def lacks_heat_rate(row: Row) -> bool:
    """Its fuel has a price, yet nothing says what the fuel costs it."""
    return any(row[key] for key in PRICE_KEYS) and not any(
        row[key] for keys in _FORMS.values() for key in keys
    )


def has_running_cost(row: Row) -> bool:
    """Whether any of its cost cells is filled, even with a zero."""
    return any(row.has(key) for keys in (*_FORMS.values(), ("variable_cost",)) for key in keys)


def rounding_mw(row: Row) -> float:
    """How far apart two of a unit's outputs may be typed and still be the same."""
    return float(max(1e-6 * min(1.0, row["max_mw"]), 1e-14 * row["max_mw"]))


def has_heat_rate(row: Row) -> bool:
    """Whether its running cost is that of the fuel that it burns."""
    return any(row[key] for key in _FORMS["a heat rate"])


def read_heat(row: Row) -> Points:
    """(MW, GJ per h) at Min and at Max; none without a heat rate."""
    if not has_heat_rate(row):
        return ()
    at_min, at_max = row["heat_rate_at_min"], row["heat_rate_at_max"]
    rates = {row["min_mw"]: at_min or at_max, row["max_mw"]: at_max or at_min}
    return tuple((mw, GJ_PER_MWH_IN_ONE_KJ_PER_KWH * rate * mw) for mw, rate in rates.items())


def _from_heat_rates(row: Row, inputs: Inputs, fuel_price: float | None) -> tuple[float, float]:
    check_fuel_price(row, inputs)
    if fuel_price is None and not has_fuel_price(row):
        inputs.faults.append(row.fault("fuel_price", "it has a heat rate but no Fuel price. Fill it in."))
    price = (
        (fuel_price_per_gj(row) or 0.0) if fuel_price is None else fuel_price
    ) * GJ_PER_MWH_IN_ONE_KJ_PER_KWH
    at_min, at_max = row["heat_rate_at_min"], row["heat_rate_at_max"]
    return price * (at_min or at_max) * row["min_mw"], price * (at_max or at_min) * row["max_mw"]


def _from_points(row: Row, points: list[Row], inputs: Inputs) -> Points:
    low, high, rounding = row["min_mw"], row["max_mw"], rounding_mw(row)
    if any(point.faulty for point in points):
        return ((high, 0.0),)
    points = sorted(points, key=lambda point: point["output_mw"])
    for earlier, later in pairwise(points):
        if earlier["output_mw"] == later["output_mw"] and earlier["cost"] != later["cost"]:
            inputs.faults.append(later.fault("output_mw", "this output has two costs. Remove one."))
    outputs, costs = [point["output_mw"] for point in points], [point["cost"] for point in points]
    if outputs[0] > low + rounding or outputs[-1] < high - rounding:
        inputs.faults.append(
            points[0 if outputs[0] > low + rounding else -1].fault(
                "output_mw",
                f"its curve runs from {figure(outputs[0])} to {figure(outputs[-1])} MW. "
                f"It must reach from Min ({figure(low)}) to Max ({figure(high)}).",
            )
        )
    kept = sorted({low, high, *(mw for mw in outputs if low + rounding < mw < high - rounding)})
    return tuple((mw, float(np.interp(mw, outputs, costs))) for mw in kept)
