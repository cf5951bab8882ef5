"""The first page: the answer in plain words, the key figures and the main charts."""

from meritbook.problems.schedule.study import Study
from meritbook.results.page import Block, Chart, Figure, Figures, Format, Page, Text
from meritbook.words import counted, figure, money, percent

ALWAYS_SHOWN = ("fuel_cost", "variable_cost", "start_cost")


def summary_page(study: Study, charts: list[Chart]) -> Page:
    """The cost in a sentence, its proof, why any load is shed, then figures and charts."""
    blocks: list[Block] = [Text(_lead(study), "lead"), Text(_proof(study))]
    if comparison := _comparison(study):
        blocks.append(Text(comparison, "lead"))
    blocks += map(Text, study.shedding)
    return Page("Summary", study.name, [*blocks, Figures(_figures(study)), *charts])


def _lead(study: Study) -> str:
    case = study.case
    span = counted(float(case.horizon.duration_h.sum()), "hour")
    lead = (
        f"Serving {figure(study.energy_mwh, 0)} MWh over {span} costs "
        f"{money(study.audit.cost, case.currency)}"
    )
    if study.cost_per_mwh is not None:
        lead += f", or {money(study.cost_per_mwh, case.currency, 2)} per MWh"
    if study.unserved_mwh > study.noise_mw:
        return f"{lead}. That includes the cost of {figure(study.unserved_mwh)} MWh of load left unserved."
    return f"{lead}."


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
    share = f" ({percent(saving / cost)})" if cost > 0 else ""
    return (
        f"{best} costs {money(study.optimum.objective, currency)}: a saving of "
        f"{money(saving, currency)}{share}."
    )


def _figures(study: Study) -> list[Figure]:
    audit, currency = study.audit, study.case.currency
    per_mwh = f"{currency} per MWh".strip()
    shown = [part for part in audit.costs if part.key in ALWAYS_SHOWN or part.amounts.any()]
    figures = [
        Figure("Total cost", audit.cost, measure=currency),
        *(Figure(f"    {part.label}", float(part.amounts.sum()), measure=currency) for part in shown),
        Figure("Cost per MWh", study.cost_per_mwh, Format.HUNDREDTHS, per_mwh),
        Figure("Mean marginal price", study.mean_price, Format.HUNDREDTHS, per_mwh),
        Figure("Energy served", study.energy_mwh, measure="MWh"),
        Figure("Peak load", float(study.case.load_mw.sum(axis=0).max()), Format.TENTHS, "MW"),
        Figure("Number of starts", int(study.starts.sum())),
    ]
    if audit.emissions_t.any():
        figures.append(Figure("Emissions", float(audit.emissions_t.sum()), measure="t"))
    if study.proof.gap is not None:
        figures.append(Figure("Optimality gap", study.proof.gap, Format.FINE_PERCENT))
    return figures
