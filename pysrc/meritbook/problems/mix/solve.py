"""One `mix` run: the plan, checked on every period, with its tables and pages."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from meritbook.errors import InputError, refuse_unverified
from meritbook.problems.mix.case import Case
from meritbook.problems.mix.fleet import machine_notes
from meritbook.problems.mix.fleet_input import fleet_input
from meritbook.problems.mix.model.capacities import NO_LIMIT
from meritbook.problems.mix.pages import draw_pages
from meritbook.problems.mix.search.optimise import Optimum, optimise, size_of
from meritbook.problems.mix.search.tidy import without_idle_cycling
from meritbook.problems.mix.study import Study
from meritbook.problems.mix.tables import SCHEMA, USED_SETTINGS
from meritbook.problems.mix.verify import TOLERANCE, Audit
from meritbook.results.digits import rounded_money
from meritbook.results.outcome import Outcome, Proof
from meritbook.solver.control import Control
from meritbook.tables.common import GAP
from meritbook.words import figure, listing, percent

MIN_PERIODS_LARGE = 5_000  # over all the years: such a case has the next two defaults
LARGE_GAP = 1e-3
LARGE_TIME_LIMIT_S = 300.0
MIN_STUDY_S = 3.0


def default_time_limit_s(case: Case) -> float | None:
    """Longer than usual for a large case."""
    return LARGE_TIME_LIMIT_S if size_of(case) >= MIN_PERIODS_LARGE else None


def solve(case: Case, control: Control) -> Outcome:
    """The verified least-cost plan of this case."""
    began = time.monotonic()
    defaults = {setting.name: "" for setting in SCHEMA.settings if setting.key not in USED_SETTINGS}
    if not case.gap_is_set and size_of(case) >= MIN_PERIODS_LARGE:
        control, defaults[GAP.name] = replace(control, gap=LARGE_GAP), percent(LARGE_GAP)
    optimum = optimise(case, control)
    found = optimum.found
    audit = Audit(case, without_idle_cycling(case, found.plan))
    refuse_unverified(audit.breaches())
    _refuse_endless_profit(audit)
    if found.bound > audit.cost + 10 * TOLERANCE * _turnover(audit):
        refuse_unverified(["The solver's bound is above the cost of a valid plan."])
    proof = Proof.of(audit.cost, min(found.bound, audit.cost), control)
    messages = _lole_notes(case, optimum, audit.cost) or proof.shortfall(control)
    if optimum.raised_years:
        proof = replace(proof, status="feasible")
    elif proof.status != "optimal" and not messages:
        messages.append(f"The search could not close the gap any further. {proof.in_words()}")
    control.watch.best, control.watch.bound = proof.objective, proof.bound
    control.watch.stage = "pricing what is not built"
    break_even = found.break_even(control.within(max(MIN_STUDY_S, time.monotonic() - began)))
    lole_h = [risk.lole_h for risk in optimum.risks]
    study = Study(audit, proof, found.carbon_prices, lole_h, break_even, found.is_estimate)
    messages += _both_ways(audit)
    pages = partial(draw_pages, study)
    outcome = Outcome(proof, study.summary(), study.tables(), messages, pages, defaults=defaults)
    if case.fleet_of is not None:
        outcome.new_input = partial(fleet_input, audit.years[case.fleet_of])
        messages.append(
            f"A workbook saved under a new name, as with -o Fleet.xlsx, holds the fleet and load of "
            f"{case.years[case.fleet_of].year} as input for schedule and adequacy, in place of this input."
        )
    if case.fleet_of is not None or case.lole_limit_h is not None:
        messages += machine_notes(case)
    return outcome


def _turnover(audit: Audit) -> float:
    """The order of size of the money in a plan, whose cost may net out to nothing."""
    case = audit.case
    usual = case.usual_price * case.size_mw * float(case.hours.sum())
    return sum((usual + sum(map(abs, year.costs.values()))) * year.discounting for year in audit.years)


def _refuse_endless_profit(audit: Audit) -> None:
    """The model holds builds and trades to a huge figure. One that comes near it has no true limit."""
    case, huge_mw = audit.case, 0.5 * NO_LIMIT * audit.case.size_mw
    traded_mw = np.max(
        [np.maximum(run.bought_mw, run.sold_mw).max(axis=1) for run in audit.plan.dispatch], axis=0
    )
    if names := [market.name for market, mw in zip(case.markets, traded_mw, strict=True) if mw > huge_mw]:
        raise InputError(
            f"Trade with {listing(names)} would pay without limit. Give a Buy limit and a Sell limit, "
            "or give the candidates a Max new."
        )
    built = zip(case.candidates, audit.plan.built_mw.max(axis=0), strict=True)
    if names := [each.name for each, mw in built if mw > max(huge_mw, 0.5 * NO_LIMIT * (each.size_mw or 0))]:
        raise InputError(
            f"{listing(names)} would be built without limit. Give a Max new, or check the costs."
        )


def _lole_notes(case: Case, optimum: Optimum, cost: float) -> list[str]:
    if not optimum.raised_years:
        return []
    assert case.lole_limit_h is not None
    added = rounded_money(max(0.0, cost - optimum.cost_without_limit), case.currency)
    note = (
        f"To meet the lole limit of {figure(case.lole_limit_h)} h a year, firm MW were raised in "
        f"{listing([str(year) for year in optimum.raised_years])}, which adds {added}. "
        "The bound is that of the plan without the limit."
    )
    if case.stores or case.markets or case.lines:
        note += " As in adequacy's exact method, the test pools the zones and counts no store or market."
    return [note]


def _both_ways(audit: Audit) -> list[str]:
    case, least_mw = audit.case, TOLERANCE * audit.case.size_mw
    wasting = {
        line.name: None
        for run in audit.plan.dispatch
        for line, mw in zip(case.lines, np.minimum(run.sent_mw, run.sent_back_mw), strict=True)
        if mw.max() > least_mw
    }
    if not wasting:
        return []
    return [
        f"In some periods a surplus is lost by sending power both ways on {listing(list(wasting))}, "
        "which a linear dispatch allows. In practice that energy would be curtailed."
    ]
