"""A study as the JSON result's summary and tables."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from meritbook.problems.maintain.case import Case, Firsts
from meritbook.problems.maintain.explain.study import Study, known
from meritbook.problems.maintain.pages import pages
from meritbook.results.outcome import Outcome, Records


def outcome_of(study: Study, messages: list[str]) -> Outcome:
    """What a run hands back."""
    case = study.case
    tables = {
        "maintenance": _maintenance(case, study.plan.firsts),
        "generation": _generation(study),
        "limits": study.limits,
        "limit_periods": [
            {"period": span.stop, **study.limit_over(index, at)}
            for index, limit in enumerate(case.limits)
            for at, span in enumerate(limit.spans)
            if len(span) == 1
        ],
        "periods": _periods(study),
    }
    if case.periods.edges:
        tables["outages"] = _outages(case, study.plan.firsts)
    if case.generates:
        tables["units"] = [
            {"unit": unit.name, "company": unit.company, **study.budget_of([index])}
            for index, unit in enumerate(case.units)
        ]
        tables["companies"] = [
            {"company": name, **study.budget_of(units)} for name, units in study.companies.items()
        ]
    if study.optimum:
        tables["optimum_maintenance"] = _maintenance(case, study.optimum.firsts)
    return Outcome(study.proof, _summary(study), tables, messages, partial(pages, study))


def _summary(study: Study) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    if study.case.generates:
        summary = study.budget_of(slice(None))
        if summary["profit"] is not None:
            summary["profit"] -= study.audit.penalties
    summary |= {"penalties": study.audit.penalties, "least_reserve_mw": float(study.reserve_mw.min())}
    if study.risk:
        summary["lole_h"] = known(study.risk[1].sum())
    if study.optimum:
        summary |= {"optimum": study.optimum.audit.objective, "gain": study.gain}
    return summary


def _maintenance(case: Case, firsts: Firsts) -> Records:
    return [
        {"unit": case.units[index].name, "first": first + 1, "last": first + case.units[index].length}
        for index, first in sorted(firsts.items())
    ]


def _outages(case: Case, firsts: Firsts) -> Records:
    """As the Outages table of `schedule` and `adequacy` has them: by row of Units, and by day."""
    machines = Counter(
        (case.units[index].group, *case.periods.days(range(first, first + case.units[index].length)))
        for index, first in sorted(firsts.items())
    )
    return [
        {"unit": unit, "from": f"{first:%Y-%m-%d}", "to": f"{last:%Y-%m-%d}", "machines": count}
        for (unit, first, last), count in machines.items()
    ]


def _generation(study: Study) -> Records:
    return [
        {"period": period, "unit": unit.name, "energy_mwh": energy_mwh}
        for period, by_unit in enumerate(study.plan.energy_mwh.T.tolist(), start=1)
        for unit, energy_mwh in zip(study.case.units, by_unit, strict=True)
        if study.case.generates
    ]


def _periods(study: Study) -> Records:
    periods = study.case.periods
    columns = {
        "duration_h": periods.duration_h,
        "energy_mwh": periods.energy_mwh,
        "peak_mw": periods.peak_mw,
        "price_at_peak": periods.price_at_peak,
        "price_slope": np.where(np.isnan(periods.price_at_peak), np.nan, periods.price_slope),
        "capacity_mw": study.audit.capacity_mw,
        "reserve_mw": study.reserve_mw,
        "crew": study.audit.crew,
    }
    if study.risk:
        columns["lolp"], columns["lole_h"] = study.risk
    records: Records = [
        {"period": period + 1, **{name: known(values[period]) for name, values in columns.items()}}
        for period in range(len(periods))
    ]
    for record, start in zip(records, periods.edges, strict=False):
        record["start"] = f"{start:%Y-%m-%d}"
    return records
