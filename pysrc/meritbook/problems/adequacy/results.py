"""A study as the JSON result's summary and tables."""

from functools import partial
from typing import Any

import numpy as np

from meritbook.problems.adequacy.explain.study import ExactStudy, SimulatedStudy, Study
from meritbook.problems.adequacy.model.tally import LENGTHS_H, depths_mw
from meritbook.problems.adequacy.pages import draw_pages
from meritbook.problems.adequacy.tables import LOLE_TARGET, METHOD, SCHEMA, SIMULATION_SETTINGS
from meritbook.results.outcome import Outcome, Proof, Records
from meritbook.tables.common import TIME_LIMIT
from meritbook.words import figure


def outcome_of(study: ExactStudy | SimulatedStudy, proof: Proof, messages: list[str]) -> Outcome:
    """What a run hands back."""
    tables = {
        "risk": _risk_by_period(study),
        "months": study.totals_by("month"),
        "hours": study.totals_by("hour"),
    }
    if isinstance(study, SimulatedStudy):
        tables |= {"zones": study.zones, "events": _events(study)}
    else:
        tables["outages"] = study.outages
    if study.years:
        tables["years"] = study.years
    return Outcome(proof, _summary(study), tables, messages, partial(draw_pages, study), _defaults(study))


def _summary(study: Study) -> dict[str, Any]:
    case, firm, credit = study.case, study.firm_mw, study.credit_mw
    summary: dict[str, Any] = {**study.indices, "target_h": case.target_h}
    summary["firm_mw"] = firm and max(0.0, firm.mean)
    summary["spare_mw"] = firm and max(0.0, -firm.mean)
    if case.credited:
        summary["credit_mw"] = credit and credit.mean
    if isinstance(study, SimulatedStudy):
        summary["firm_mw_error"] = firm and firm.error
        if case.credited:
            summary["credit_mw_error"] = credit and credit.error
        summary["samples"] = study.tally.histories
    return summary


def _defaults(study: Study) -> dict[str, str]:
    """A report lists no setting that played no part."""
    case = study.case
    used = {setting.key: case.sampling for setting in (METHOD, *SIMULATION_SETTINGS, TIME_LIMIT)}
    asked = {
        "load_uncertainty": case.load_uncertainty,
        "credit_for": case.credited,
        "maintenance_plan": case.maintenance_plan,
    }
    unused = {each.name: "" for each in SCHEMA.settings if not (used.get(each.key) or asked.get(each.key))}
    return unused | {LOLE_TARGET.name: figure(study.case.target_h, 4)}


def _risk_by_period(study: Study) -> Records:
    columns = study.case.load_mw.tolist(), study.chance.tolist(), study.shortfall_mw.tolist()
    return [
        {"period": period, "load_mw": load_mw, "lolp": chance, "unserved_mw": shortfall_mw}
        for period, (load_mw, chance, shortfall_mw) in enumerate(zip(*columns, strict=True), start=1)
    ]


def _events(study: SimulatedStudy) -> Records:
    lengths_h, depths = [*LENGTHS_H.tolist(), None], [*depths_mw(study.peak_mw).tolist(), None]
    events = study.tally.events / study.tally.histories
    return [
        {"up_to_h": lengths_h[length], "up_to_mw": depths[depth], "events": float(events[length, depth])}
        for length, depth in np.argwhere(events).tolist()
    ]
