"""Chooses the method by the size of the case, and raises firm capacity until a lole limit is met."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.mix.case import Case
from meritbook.problems.mix.explain import forced_excess
from meritbook.problems.mix.model.capacities import FirmFloor
from meritbook.problems.mix.search.benders import Benders
from meritbook.problems.mix.search.found import Found
from meritbook.problems.mix.search.lole import YearRisk, assess_year
from meritbook.problems.mix.search.whole import solve_whole
from meritbook.problems.mix.verify import Audit
from meritbook.solver.control import Control

# Periods x years. The whole model's time grows with about the square of this, and Benders' in line with it.
MAX_PERIODS_WHOLE = 700
MAX_PERIODS_EXACT = 2_500  # where the gap asked for is too tight for Benders to close quickly
MAX_PERIODS_FALLBACK = 18_000  # where Benders has a plan, but has stalled short of the gap
TIGHT_GAP = 2e-5
ASSESSING_S = 30.0
MAX_RAISES = 40


@dataclass(frozen=True, eq=False)
class Optimum:
    """The plan found, and what a lole limit did to it."""

    found: Found  # its bound is that of the plan without the limit
    risks: list[YearRisk]  # empty without a lole limit
    raised_years: list[int]
    cost_without_limit: float


def size_of(case: Case) -> int:
    """The periods of all the planning years."""
    return len(case.horizon) * len(case.years)


def optimise(case: Case, control: Control) -> Optimum:
    """Raises `Infeasible` or `NoPlan`."""
    if causes := forced_excess(case):
        raise Infeasible(*causes)
    is_small = size_of(case) <= (MAX_PERIODS_EXACT if control.gap < TIGHT_GAP else MAX_PERIODS_WHOLE)
    benders = None if is_small else Benders(case)
    # Raising firm MW takes further solves, so none of them may use up the time.
    share = 1.0 if case.lole_limit_h is None else 0.5
    first = found = _search(case, (), benders, control.within(share * control.remaining_s))
    cost, floors = Audit(case, first.plan).cost, list[FirmFloor]()
    if case.lole_limit_h is None:
        return Optimum(first, [], [], cost)
    for attempt in range(MAX_RAISES):
        control.watch.stage = "checking the lole limit"
        assessing = control.finishing(ASSESSING_S)
        risks = [assess_year(year, assessing) for year in Audit(case, found.plan).years]
        failing = [risk for risk in risks if risk.lole_h > case.lole_limit_h * (1 + 1e-9)]
        if not failing:
            raised = sorted({case.years[floor.year].year for floor in floors})
            return Optimum(replace(found, bound=first.bound), risks, raised, cost)
        if control.stopped:
            raise NoPlan(f"{control.why_stopped()} before a plan met the lole limit. Raise the time limit.")
        floors += [risk.floor(attempt) for risk in failing]
        found = _search(case, floors, benders, control.within(share * control.remaining_s))
    raise NoPlan(
        f"No plan met the lole limit after firm MW were raised {MAX_RAISES} times. Add a firm candidate."
    )


def _search(case: Case, floors: Sequence[FirmFloor], benders: Benders | None, control: Control) -> Found:
    found = benders.solve(floors, control) if benders else None
    if found is None:
        if control.stopped:
            raise NoPlan(f"{control.why_stopped()} before any plan was found. Raise the time limit.")
        return solve_whole(case, floors, control)
    cost = Audit(case, found.plan).cost
    is_over = control.proves(cost, found.bound) or control.stopped or control.watch.out_of_time
    if not is_over and size_of(case) <= MAX_PERIODS_FALLBACK:
        with suppress(NoPlan):
            whole = solve_whole(case, floors, control)
            better = whole if Audit(case, whole.plan).cost <= cost else found
            return replace(better, bound=max(found.bound, whole.bound))
    return found
