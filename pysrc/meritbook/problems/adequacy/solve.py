"""One `adequacy` run: the risk in each period, and the indices that follow from it."""

from functools import partial

from meritbook.errors import refuse_unverified
from meritbook.problems.adequacy.case import Case
from meritbook.problems.adequacy.explain import Study
from meritbook.problems.adequacy.pages import draw_pages
from meritbook.problems.adequacy.tables import LOLE_TARGET, SCHEMA
from meritbook.problems.adequacy.verify import breaches
from meritbook.problems.common.reliability.outages import outage_table
from meritbook.problems.common.reliability.risk import assess
from meritbook.results.outcome import Outcome, Proof, Records
from meritbook.solver.control import Control
from meritbook.words import figure


def solve(case: Case, control: Control) -> Outcome:
    """The verified indices of this case, with their tables and pages."""
    control.watch.stage = "building outage tables"
    risk = assess(case.supplies, case.load_mw, case.horizon.duration_h, control)
    refuse_unverified(breaches(case, risk.mean_mw, risk.chance, risk.shortfall_mw))
    study = Study(case, risk, risk.only_table or outage_table([supply.group() for supply in case.supplies]))
    summary = {
        "lole_h": study.lole_h,
        "lole_d": study.lole_d,
        "eens_mwh": study.eens_mwh,
        "target_h": case.target_h,
        "firm_mw": max(0.0, study.firm_mw),
        "spare_mw": max(0.0, -study.firm_mw),
    }
    tables = {
        "risk": _risk_by_period(study),
        "months": study.totals_by("month"),
        "hours": study.totals_by("hour"),
        "outages": study.outages,
    }
    messages = []
    if risk.rounded_to_mw:
        messages.append(
            "The capacities have too many decimals for an exact table of so many units. Each was shared "
            f"between the two nearest multiples of {figure(risk.rounded_to_mw, 12)} MW, keeping its mean."
        )
    unused = {setting.name: "" for setting in SCHEMA.settings if setting is not LOLE_TARGET}
    defaults = unused | {LOLE_TARGET.name: figure(case.target_h, 4)}
    return Outcome(
        Proof.exact(None), summary, tables, messages, partial(draw_pages, study), defaults=defaults
    )


def _risk_by_period(study: Study) -> Records:
    columns = study.case.load_mw.tolist(), study.risk.chance.tolist(), study.risk.shortfall_mw.tolist()
    return [
        {"period": period, "load_mw": load_mw, "lolp": chance, "unserved_mw": shortfall_mw}
        for period, (load_mw, chance, shortfall_mw) in enumerate(zip(*columns, strict=True), start=1)
    ]
