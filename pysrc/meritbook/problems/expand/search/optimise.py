"""From a case to a verified plan and its bound, in the analyst's own units."""

from dataclasses import replace

from meritbook.errors import NoPlan, refuse_unverified
from meritbook.problems.expand.case import Case, Plan
from meritbook.problems.expand.explain import refuse_plain_shortfalls
from meritbook.problems.expand.model.no_failures import no_failures_model
from meritbook.problems.expand.results import Costed
from meritbook.problems.expand.search.enumeration import optimise_by_enumeration
from meritbook.problems.expand.search.state import Search
from meritbook.problems.expand.search.station import optimise_stations
from meritbook.problems.expand.search.system import optimise_system
from meritbook.problems.expand.search.ties import fewest_actions, fewest_running
from meritbook.problems.expand.search.whole import whole_model
from meritbook.problems.expand.verify.audit import Audit
from meritbook.results.outcome import Proof
from meritbook.solver.control import HIGHS, Control


def optimise(case: Case, control: Control) -> Costed:
    """The least-cost plan, whatever plan the case gives. Raises `Infeasible` or `NoPlan`."""
    refuse_plain_shortfalls(case)
    if not case.has_units:
        return cost_plan(case, (), control)
    control.watch.stage, control.watch.best, control.watch.bound = "planning", None, None
    search = Search.of(case, control)
    if control.solver != HIGHS and (whole := whole_model(search.case, search.budget(0.2))):
        search.solve(whole, search.budget(gap=0.9 * control.gap))
    elif case.mode == "none":
        _optimise_without_failures(search)
    else:
        optimise_by_enumeration(search)
        if not search.done:
            (optimise_stations if case.mode == "station" else optimise_system)(search)
    if search.best is None:
        raise NoPlan(f"{control.why_stopped()} before any plan was found.")
    return _verified(case, search, fewest_actions(search, search.best), search.bound, control)


def cost_plan(case: Case, plan: Plan, control: Control) -> Costed:
    """The plan's fleet run at least cost, whether or not it meets the limits."""
    search = Search.of(case, replace(control, gap=0.0))
    audit = search.offer(plan)
    return _verified(case, search, audit, search.least_cost_of(audit), control)


def _optimise_without_failures(search: Search) -> None:
    """Whole running units matter little and slow the solver much, so they are first left as fractions."""
    for integer_commitment in (False, True):
        if not search.done:
            investment = no_failures_model(search.case, integer_commitment)
            search.solve(investment, search.budget(gap=0.9 * search.control.gap))


def _verified(case: Case, search: Search, found: Audit, bound: float, control: Control) -> Costed:
    """The search's plan, checked and costed again on the numbers as they were typed."""
    audit = Audit(case, found.plan, search.bases.in_mw(fewest_running(search.case, found)))
    refuse_unverified(audit.faults if found.shortfalls else audit.faults + audit.shortfalls)
    return Costed(audit, Proof.of(audit.cost, min(bound * search.bases.money, audit.cost), control))
