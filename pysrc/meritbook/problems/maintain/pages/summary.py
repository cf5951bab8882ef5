"""The first page: the answer in plain words, the key figures and the main charts."""

import numpy as np

from meritbook.problems.maintain.case import Objective
from meritbook.problems.maintain.explain.study import Study
from meritbook.results.page import Block, Chart, Figure, Figures, Format, Page, Text
from meritbook.words import counted, figure, money, percent

_TITLES = {
    Objective.PROFIT: "Generation and maintenance for the most profit",
    Objective.COST: "Generation and maintenance at least cost",
    Objective.LEVEL_RESERVE: "Maintenance for a level reserve",
}


def summary_page(study: Study, charts: list[Chart]) -> Page:
    """The answer and its proof, above these charts."""
    case = study.case
    proof = study.proof.in_words()
    if case.has_plan and study.proof.gap is not None:
        proof = f"{proof.removesuffix('.')} with the outages in Plan."
    blocks: list[Block] = [Text(_lead(study), "lead"), Text(proof)]
    if comparison := _comparison(study):
        blocks.append(Text(comparison, "lead"))
    title = "Your outage plan, costed" if case.has_plan else _TITLES[case.objective]
    return Page("Summary", title, [*blocks, Figures(_figures(study)), *charts])


def _amount(study: Study, value: float) -> str:
    return money(value, study.case.currency) if study.case.generates else f"{figure(value, 0)} MW²"


def _lead(study: Study) -> str:
    case, amount = study.case, _amount(study, study.audit.objective)
    outages = counted(len(case.maintained), "outage") if case.maintained else "no outages"
    opening = f"With {outages} in {counted(len(case.periods), 'period')},"
    if case.objective is Objective.LEVEL_RESERVE:
        low, high = figure(study.reserve_mw.min(), 0), figure(study.reserve_mw.max(), 0)
        return f"{opening} the reserve stays between {low} and {high} MW. Its squares sum to {amount}."
    result = "for a profit of" if case.objective is Objective.PROFIT else "at a cost of"
    return f"{opening} the fleet gives {figure(study.plan.energy_mwh.sum(), 0)} MWh {result} {amount}."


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


def _figures(study: Study) -> list[Figure]:
    case, audit = study.case, study.audit
    measure = case.currency if case.generates else "MW²"
    fuel, bonus = float(audit.fuel_cost.sum()), float(audit.bonus.sum())
    name, parts = {
        Objective.PROFIT: (
            "Profit",
            {
                "Revenue": float(audit.revenue.sum()),
                "Bonus": bonus,
                "Fuel": -fuel,
                "Penalties": -audit.penalties,
            },
        ),
        Objective.COST: ("Cost", {"Fuel": fuel, "Bonus": -bonus, "Penalties": audit.penalties}),
        Objective.LEVEL_RESERVE: ("Sum of squared reserves", {"of which penalties": audit.penalties}),
    }[case.objective]
    figures = [Figure(name, audit.objective, measure=measure)]
    figures += [
        Figure(f"    {part}", value, measure=measure)
        for part, value in parts.items()
        if abs(value) > 1e-9 * abs(audit.objective)
    ]
    if study.optimum:
        figures.append(Figure(f"{name}, optimised", study.optimum.audit.objective, measure=measure))
    if case.generates:
        figures.append(Figure("Energy", float(study.plan.energy_mwh.sum()), measure="MWh"))
    if audit.emissions_t.any():
        figures.append(Figure("Emissions", float(audit.emissions_t.sum()), measure="t"))
    figures.append(Figure("Least reserve", float(study.reserve_mw.min()), measure="MW"))
    if not np.isnan(study.margin).all():
        tightest = int(np.nanargmin(study.margin))
        figures.append(
            Figure("Least margin", float(study.margin[tightest]), Format.PERCENT, f"period {tightest + 1}")
        )
    if study.proof.gap is not None:
        figures.append(Figure("Most it can be from the best", study.proof.gap, Format.FINE_PERCENT))
    return figures
