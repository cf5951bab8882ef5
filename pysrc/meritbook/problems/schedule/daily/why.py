"""Why a unit runs in a period, or does not: the plan solved again with that one decision turned."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.daily.machines import kept_commitment
from meritbook.problems.schedule.explain.infeasibility import EXPLAINING_S, may_have_a_plan
from meritbook.problems.schedule.explain.rules import Rule, rules_of
from meritbook.problems.schedule.rolling_horizon.layout import window_ends
from meritbook.problems.schedule.search.chords import cheapest
from meritbook.problems.schedule.search.optimise import Schedule
from meritbook.solver.conflict import smallest_conflict
from meritbook.solver.control import HIGHS, Control
from meritbook.solver.matrix import Floats

QUICK_S = 1.8  # once there is an answer, a better one is looked for this long
QUICK_GAP = 1e-4
REACHES_H = (6, 24, 96)  # how far either side of the period other units may first start and stop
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

    `running` is the plan in hand, by unit and period. The first answer keeps that plan except near the
    period. Then the whole case is searched: for a moment, or if `thorough` up to the gap.
    """
    near: Schedule | None = None
    for kept in _near_the_plan(case, running, decision):
        with suppress(Infeasible):
            near = cheapest(decision.imposed(kept), replace(control, prove=False))
            break
    if near and len(window_ends(case)) > 1:
        return near, None
    # A gap on the whole cost can be as large as the difference that is asked for.
    quick = replace(control, gap=min(control.gap, QUICK_GAP)).within(QUICK_S)
    try:
        whole = cheapest(decision.imposed(case), quick if near and not thorough else control)
    except NoPlan:
        if near is None:
            raise
        return near, None
    # Of two plans that cost the same, the one near the plan in hand is the plainer answer.
    is_as_cheap = near and near.audit.cost <= whole.audit.cost + 1e-9 * abs(whole.audit.cost)
    return near if near and is_as_cheap else whole, whole.bound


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
        return may_have_a_plan(decision.imposed(eased), control)

    # Most often it is a rule of the unit's own, and those are few.
    own = [rule for rule in rules if rule.words.startswith(f"{case.units[decision.unit].name}'s ")]
    return [rule.words for rule in smallest_conflict(rules if can_hold(own) else own, can_hold)]
