"""One `expand` run: the asked plan, and the paper's comparison if that is asked for."""

from dataclasses import replace
from functools import partial

from meritbook.errors import Infeasible, MeritbookError, NoPlan
from meritbook.problems.expand.case import Case, Plan
from meritbook.problems.expand.explain import refuse_plain_shortfalls
from meritbook.problems.expand.model.mean import optimise_without_failures
from meritbook.problems.expand.model.small import optimise_if_small
from meritbook.problems.expand.model.station import optimise_stations
from meritbook.problems.expand.model.system import optimise_system
from meritbook.problems.expand.pages import draw_pages
from meritbook.problems.expand.search import COSTING_S, Search
from meritbook.problems.expand.study import Costed, Study, summary_of
from meritbook.results.outcome import Outcome, Proof
from meritbook.solver.control import Control

_OPTIMISERS = {"none": optimise_without_failures, "station": optimise_stations, "system": optimise_system}
_SHARE_BEFORE_COMPARING = 0.6  # of the time limit


def solve(case: Case, control: Control) -> Outcome:
    own = control.within(_SHARE_BEFORE_COMPARING * control.remaining_s) if case.compare else control
    result = optimise(case, own) if case.given is None else cost_plan(case, case.given, own)
    if result.audit.shortfalls:
        raise Infeasible(*result.audit.shortfalls, "Add units to the Plan, or ease the limit.")
    messages = []
    if result.proof.status != "optimal":
        why = (
            own.why_stopped() if own.remaining_s < 2 * COSTING_S else "The case is too large to prove further"
        )
        messages.append(f"{why}, so this is the best plan found. {result.proof.in_words()}")
    comparison = _compare(case, result, control, messages) if case.compare else {}
    control.watch.best, control.watch.bound = result.proof.objective, result.proof.bound
    study = Study(result.audit, result.proof, comparison)
    unused = {} if case.hourly else dict.fromkeys(("years", "load growth", "load blocks"), "")
    pages = partial(draw_pages, study)
    return Outcome(result.proof, summary_of(result.audit), study.tables(), messages, pages, defaults=unused)


def optimise(case: Case, control: Control) -> Costed:
    refuse_plain_shortfalls(case)
    if not case.existing and not any(station.max_new_units for station in case.stations):
        return cost_plan(case, (), control)
    control.watch.stage, control.watch.best, control.watch.bound = "planning", None, None
    search = Search(case, control)
    if case.mode != "none":
        optimise_if_small(search)
    if not search.done:
        _OPTIMISERS[case.mode](search)
    if search.best is None:
        raise NoPlan(f"{control.why_stopped()} before any plan was found.")
    return Costed(search.best, Proof.of(search.cost, search.bound, control))


def cost_plan(case: Case, plan: Plan, control: Control) -> Costed:
    """The plan's fleet run at least cost, whether or not it meets the limits."""
    search = Search(case, replace(control, gap=0.0))
    audit = search.offer(plan)
    return Costed(audit, Proof.of(audit.cost, search.least_cost_of(audit), control))


def _compare(case: Case, result: Costed, control: Control, messages: list[str]) -> dict[str, Costed]:
    failing = case.under("station" if case.mode == "none" else case.mode)
    known = {case.mode: result} if case.given is None else {}
    try:
        ideal = known.get("none") or optimise(case.under("none"), control.within(0.4 * control.remaining_s))
        real = cost_plan(failing, ideal.audit.plan, control.within(0.4 * control.remaining_s))
        cases = {"A": ideal, "B": real, "C": known.get(failing.mode) or optimise(failing, control)}
    except MeritbookError as error:
        messages.append(f"There is no comparison. {' '.join(error.messages)}")
        return {}
    messages += [
        f"Case {letter} of the comparison ran out of time. {each.proof.in_words()}"
        for letter, each in cases.items()
        if each.proof.status != "optimal" and each is not result
    ]
    return cases
