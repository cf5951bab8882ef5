"""One `maintain` run: the plan, its shadow prices, and what the optimum gains on an analyst's own."""

from collections.abc import Iterator

import numpy as np

from meritbook.errors import Infeasible, NoPlan, refuse_unverified
from meritbook.problems.maintain.case import Case, Plan
from meritbook.problems.maintain.explain.conflicts import explain, refuse_plain_conflicts
from meritbook.problems.maintain.explain.shadow_prices import shadow_prices
from meritbook.problems.maintain.explain.study import Optimum, Study
from meritbook.problems.maintain.model.scaling import Scaled
from meritbook.problems.maintain.results import outcome_of
from meritbook.problems.maintain.search.incumbent import TIE
from meritbook.problems.maintain.search.optimise import optimise
from meritbook.problems.maintain.search.ties import evened_out
from meritbook.problems.maintain.verify import Audit, audit
from meritbook.results.outcome import Outcome, Proof
from meritbook.solver.control import Control
from meritbook.words import listing


def solve(case: Case, control: Control) -> Outcome:
    """The verified best plan of this case, with its tables and pages."""
    refuse_plain_conflicts(case)
    scaled = Scaled.of(case)
    placed = [case.units[index].name for index in case.maintained if case.units[index].given is None]
    try:
        # A Plan with gaps needs a search of its own, and the comparison needs time too.
        own = control.within(control.remaining_s / 2) if case.has_plan and placed else control
        best, costed = optimise(scaled, own)
    except Infeasible:
        raise explain(case, control) from None
    plan = scaled.plan(evened_out(scaled.case, costed.plan))
    checked = _verified(case, plan)
    proof = Proof.of(checked.objective, best.objective_bound, control)
    control.watch.best, control.watch.bound = proof.objective, proof.bound
    messages = proof.shortfall(own)
    prices = scaled.shadow_prices(shadow_prices(best.formulation, costed, best.finishing()))
    optimum = None
    if case.has_plan:
        if placed:
            messages.append(f"Plan has no row for {listing(placed)}, so the best place was found for each.")
        optimum = _free_optimum(case, plan, checked, control, messages)
    study = Study(case, plan, checked, proof, prices, optimum)
    return outcome_of(study, [*messages, *_energy_shortfall(study)])


def _verified(case: Case, plan: Plan) -> Audit:
    checked = audit(case, plan)
    refuse_unverified(checked.breaches)
    return checked


def _free_optimum(
    case: Case, given: Plan, given_audit: Audit, control: Control, messages: list[str]
) -> Optimum | None:
    free = case.without_plan()
    scaled = Scaled.of(free)
    try:
        best, costed = optimise(scaled, control, start=given.firsts)
    except NoPlan:
        messages.append(f"{control.why_stopped()} before the optimum was found, so there is no comparison.")
        return None
    plan = scaled.plan(costed.plan)
    checked = _verified(free, plan)
    # In a tie the analyst's own dates stand.
    if case.sign * (given_audit.objective - checked.objective) <= TIE * abs(checked.objective):
        plan, checked = given, given_audit
    proof = Proof.of(checked.objective, best.objective_bound, control)
    if proof.status != "optimal":
        messages.append(f"The optimum shown is only the best plan found. {proof.in_words()}")
    return Optimum(plan.firsts, checked, proof)


def _energy_shortfall(study: Study) -> Iterator[str]:
    """A level reserve plan ignores Energy, so say if it could not deliver what the table holds."""
    case = study.case
    available_mw = np.array([unit.available_mw for unit in case.units]) @ ~study.audit.out
    short = np.flatnonzero(case.periods.energy_mwh > available_mw * case.periods.duration_h * (1 + 1e-6))
    if len(short) and not case.generates:
        yield (
            f"In period {listing([str(period + 1) for period in short])} the units in service could not give "
            "the Energy, which the level reserve objective does not plan. Raise the reserve margin."
        )
