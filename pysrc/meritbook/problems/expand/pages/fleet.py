"""Which units serve when."""

from meritbook.problems.common.fuel_colours import UNSERVED, fuel_shades
from meritbook.problems.common.pages import enough_digits
from meritbook.problems.expand.case import Case, Unit
from meritbook.problems.expand.results import plan_records
from meritbook.problems.expand.verify.audit import Audit
from meritbook.problems.expand.verify.investment import actions_of
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text, Value

_MARKS = {"install": "Build", "extend": "Extend", "decommission": "Close", "retire": "Retire"}
_SERVING = {"Existing": colours.SKY, "Extended": colours.ORANGE, "New": colours.GREEN}


def _layers(case: Case) -> dict[str, list[int]]:
    """Stations in merit order; by technology when there are too many to tell apart."""
    layers: dict[str, list[int]] = {}
    for at in case.merit_order:
        station = case.stations[at]
        layers.setdefault(station.name if len(case.stations) <= 8 else station.technology, []).append(at)
    return layers


def _serving_layers(audit: Audit) -> tuple[dict[str, list[int]], list[Series]]:
    """The layers that have a unit in the plan, in the colours of their fuels."""
    case, every = audit.case, _layers(audit.case)
    shades = fuel_shades({name: case.stations[at[0]].technology for name, at in every.items()})
    layers = {name: at for name, at in every.items() if any(unit.station in at for unit in audit.plan)}
    return layers, [Series(shades[name]) for name in layers]


def energy_chart(audit: Audit) -> Chart:
    """The energy mix: each station's expected output by year."""
    case, (layers, series) = audit.case, _serving_layers(audit)
    by_year = [
        [
            float(year.hours @ [sum(season.output_mw[at] for at in layer) for season in each.seasons])
            for layer in layers.values()
        ]
        for year, each in zip(case.years, audit.years, strict=True)
    ]
    names = list(layers)
    if any(each.unmet_mwh > 1e-6 * sum(row) for each, row in zip(audit.years, by_year, strict=True)):
        names, series = [*names, "Unserved"], [*series, Series(UNSERVED)]
        by_year = [[*row, each.unmet_mwh] for row, each in zip(by_year, audit.years, strict=True)]
    measure, size = ("GWh", 1e3) if max(map(sum, by_year)) >= 1e5 else ("MWh", 1.0)
    by_year = [[mwh / size for mwh in (*row, sum(row))] for row in by_year]
    rows: list[list[Value]] = [
        [case.shown_year(y.label), *row] for y, row in zip(case.years, by_year, strict=True)
    ]
    in_all = Heading("Total", formula=f"SUM({{1}}:{{{len(names)}}})" if names else "")
    headings = [Heading("Year", Format.PLAIN), *map(Heading, names), in_all]
    total: list[Value] = ["All", *map(sum, zip(*by_year, strict=True))]
    table = Table(f"Energy ({measure})", headings, rows, total, name="Energy")
    return Chart("Energy mix", table, series, "Year", measure)


def capacity_chart(audit: Audit) -> Chart:
    """Serving capacity by year, against the peak load."""
    case, (layers, series) = audit.case, _serving_layers(audit)
    series.append(Series(colours.INK, "line"))
    names, factors = [*layers, "Peak load"], [1.0]
    if case.reserve_margin is not None:
        names.append("Peak plus margin")
        factors.append(1 + case.reserve_margin)
        series.append(Series(colours.INK, "dashed"))
    rows: list[list[Value]] = []
    for at, year in enumerate(case.years):
        fleet = case.fleet(audit.plan, at)
        held_mw = [sum(case.stations[s].capacity_mw(fleet[s]) for s in layer) for layer in layers.values()]
        rows.append([case.shown_year(year.label), *held_mw, *(factor * year.peak_mw for factor in factors)])
    headings = [Heading("Year", Format.PLAIN), *(Heading(name) for name in names)]
    return Chart(
        "Capacity against peak load",
        Table("Capacity (MW)", headings, rows, name="Capacity"),
        series,
        "Year",
        "MW",
    )


def timeline_page(audit: Audit) -> Page:
    """A row for each unit, shaded in the years that it serves."""
    case = audit.case
    rows: list[list[Value]] = []
    fills = {}
    for down, unit in enumerate(
        sorted(audit.plan, key=lambda unit: (unit.station, unit.first_year, unit.size))
    ):
        station = case.stations[unit.station]
        marks: list[Value] = [None] * len(case.years)
        for year, name in _events(case, unit):
            marks[year] = _MARKS[name]
        rows.append([station.name, station.region, case.size_of(unit).size_mw, *marks])
        for year in range(unit.first_year, unit.end_year):
            fills[down, 3 + year] = colours.tint(_SERVING[_status(case, unit, year)], 0.6)
    keys = [
        Heading("Station", Format.TEXT),
        Heading("Region", Format.TEXT),
        Heading("Size (MW)", enough_digits(Format.WHOLE, (row[2] for row in rows))),
    ]
    headings = [*keys, *(Heading(str(case.shown_year(year.label)), Format.TEXT) for year in case.years)]
    note = "One row per unit, shaded in the years it serves: blue existing, orange extended, green new."
    table = Table("", headings, rows, key_columns=3, fills=fills, grid=True)
    return Page("Timeline", "Building and retiring, by year", [Text(note, "note"), table])


def _status(case: Case, unit: Unit, year: int) -> str:
    if unit.existing is None:
        return "New"
    return "Extended" if year > case.existing[unit.existing].last_year else "Existing"


def _events(case: Case, unit: Unit) -> list[tuple[int, str]]:
    events = [(action.year, action.name) for action in actions_of(case, unit)]
    worn_out = unit.existing is None and unit.end_year < len(case.years)
    return events + [(unit.end_year, "retire")] * worn_out


def plan_page(audit: Audit) -> Page:
    """The actions, in a table that can be copied to a Plan sheet."""
    headings = [
        Heading("Year", Format.PLAIN),
        Heading("Station", Format.TEXT),
        Heading("Size (MW)", Format.TENTHS),
        Heading("Action", Format.TEXT),
    ]
    rows = [
        list((record | {"year": audit.case.shown_year(record["year"])}).values())
        for record in plan_records(audit)
    ]
    note = "To cost a variant, copy this table to a sheet named Plan and change it."
    blocks = [Text(note if rows else "Nothing is built, extended or closed.", "note")]
    return Page("Actions", "What to do, and when", [*blocks, Table("", headings, rows)])
