"""The Limits table."""

import math

from meritbook.problems.maintain.case import Limit, Measure, Periods
from meritbook.problems.maintain.case.dates import as_typed, period_named
from meritbook.problems.maintain.case.units import names_of
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure, listing, plain, suggestion

_GROUPINGS = ("unit", "fuel", "company")
_MEASURED_IN = {Measure.ENERGY: "MWh", Measure.HOURS: "h", Measure.EMISSIONS: "t", Measure.CAPACITY: "MW"}


def read_limits(inputs: Inputs, periods: Periods) -> tuple[Limit, ...]:
    """Each limit with its units and periods looked up."""
    return tuple(_read_limit(inputs, row, periods) for row in inputs["Limits"] if not row.faulty)


def _read_limit(inputs: Inputs, row: Row, periods: Periods) -> Limit:
    measure, units = Measure(row["measure"]), _chosen_units(inputs, row)
    sizes = [each["max_mw"] for each in inputs["Units"] for _ in names_of(each)]
    _check_bounds(inputs, row, measure, sum(sizes[index] or 0 for index in units))
    if measure is Measure.HOURS and units and all(sizes[index] == 0 for index in units):
        inputs.faults.append(row.fault("units", "these units' Max is 0, so they have no running hours."))
    span = _span(inputs, row, periods)
    each = row["each_period"] or not measure.on_energy
    return Limit(
        row.label,
        measure,
        units,
        tuple(range(period, period + 1) for period in span) if each else (span,),
        row["min"] if row.has("min") else -math.inf,
        row["max"] if row.has("max") else math.inf,
        row["penalty"],
    )


def _check_bounds(inputs: Inputs, row: Row, measure: Measure, units_mw: float) -> None:
    # In a system of a few kW, an amount below 1 is no sign that a share was meant.
    share_like = 1.0 if measure is Measure.HOURS else min(1.0, units_mw / 10)
    if not row.has("min") and not row.has("max"):
        inputs.warnings.append(str(row.fault("limit", "it has no Min or Max, so it is only measured.")))
    elif row.has("min") and row.has("max") and row["min"] > row["max"]:
        text = f"Min ({figure(row['min'], 4)}) is above Max ({figure(row['max'], 4)}). Correct one of them."
        inputs.faults.append(row.fault("min", text))
    for key in ("min", "max"):
        if measure is Measure.SHARE and row.has(key) and row[key] > 1:
            text = f"{key.title()} is {figure(row[key])}, and a share is at most 1. Write it as 0.1 or 10%."
            inputs.faults.append(row.fault(key, text))
        elif measure in _MEASURED_IN and row.has(key) and 0 < row[key] < share_like:
            text = f"{key.title()} is read as {figure(row[key], 4)} {_MEASURED_IN[measure]}, not as a share."
            inputs.warnings.append(str(row.fault(key, text)))


def _span(inputs: Inputs, row: Row, periods: Periods) -> range:
    first = period_named(inputs, row, "from", periods, open_end=-1) or 1
    last = period_named(inputs, row, "to", periods, open_end=1) or len(periods)
    for key, period in (("from", first), ("to", last)):
        if 0 < len(periods) < period:
            text = f"{key.title()} is {period}, and the last period is {len(periods)}. Correct it."
            inputs.faults.append(row.fault(key, text))
    if row.has("to") and first > last:
        text = f"To is {as_typed(row, 'to')}, before From ({as_typed(row, 'from')}). Correct one of them."
        inputs.faults.append(row.fault("to", text))
    return range(first - 1, min(last, len(periods)))


def _chosen_units(inputs: Inputs, row: Row) -> tuple[int, ...]:
    names = [name.strip() for name in str(row["units"]).split(";") if name.strip()] or ["all"]
    units = [(unit, each.index) for each in inputs["Units"] for unit in names_of(each)]
    members = {unit for each in inputs["Units"] for unit in names_of(each) if unit != each.label}
    rows = {at for name in names if name not in members for at in _rows_called(inputs, row, name)}
    return tuple(index for index, (unit, at) in enumerate(units) if at in rows or unit in names)


def _rows_called(inputs: Inputs, row: Row, name: str) -> set[int]:
    units = inputs["Units"]
    if plain(name) == "all" or not len(units):
        return set(range(len(units)))
    columns = {key: units.values(key) for key in _GROUPINGS}
    for form in (str, plain):  # exact first, since G-1 and G_1 may be two units
        found = {
            key: frozenset(at for at, value in enumerate(values) if value and form(value) == form(name))
            for key, values in columns.items()
        }
        found = {key: chosen for key, chosen in found.items() if chosen}
        if len(set(found.values())) > 1:
            kinds = listing([f"a {key}" for key in found])
            inputs.warnings.append(str(row.fault("units", f'"{name}" is {kinds}. All their units count.')))
        if found:
            return set().union(*found.values())
    known = [value for values in columns.values() for value in values if value]
    advice = " Join several with ;" if "," in name else suggestion(name, known)
    inputs.faults.append(row.fault("units", f'"{name}" is no unit, fuel or company in Units.{advice}'))
    return set()
