"""The answer in a sentence, the headline figures, and capacity and energy by year."""

from collections import defaultdict

from meritbook.problems.common.pages import total_cost_figures
from meritbook.problems.mix.pages.years import COST_PARTS
from meritbook.problems.mix.study import Study
from meritbook.results.digits import rounded_money
from meritbook.results.page import Block, Chart, Figure, Figures, Format, Page, Text
from meritbook.words import counted, figure, listing, percent

_TOTAL = "Present cost"
MAX_FUELS_IN_LEAD = 5


def summary_page(study: Study, capacity: Chart, energy: Chart) -> Page:
    """The first page."""
    case, audit = study.case, study.audit
    parts = {
        name: cost
        for key, (name, _) in COST_PARTS.items()
        if (cost := sum(year.costs[key] * year.discounting for year in audit.years))
    }
    periods, years = counted(len(case.horizon), "period"), counted(len(case.years), "planning year")
    checked = f"It was run through all {periods} of {'each of ' * (len(case.years) > 1)}{years}."
    discounted = f" Costs are discounted to {case.years[0].year} at {percent(case.discount_rate)} a year."
    blocks: list[Block] = [
        Text(_lead(study), "lead"),
        Figures(_headline(study), headline=True),
        capacity,
        Text(f"{study.proof.in_words()} {checked}{discounted * bool(case.discount_rate and _span(study))}"),
        total_cost_figures(audit.cost, parts, case.currency, _TOTAL),
        energy,
    ]
    if case.stores or any(line.loss for line in case.lines):
        blocks.append(Text("Energy above the load is lost in stores and lines.", "note"))
    return Page("Mix", "Least-cost mix", blocks, period=_span(study) or "one year")


def _span(study: Study) -> str:
    """The calendar years covered. Blank where the one year has no number."""
    first, last = study.case.years[0], study.case.years[-1]
    ends = dict.fromkeys((first.year, last.year + last.span - 1))
    return "" if list(ends) == [1] else " to ".join(map(str, ends))


def _lead(study: Study) -> str:
    fuels = {each.name: each.fuel for each in study.holdings[0]}
    built_mw: dict[str, float] = defaultdict(float)
    for row in study.builds:
        built_mw[fuels[row["candidate"]]] += row["mw"]
    ranked = sorted(((mw, fuel) for fuel, mw in built_mw.items() if mw), reverse=True)
    items = [f"{figure(mw, 0)} MW of {fuel}" for mw, fuel in ranked]
    cost, span = study.audit.cost, _span(study)
    money = rounded_money(abs(cost), study.case.currency)
    covers = f" from {span}" if " to " in span else f" in {span}" if span else " a year"
    worth = f"It {'costs' if cost >= 0 else 'earns'} {money}{covers}"
    discounted = ", discounted" * bool(study.case.discount_rate and " to " in span)
    return f"The plan builds {listing(items, MAX_FUELS_IN_LEAD) or 'nothing'}. {worth}{discounted}."


def _headline(study: Study) -> list[Figure]:
    currency, last = study.case.currency, study.years[-1]
    when = f" in {last['year']}" if _span(study) else ""
    gap = "not proven" if study.proof.gap is None else study.proof.gap
    figures = [
        Figure(_TOTAL, study.audit.cost, measure=currency, name="Total cost"),
        Figure("Cost per MWh", study.cost_per_mwh, Format.TENTHS, f"{currency} per MWh".strip()),
        Figure(
            f"Renewable share{when}", last["renewable_share"], Format.PERCENT, name="Last renewable share"
        ),
        Figure(f"Emissions{when}", last["emissions_t"], measure="t", name="Last emissions"),
        Figure("Optimality gap", gap, Format.FINE_PERCENT),
    ]
    return [each for each in figures if each.value is not None]
