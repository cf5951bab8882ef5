"""One `expand` run: the asked plan, and the paper's comparison if that is asked for."""

from functools import partial

from meritbook.errors import Infeasible, MeritbookError
from meritbook.problems.expand.case import Case
from meritbook.problems.expand.pages import draw_pages
from meritbook.problems.expand.results import Costed, Study, summary_of
from meritbook.problems.expand.search.optimise import cost_plan, optimise
from meritbook.problems.expand.search.state import COSTING_S
from meritbook.results.outcome import Outcome
from meritbook.solver.control import Control

_SHARE_BEFORE_COMPARING = 0.6  # of the time limit


def solve(case: Case, control: Control) -> Outcome:
    """The verified plan and its pages. Raises `Infeasible` or `NoPlan`."""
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
