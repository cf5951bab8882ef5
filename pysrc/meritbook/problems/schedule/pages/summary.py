"""The first page: the answer in plain words, the key figures and the main charts."""

from meritbook.problems.common.pages import period_covered, total_cost_figures
from meritbook.problems.schedule.pages.markets import (
    final_credit,
    profit_figures,
    profit_in_words,
    trade_in_words,
)
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.verify.inspection import Cost
from meritbook.results.digits import rounded, rounded_money
from meritbook.results.page import Block, Chart, Figure, Figures, Format, Page, Text
from meritbook.words import counted, money, percent

ALWAYS_SHOWN = ("fuel_cost", "start_cost")
_COST_NAMES = {
    "fuel_cost": "Fuel and running cost",
    "variable_cost": "Variable cost",
    "start_cost": "Start-up cost",
    "stop_cost": "Shut-down cost",
    "cycle_cost": "Cycling cost",
    "carbon_cost": "Carbon cost",
    "unserved_cost": "Cost of unserved energy",
}


def summary_page(study: Study, charts: list[Chart]) -> Page:
    """The cost in a sentence, the headline figures and the main chart. The details follow."""
    blocks: list[Block] = [Text(_lead(study), "lead")]
    if comparison := _comparison(study):
        blocks.append(Text(comparison, "lead"))
    blocks += map(Text, [*study.shedding, *study.shortages])
    blocks += [Figures(_headline(study), headline=True), charts[0], Text(_proof(study)), _details(study)]
    return Page("Summary", study.name, [*blocks, *charts[1:]], period=period_covered(study.case.horizon))


def _lead(study: Study) -> str:
    case = study.case
    if case.is_merchant:
        return profit_in_words(study)
    span = counted(float(case.horizon.duration_h.sum()), "hour")
    cost = rounded_money(study.audit.cost, case.currency)
    serving = f"Serving {rounded(study.energy_mwh)} MWh over {span}"
    lead = f"{serving} costs {cost}"
    if study.audit.cost < 0 and case.markets:
        lead = f"{serving} leaves a profit of {rounded_money(-study.audit.cost, case.currency)}"
    elif study.cost_per_mwh is not None:
        lead += f", or {money(study.cost_per_mwh, case.currency, 2)} per MWh"
    if credit := final_credit(study):
        left = rounded_money(credit, case.currency)
        lead += f", after a credit of {left} for the energy left in stores"
    if study.unserved_mwh > study.noise_mw:
        lead += f". That includes the cost of {rounded(study.unserved_mwh)} MWh of unserved energy"
    return f"{lead}. {trade_in_words(study)}" if case.markets else f"{lead}."


def _proof(study: Study) -> str:
    kept = study.case.has_commitment and study.case.method == "milp" and study.proof.gap is not None
    return study.proof.in_words().removesuffix(".") + (" under that Commitment." if kept else ".")


def _comparison(study: Study) -> str | None:
    if study.optimum is None or study.optimum.objective is None:
        return None
    cost, currency = study.audit.cost, study.case.currency
    saving = cost - study.optimum.objective
    best = "The optimum" if study.optimum.status == "optimal" else "The best plan found"
    if saving <= 1e-7 * abs(cost):
        return f"{best} costs no less than this."
    if study.case.is_merchant:
        return f"{best} earns {rounded_money(saving, currency)} more."
    share = f" ({percent(saving / cost)})" if cost > 0 else ""
    return (
        f"{best} costs {rounded_money(study.optimum.objective, currency)}: a saving of "
        f"{rounded_money(saving, currency)}{share}."
    )


def _headline(study: Study) -> list[Figure]:
    currency = study.case.currency
    per_mwh = f"{currency} per MWh".strip()
    figures = [
        Figure("Total cost", study.audit.cost, measure=currency),
        Figure(
            "Cost per MWh",
            study.cost_per_mwh,
            Format.HUNDREDTHS,
            per_mwh,
            formula="{Total cost}/{Energy served}",
        ),
        Figure("Mean marginal price", study.mean_price, Format.HUNDREDTHS, per_mwh),
        Figure("Energy served", study.energy_mwh, measure="MWh"),
    ]
    gap = "not proven" if study.proof.gap is None else study.proof.gap
    figures = profit_figures(study) if study.case.is_merchant else figures
    return [*figures, Figure("Optimality gap", gap, Format.FINE_PERCENT)]


def _details(study: Study) -> Figures:
    audit = study.audit
    shown = [part for part in audit.costs if part.key in ALWAYS_SHOWN or part.amounts.any()]
    parts = {cost_name(part): float(part.amounts.sum()) for part in shown}
    if study.case.is_merchant:
        gains = {name: 0.0 - parts[name] for name in sorted(parts, key=parts.__getitem__) if parts[name]}
        figures = total_cost_figures(0.0 - audit.cost, gains, study.case.currency, "Profit")
        figures.items[0].name = ""
    else:
        figures = total_cost_figures(audit.cost, parts, study.case.currency)
        figures.items += [
            Figure("Peak load", float(study.case.load_mw.sum(axis=0).max()), measure="MW"),
            Figure(
                "Unserved energy", study.unserved_mwh * (study.unserved_mwh > study.noise_mw), measure="MWh"
            ),
        ]
    if study.case.units:
        figures.items.append(Figure("Number of starts", int(study.starts.sum())))
    if audit.emissions_t.any():
        figures.items.append(Figure("Emissions", float(audit.emissions_t.sum()), measure="t"))
    return figures


def cost_name(part: Cost) -> str:
    """A part of the cost, as pages name it."""
    return _COST_NAMES.get(part.key, part.label)
