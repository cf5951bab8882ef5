"""Checked tables as a `Case`, with every fault that spans cells and a note on what plays no part."""

from meritbook.errors import Fault
from meritbook.problems.common.calendar import HOURS_A_YEAR
from meritbook.problems.common.horizon import Horizon, read_horizon, read_series
from meritbook.problems.common.load import read_load, zone_names
from meritbook.problems.common.markets import read_markets
from meritbook.problems.common.outages import read_outages
from meritbook.problems.common.tables import NONE
from meritbook.problems.mix.case import Case, Generator, Line, Store, Year
from meritbook.problems.mix.case.candidates import read_candidates
from meritbook.problems.mix.case.grid import read_lines, read_stores
from meritbook.problems.mix.case.units import Context, read_units
from meritbook.problems.mix.case.years import read_trends, read_years
from meritbook.tables.checked import Inputs
from meritbook.tables.questions import LeftOut
from meritbook.words import counted, figure, listing

WHOLE_YEAR_H = 364 * 24, 366 * 24
LINEAR = "Dispatch is linear: starts, Min up and down, ramps and operating reserves play no part."
_UNUSED_TABLES = ("Commitment", "Constraints")
_UNUSED_COLUMNS = (
    (
        "Lines",
        "reactance",
        "Reactance plays no part: each line carries what is asked of it, up to its limit.",
    ),
    (
        "Storage",
        "initial_mwh",
        "Stores end the year where they began it, at any level, whatever their Initial.",
    ),
    ("Storage", "delay_h", "Delay plays no part: water reaches the next store at once."),
)


def prepare(inputs: Inputs) -> Case:
    """The case in these tables. Raises `InputError` with every fault, the reader's too."""
    settings, horizon = inputs.settings, read_horizon(inputs["Load"])
    zones, year_scale = _zones(inputs), _year_scale(inputs, horizon)
    load_mw, years = read_load(inputs, zones), read_years(inputs, horizon, year_scale)
    fuel_trends = read_trends(inputs["Fuel trends"], years)
    costs = (read_series(inputs, name, horizon) for name in ("Fuel prices", "Variable costs"))
    context = Context(inputs, horizon, zones, years, fuel_trends, read_outages(inputs, horizon), *costs)
    candidates, assets = read_candidates(context)
    assets = [*read_units(context), *read_stores(context), *read_lines(context), *assets]
    markets = read_markets(inputs, horizon, zones)
    if settings["unserved_cost"] in (None, NONE):
        trouble = 'mix needs the setting "unserved cost": what a MWh of lost load costs, such as 10000.'
        inputs.faults.append(settings.fault("unserved_cost", trouble))
    if not inputs.faults and not markets and not any(isinstance(each, Generator | Store) for each in assets):
        inputs.faults.append(Fault("There is nothing to serve the load. Add a Candidates or a Units table."))
    fleet_of = _fleet_of(inputs, years)
    inputs.raise_faults()
    case = Case(
        horizon,
        year_scale,
        zones,
        load_mw,
        years,
        tuple(each for each in assets if isinstance(each, Generator)),
        tuple(each for each in assets if isinstance(each, Store)),
        tuple(each for each in assets if isinstance(each, Line)),
        markets,
        candidates,
        settings["unserved_cost"],
        settings["discount_rate"],
        None if settings["lole_limit_h"] == NONE else settings["lole_limit_h"],
        fleet_of,
        settings.has("gap"),
        settings["currency"],
    )
    _note_what_plays_no_part(inputs, case, list(fuel_trends))
    return case


def _zones(inputs: Inputs) -> tuple[str, ...]:
    """Those at the ends of lines, whether the lines exist or may be built."""
    rows = [row for row in inputs["Candidates"] if row.has("to_zone")]
    ends = [row[end] for row in rows for end in ("zone", "to_zone")]
    return tuple(zone for zone in dict.fromkeys([*zone_names(inputs), *ends]) if zone) or ("",)


def _year_scale(inputs: Inputs, horizon: Horizon) -> float:
    hours = float(horizon.duration_h.sum())
    if not hours or WHOLE_YEAR_H[0] <= round(hours, 6) <= WHOLE_YEAR_H[1]:
        return 1.0
    inputs.warnings.append(
        f"Load covers {counted(hours, 'hour')}, not a year. It is scaled to 8,760 hours, so each period "
        f"counts {figure(HOURS_A_YEAR / hours)} times."
    )
    return HOURS_A_YEAR / hours


def _fleet_of(inputs: Inputs, years: tuple[Year, ...]) -> int | None:
    """The row of Years that stands for the year asked for."""
    wanted = inputs.settings["fleet_of"]
    place = next(
        (at for at, each in enumerate(years) if wanted in range(each.year, each.year + each.span)), None
    )
    if wanted is not None and place is None and not inputs["Years"].faulty_rows:
        known = listing([str(each.year) for each in years], joint="or")
        trouble = f'"fleet of" is {wanted}, which the plan does not cover. Choose {known}.'
        inputs.faults.append(inputs.settings.fault("fleet_of", trouble))
    return place


def _note_what_plays_no_part(inputs: Inputs, case: Case, trending_fuels: list[str]) -> None:
    inputs.warnings.append(LINEAR)
    inputs.warnings += [note for table, key, note in _UNUSED_COLUMNS if inputs[table].has(key)]
    for name in _UNUSED_TABLES:
        if table := inputs.tables.get(name):
            inputs.left_out.append(LeftOut(name, "mix does not use this table", table.header_cell))
            inputs.warnings.append(f"{name} plays no part in mix.")
    untouched = [
        unit.name
        for unit in case.generators
        if unit.fuel in trending_fuels and not unit.fuel_cost.any() and unit.variable_cost.any()
    ]
    if untouched:
        inputs.warnings.append(
            f"Fuel trends changes only a Fuel price, so it leaves the cost of {listing(untouched)} as it is."
        )
