"""Screening curves: what one MW of each generating candidate costs in a year, by how long it runs."""

from meritbook.problems.common.fuel_colours import fuel_shades
from meritbook.problems.mix.study import Study
from meritbook.problems.mix.verify import annuity
from meritbook.results.page import Block, Chart, Heading, Page, Series, Table, Text, Value
from meritbook.words import figure, listing, priced

_HOW_TO_READ = (
    "Each line starts at a candidate's annuity and fixed cost, and rises by its running cost, carbon "
    "included. It ends at the most that the candidate can run. Among plant that runs on demand, the lowest "
    "line is the cheapest for that many hours. Wind and sun cannot choose their hours. The plan allows for "
    "that, but these curves do not."
)
STEPS = 12


def screening_pages(study: Study) -> list[Page]:
    """One page, for the first and the last planning year. None if no candidate generates."""
    case = study.case
    if all(unit.candidate is None for unit in case.generators):
        return []
    blocks: list[Block] = [Text(_HOW_TO_READ)]
    blocks += [_chart(study, at) for at in dict.fromkeys((0, len(case.years) - 1))]
    return [Page("Screening curves", "Screening curves", blocks)]


def _chart(study: Study, at: int) -> Chart:
    case, year, hours = study.case, study.case.years[at], float(study.case.hours.sum())
    carbon_price = year.carbon_price + (study.years[at]["carbon_shadow_price"] or 0.0)
    alike: dict[tuple[float, float, float, str], list[str]] = {}  # as in several zones
    for unit in case.generators:
        if unit.candidate is not None:
            terms = case.candidates[unit.candidate]
            fixed = terms.build_cost[at] * annuity(case.discount_rate, terms.lifetime) + terms.fixed_cost
            running = (unit.variable_cost + unit.fuel_cost * unit.fuel_trend[at]) @ case.hours / hours
            most_h = round(float(unit.available @ case.hours) * (1 - unit.outage_rate))
            key = float(fixed), float(running + unit.emissions * carbon_price), most_h, unit.fuel
            alike.setdefault(key, []).append(unit.name)
    curves = {listing(names, most=1 if len(names) > 2 else 2): key for key, names in alike.items()}
    places = sorted({*(round(hours * step / STEPS) for step in range(STEPS + 1)), *(key[2] for key in alike)})
    rows: list[list[Value]] = [
        [x, *(fixed + running * x if x <= most_h else None for fixed, running, most_h, _ in curves.values())]
        for x in places
    ]
    title = f"Screening curves for {year.year}" if year.year > 1 else "Screening curves"
    if carbon_price:
        title += f", with carbon at {figure(carbon_price, 0)} per t"
    x_title, colours = (
        "Hours a year at full output",
        fuel_shades({name: key[3] for name, key in curves.items()}),
    )
    table = Table(title, [Heading(x_title), *map(Heading, curves)], rows)
    series = [Series(colours[name], "line") for name in curves]
    return Chart(title, table, series, x_title, priced("Cost", case.currency, "per MW-year"), numeric_x=True)
