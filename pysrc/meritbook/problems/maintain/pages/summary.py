"""The first page: the answer in plain words, the key figures and the main charts."""

import numpy as np

from meritbook.problems.maintain.case import Objective
from meritbook.problems.maintain.explain.study import Study
from meritbook.problems.maintain.pages.capacity import lole_name
from meritbook.results.digits import rounded, rounded_money
from meritbook.results.page import Block, Chart, Figure, Figures, Format, Page, Text
from meritbook.words import counted, figure, percent

_TITLES = {
    Objective.PROFIT: "Generation and maintenance for the most profit",
    Objective.COST: "Generation and maintenance at least cost",
    Objective.LEVEL_RESERVE: "Maintenance for a level reserve",
}


def summary_page(study: Study, charts: list[Chart]) -> Page:
    """The answer and its proof, with the first chart under the headline."""
    case = study.case
    proof = study.proof.in_words()
    if case.has_plan and study.proof.gap is not None:
        proof = f"{proof.removesuffix('.')} with the outages in Plan."
    blocks: list[Block] = [Text(_lead(study), "lead")]
    if comparison := _comparison(study):
        blocks.append(Text(comparison, "lead"))
    blocks += [
        Figures(_headline(study), headline=True),
        charts[0],
        Text(proof),
        Figures(_details(study)),
        *charts[1:],
    ]
    title = "Your outage plan, costed" if case.has_plan else _TITLES[case.objective]
    periods = case.periods
    days = map(Format.DATE.show, periods.days(range(len(periods)))) if periods.edges else ()
    return Page("Summary", title, blocks, period=" to ".join(days) or counted(len(periods), "period"))


def _amount(study: Study, value: float) -> str:
    return rounded_money(value, study.case.currency) if study.case.generates else f"{rounded(value)} MW²"


def _lead(study: Study) -> str:
    case, amount = study.case, _amount(study, study.audit.objective)
    outages = counted(len(case.maintained), "outage") if case.maintained else "no outages"
    opening = f"With {outages} in {counted(len(case.periods), 'period')},"
    if case.objective is Objective.LEVEL_RESERVE:
        low, high = figure(study.reserve_mw.min(), 0), figure(study.reserve_mw.max(), 0)
        return f"{opening} the reserve stays between {low} and {high} MW."
    result = "for a profit of" if case.objective is Objective.PROFIT else "at a cost of"
    return f"{opening} the fleet gives {rounded(float(study.plan.energy_mwh.sum()))} MWh {result} {amount}."


def _comparison(study: Study) -> str | None:
    if study.optimum is None or study.gain is None:
        return None
    best = "The optimised plan" if study.optimum.proof.status == "optimal" else "The best plan found"
    given = abs(study.audit.objective)
    if study.gain <= 1e-7 * given:
        return f"{best} does no better than yours."
    verb = "gains" if study.case.objective is Objective.PROFIT else "saves"
    share = f" ({percent(study.gain / given)})" if given else ""
    return f"{best} {verb} {_amount(study, study.gain)}{share} on yours. The Maintenance page shows both."


def _objective(study: Study) -> tuple[str, str, dict[str, float]]:
    """Its name, its measure and its parts."""
    audit, currency = study.audit, study.case.currency
    fuel, bonus, revenue = (float(each.sum()) for each in (audit.fuel_cost, audit.bonus, audit.revenue))
    gains = {"Revenue": revenue, "Bonus": bonus, "Fuel": -fuel, "Penalties": -audit.penalties}
    costs = {"Fuel": fuel, "Bonus": -bonus, "Penalties": audit.penalties}
    squares = {"Squares": audit.objective - audit.penalties, "Penalties": audit.penalties}
    return {
        Objective.PROFIT: ("Profit", currency, gains),
        Objective.COST: ("Cost", currency, costs),
        Objective.LEVEL_RESERVE: ("Sum of squared reserves", "MW²", squares),
    }[study.case.objective]


def _headline(study: Study) -> list[Figure]:
    case, (name, measure, _) = study.case, _objective(study)
    figures = []
    if case.generates:
        figures.append(Figure(name, study.audit.objective, measure=measure))
        figures.append(Figure("Energy", float(study.plan.energy_mwh.sum()), measure="MWh"))
    figures.append(Figure("Least reserve", float(study.reserve_mw.min()), measure="MW"))
    if not np.isnan(study.margin).all():
        tightest, edges = int(np.nanargmin(study.margin)), case.periods.edges
        when = f"from {Format.DAY.show(edges[tightest])}" if edges else f"period {tightest + 1}"
        figures.append(Figure("Least margin", float(study.margin[tightest]), Format.PERCENT, when))
    if not case.generates:
        figures.append(Figure("Greatest reserve", float(study.reserve_mw.max()), measure="MW"))
        figures.append(Figure("Outages", len(case.maintained)))
    if study.risk and not np.isnan(lole_h := float(study.risk[1].sum())):
        figures.append(Figure(lole_name(case), lole_h, Format.HUNDREDTHS, "hours"))
    return figures


def _details(study: Study) -> list[Figure]:
    audit, (name, measure, parts) = study.audit, _objective(study)
    figures = [
        Figure(f"    {part}", value, measure=measure)
        for part, value in parts.items()
        if abs(value) > 1e-9 * abs(audit.objective)
    ]
    figures = figures if len(figures) > 1 else []
    if not study.case.generates:
        figures.insert(0, Figure(name, audit.objective, measure=measure))
    elif figures:
        figures.insert(0, Figure(f"{name} in full", audit.objective, measure=measure))
    if study.optimum:
        figures.append(Figure(f"{name}, optimised", study.optimum.audit.objective, measure=measure))
    if audit.emissions_t.any():
        figures.append(Figure("Emissions", float(audit.emissions_t.sum()), measure="t"))
    return [*figures, Figure("Optimality gap", study.proof.gap, Format.FINE_PERCENT)]
