"""Why a unit runs in a period, or does not: the plan solved again with that one decision turned."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.daily.machines import kept_commitment
from meritbook.problems.schedule.explain.rules import Rule, rules_of
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.model.no_limit import conditioned
from meritbook.problems.schedule.rolling_horizon.layout import window_ends
from meritbook.problems.schedule.search.chords import cheapest
from meritbook.problems.schedule.search.optimise import Schedule
from meritbook.solver.conflict import smallest_conflict
from meritbook.solver.control import HIGHS, Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats
from meritbook.solver.model import weighted

QUICK_S = 2.5  # once there is an answer, the search for a better one ends this long after it began
REACHES_H = (2, 6, 24)  # how far either side of the period other units may first start and stop
EXPLAINING_S = 30.0
MAX_MACHINE_PERIODS_AT_ONCE = 300  # a smaller case is solved whole straight away


@dataclass(frozen=True)
class Decision:
    """So many machines of a unit are to run in a period."""

    unit: int
    period: int
    running: int

    def imposed(self, case: Case) -> Case:
        counts = np.array([unit.committed for unit in case.units])
        counts[self.unit, self.period] = self.running
        return case.with_commitment(counts)


def solve_with(
    case: Case, running: Floats, decision: Decision, control: Control, thorough: bool
) -> tuple[Schedule, float | None]:
    """The cheapest plan found under the decision, and its bound. Raises a bare `Infeasible`, or `NoPlan`.

    `running` is the plan in hand, by unit and period. The search begins with that plan kept except near the
    period, and widens while there is time.
    """
    quick = control if thorough else control.within(QUICK_S)
    best: Schedule | None = None
    for near in _near_the_plan(case, running, decision):
        if best and quick.stopped:
            break
        with suppress(Infeasible, NoPlan):
            found = cheapest(decision.imposed(near), quick if best else replace(control, prove=thorough))
            best = found if best is None or found.audit.cost < best.audit.cost else best
    if best and (quick.stopped or len(window_ends(case)) > 1):
        return best, None
    try:
        whole = cheapest(decision.imposed(case), quick if best else control)
    except NoPlan:
        if best is None:
            raise
        return best, None
    # Of two plans that cost the same, the one near the plan in hand is the plainer answer.
    is_cheaper = best is None or whole.audit.cost < best.audit.cost - 1e-9 * abs(best.audit.cost)
    return whole if is_cheaper or best is None else best, whole.bound


def _near_the_plan(case: Case, running: Floats, decision: Decision) -> Iterator[Case]:
    if case.machine_count * case.periods <= MAX_MACHINE_PERIODS_AT_ONCE:
        return
    starts_h = np.cumsum(case.horizon.duration_h) - case.horizon.duration_h
    away_h = abs(starts_h - starts_h[decision.period])
    given, kept = np.array([unit.committed for unit in case.units]), kept_commitment(case, running)
    kept[decision.unit] = given[decision.unit]
    for reach_h in REACHES_H:
        if (away_h > reach_h).any():
            yield case.with_commitment(np.where(away_h > reach_h, kept, given))


def rules_against(case: Case, decision: Decision, control: Control) -> list[str]:
    """The fewest rules that together forbid a decision. None if it is the load that needs the unit."""
    control = replace(control, gap=0.01, solver=HIGHS).within(EXPLAINING_S)
    rules = list(rules_of(case))

    def can_hold(kept: list[Rule]) -> bool:
        eased = case
        for rule in set(rules) - set(kept):
            eased = rule.lift(eased)
        try:
            model = Formulation(conditioned(decision.imposed(eased)), control).model
        except OutOfTime:
            return True
        model.objective = weighted([])
        return Engine(model.compile()).solve(control.within(EXPLAINING_S / 6)).ending is not Ending.INFEASIBLE

    # Most often it is a rule of the unit's own, and those are few.
    own = [rule for rule in rules if rule.words.startswith(f"{case.units[decision.unit].name}'s ")]
    return [rule.words for rule in smallest_conflict(rules if can_hold(own) else own, can_hold)]
