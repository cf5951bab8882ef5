"""Year by year: the parts of the cost, emissions against the limit, the carbon price, and curtailment."""

from meritbook.problems.common.fuel_colours import COAL, GAS, IMPORTS, UNSERVED
from meritbook.problems.mix.pages.fuels import YEAR, Fuels, year_chart
from meritbook.problems.mix.study import Study
from meritbook.results.colours import BLUE, SKY
from meritbook.results.page import Block, Chart, Format, Heading, Page, Table, Text, Value
from meritbook.words import priced

COST_PARTS = {
    "build": ("Annuities of new build", BLUE),
    "fixed": ("Fixed cost", SKY),
    "running": ("Fuel and variable cost", GAS),
    "carbon": ("Carbon price", COAL),
    "trade": ("Purchases less sales", IMPORTS),
    "unserved": ("Cost of unserved energy", UNSERVED),
}
MIN_TONNES_FOR_THOUSANDS = 100_000


def years_page(study: Study, fuels: Fuels, tables: list[Table]) -> Page:
    """`tables` are those behind the first page's charts."""
    charts = [_cost_chart(study), *_carbon_charts(study)]
    curtailed = fuels.totals(("generator",), lambda each: each.curtailed_mwh / fuels.mwh_in_measure)
    if any(any(values) for _, values in curtailed.values()):
        charts.append(year_chart(study, "Curtailment", fuels.energy_measure, curtailed))
    blocks: list[Block] = [*_key_tables(study), *charts, *tables]
    if any(year.emission_limit_t is not None for year in study.case.years):
        note = "The implied carbon price is what one more tonne of the year's Emission limit would save."
        blocks.insert(2, Text(note + " In a case this large it is an estimate." * study.is_estimate, "note"))
    return Page("Mix by year", "Year by year", blocks)


def _key_tables(study: Study) -> list[Table]:
    case, years, currency = study.case, study.years, study.case.currency
    places = range(len(years))

    def table(title: str, columns: list[tuple[Heading, list[Value]]]) -> Table:
        kept = [
            (YEAR, of("year")),
            *(each for each in columns if any(value is not None for value in each[1])),
        ]
        return Table(
            title, [heading for heading, _ in kept], list(zip(*(values for _, values in kept), strict=True))
        )

    def of(key: str) -> list[Value]:
        return [year.get(key) for year in years]

    limits: list[Value] = [year.emission_limit_t for year in case.years]
    implied = [
        None if limit is None else price
        for limit, price in zip(limits, of("carbon_shadow_price"), strict=True)
    ]
    costs = [
        (Heading(priced("Cost of one year", currency)), of("cost")),
        (Heading(priced("Cost", currency, "per MWh"), Format.TENTHS), of("cost_per_mwh")),
        (Heading("Emissions (t)"), of("emissions_t")),
        (Heading("Emission limit (t)"), limits),
        (Heading(priced("Implied carbon price", currency, "per t")), implied),
    ]
    supply: list[tuple[Heading, list[Value]]] = [
        (Heading("Peak load (MW)"), [case.peak_mw(at) for at in places]),
        (Heading("Firm capacity (MW)"), of("firm_mw")),
        (Heading("Renewable share", Format.PERCENT), of("renewable_share")),
        (Heading("Curtailed (MWh)"), [sum(each.curtailed_mwh for each in year) for year in study.holdings]),
        (Heading("Unserved energy (MWh)"), of("unserved_mwh")),
        (Heading("LOLE (h)", Format.HUNDREDTHS), of("lole_h")),
    ]
    return [table("Cost and carbon", costs), table("Supply", supply)]


def _cost_chart(study: Study) -> Chart:
    case, years = study.case, study.audit.years
    per_mwh = all(case.energy_mwh(year.at) > 0 for year in years)
    stacked = {
        name: (colour, [year.costs[key] / (case.energy_mwh(year.at) if per_mwh else 1) for year in years])
        for key, (name, colour) in COST_PARTS.items()
    }
    measure = f"{case.currency} per {'MWh' if per_mwh else 'year'}".strip()
    return year_chart(
        study, "Cost per MWh" if per_mwh else "Cost", measure, dict(stacked), shown=Format.TENTHS
    )


def _carbon_charts(study: Study) -> list[Chart]:
    years, emissions_t = study.case.years, [year["emissions_t"] for year in study.years]
    charts, limits = [], [year.emission_limit_t for year in years]
    has_limit = any(limit is not None for limit in limits)
    if any(emissions_t):
        measure, unit = ("thousand t", 1000) if max(emissions_t) >= MIN_TONNES_FOR_THOUSANDS else ("t", 1)
        line = ("Emission limit", [limit and limit / unit for limit in limits]) if has_limit else None
        stacked = {"Emissions": (IMPORTS, [tonnes / unit for tonnes in emissions_t])}
        charts.append(year_chart(study, "Emissions", measure, dict(stacked), line))
    if any(implied := [year["carbon_shadow_price"] or 0.0 for year in study.years]):
        prices = {
            "Charged": (COAL, [year.carbon_price for year in years]),
            "Implied by the limit": (BLUE, implied),
        }
        title = "Carbon price" if any(year.carbon_price for year in years) else "Implied carbon price"
        charts.append(year_chart(study, title, f"{study.case.currency} per t".strip(), dict(prices)))
    return charts


def detail_page(study: Study) -> Page:
    """One long table to filter and pivot on."""
    texts = (Heading(text, Format.TEXT) for text in ("Name", "Kind", "Fuel"))
    headings = [YEAR, *texts, Heading("Capacity (MW)"), Heading("Energy (MWh)"), Heading("Curtailed (MWh)")]
    rows: list[list[Value]] = [
        [year.year, each.name, each.kind, each.fuel, each.mw, each.energy_mwh, each.curtailed_mwh]
        for year, holdings in zip(study.case.years, study.holdings, strict=True)
        for each in holdings
        if each.mw or each.energy_mwh
    ]
    note = Text(
        "Energy is a store's discharge, what a new line sends either way, and a market's net purchases.",
        "note",
    )
    table = Table("Fleet", headings, rows, key_columns=2)
    return Page("Mix detail", "Every unit in every year", [note, table], shown_in="sheets")
