"""One `maintain` run: the plan, its shadow prices, and what the optimum gains on an analyst's own."""

from collections.abc import Iterator

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.maintain.case import Case
from meritbook.problems.maintain.explain import explain, refuse_plain_conflicts
from meritbook.problems.maintain.optimise import optimise
from meritbook.problems.maintain.results import outcome_of
from meritbook.problems.maintain.search.best import Costed
from meritbook.problems.maintain.shadow import shadow_prices
from meritbook.problems.maintain.study import Optimum, Study
from meritbook.results.outcome import Outcome, Proof
from meritbook.solver.control import Control
from meritbook.words import listing


def solve(case: Case, control: Control) -> Outcome:
    refuse_plain_conflicts(case)
    placed = [case.units[index].name for index in case.maintained if case.units[index].given is None]
    try:
        # A Plan with gaps needs a search of its own, and the comparison needs time too.
        own = control.within(control.remaining_s / 2) if case.has_plan and placed else control
        best, costed = optimise(case, own)
    except Infeasible:
        raise explain(case, control) from None
    proof = Proof.of(costed.audit.objective, best.objective_bound, control)
    messages = proof.shortfall(own)
    prices = shadow_prices(best.formulation, costed, best.finishing())
    optimum = None
    if case.has_plan:
        if placed:
            messages.append(f"Plan has no row for {listing(placed)}, so the best place was found for each.")
        optimum = _free_optimum(case, costed, control, messages)
    study = Study(case, costed.plan, costed.audit, proof, prices, optimum)
    return outcome_of(study, [*messages, *_energy_shortfall(study)])


def _free_optimum(case: Case, given: Costed, control: Control, messages: list[str]) -> Optimum | None:
    try:
        best, costed = optimise(case.without_plan(), control, start=given.plan.firsts)
    except NoPlan:
        messages.append(f"{control.why_stopped()} before the optimum was found, so there is no comparison.")
        return None
    if case.sign * costed.audit.objective >= case.sign * given.audit.objective:
        costed = given
    proof = Proof.of(costed.audit.objective, best.objective_bound, control)
    if proof.status != "optimal":
        messages.append(f"The optimum shown is only the best plan found. {proof.in_words()}")
    return Optimum(costed.plan.firsts, costed.audit, proof)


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
