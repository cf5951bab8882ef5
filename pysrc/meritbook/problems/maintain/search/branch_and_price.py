"""Each period chooses one pattern of units to be out: a Dantzig-Wolfe form of the Lagrangian model.

The plain relaxation can fill a period's spare capacity exactly with parts of units. This one cannot,
so its bound is much tighter, and its solution is a good guide to a plan.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from meritbook.problems.maintain.case import Case
from meritbook.problems.maintain.model.outages import covering, crews
from meritbook.problems.maintain.search.incumbent import Incumbent
from meritbook.problems.maintain.search.lagrangian import TOLERANCE, PeriodCosts
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats, Mask
from meritbook.solver.model import Model

MAX_CELLS = 12_000_000  # patterns x units, over all periods: about 100 MB
PATTERNS_PER_ROUND = 6
MAX_NODES = 2000
MAX_PLANS_COSTED = 100
FEW_PLANS_COSTED = 5  # with no squares, the full model is the quicker way on


@dataclass(frozen=True, eq=False)
class Patterns:
    """Every set of units that may be out together in one period."""

    members: Floats  # 0 or 1, by set and maintained unit
    costs: Floats


def list_patterns(case: Case, priced: PeriodCosts) -> list[Patterns] | None:
    """Each period's patterns, or None if there are too many."""
    listed, max_patterns = [], MAX_CELLS // len(case.maintained)
    for period in range(len(case.periods)):
        members = _members(
            case, priced, period, min(max_patterns, 4 * max_patterns // (len(case.periods) - period))
        )
        if members is None:
            return None
        costs = priced.of_patterns(members, period)
        feasible = np.isfinite(costs)
        if not feasible.any():
            return None
        listed.append(Patterns(members[feasible], costs[feasible]))
        max_patterns -= int(feasible.sum())
    return listed


def _members(case: Case, priced: PeriodCosts, period: int, max_patterns: int) -> Floats | None:
    units = [case.units[index] for index in case.maintained]
    # Only where no size is negative does a set that is too large stay so as it grows.
    knapsacks = [
        knapsack for knapsack in priced.knapsacks if knapsack.penalty is None and (knapsack.sizes >= 0).all()
    ]
    sizes = np.reshape([knapsack.sizes for knapsack in knapsacks], (-1, len(units))).T
    spare = np.reshape([knapsack.limit[period] for knapsack in knapsacks], (1, -1))
    members = np.zeros((1, len(units)), bool)
    for at, unit in enumerate(units):
        if unit.firsts[0] <= period < unit.firsts[-1] + unit.length:
            fits = (spare - sizes[at] >= -TOLERANCE).all(axis=1)
            members = np.vstack([members, members[fits] | (np.arange(len(units)) == at)])
            spare = np.vstack([spare, spare[fits] - sizes[at]])
            if len(members) > max_patterns:
                return None
    return members.astype(float)


class _Master:
    """The linear programme over first periods and patterns, which are added by column generation."""

    def __init__(self, case: Case, patterns: list[Patterns], constant: float) -> None:
        model, periods = Model(), range(len(patterns))
        self._floors = [float(each.costs.min()) for each in patterns]
        self._patterns, self._constant = patterns, constant + sum(self._floors)
        self._added = [np.zeros(len(each.costs), bool) for each in patterns]
        begins = {
            i: {
                first: model.variable(0, 1, name=("begin", case.units[i].name, first + 1))
                for first in case.units[i].firsts
            }
            for i in case.maintained
        }
        self.begins = [(index, first) for index, firsts in begins.items() for first in firsts]
        # Costly artificial variables keep the programme feasible, and its bound a bound.
        big_m = 1 + 5 * max(float(np.ptp(each.costs)) for each in patterns)

        def artificial() -> tuple[object, float]:
            model.objective.addterm(
                variable := model.variable(name=("artificial", len(model.variables))), big_m
            )
            return variable, 1.0

        def link(index: int, period: int) -> int:
            terms = [(begin, -1) for begin in covering(case.units[index], begins[index], period)]
            return model.equal([artificial(), *terms], name=("link", case.units[index].name, period + 1))

        self._links = np.array([[link(index, period) for index in begins] for period in periods])
        self._one_pattern = [
            model.equal([artificial()], 1, name=("one_pattern", period + 1)) for period in periods
        ]
        for index, firsts in begins.items():
            model.equal(
                [(begin, 1) for begin in firsts.values()], 1, name=("one_outage", case.units[index].name)
            )
        crews(model, case, begins)
        self._engine = Engine(model.compile(), relaxed=True, options={"simplex_strategy": 0})

    def solve(self, allowed: Mask, best: Incumbent, control: Control) -> tuple[float, Floats | None]:
        """A bound on plans that use only these first periods, and their shares if it is worth going on."""
        self._engine.set_bounds(np.arange(len(allowed)), 0, allowed)
        bound = -math.inf
        while True:
            found = self._engine.solve(control)
            if found.values is None or found.duals is None:
                return math.inf if found.ending is Ending.INFEASIBLE else bound, None
            gains = list(self._add_patterns(found.duals))
            cost = found.objective + self._constant
            bound = max(bound, cost + sum(gain for gain, _ in gains))
            if best.settles(bound):
                return bound, None
            if cost - bound <= 0.01 * control.gap * abs(cost) or not any(added for _, added in gains):
                return bound, found.values[: len(allowed)]

    def _add_patterns(self, duals: Floats) -> Iterator[tuple[float, int]]:
        """For each period, its least reduced cost and the number of patterns added."""
        for period, patterns in enumerate(self._patterns):
            links, one_pattern, floor = self._links[period], self._one_pattern[period], self._floors[period]
            reduced = patterns.costs - patterns.members @ duals[links] - (duals[one_pattern] + floor)
            wanted = np.flatnonzero((reduced < -1e-6) & ~self._added[period])
            wanted = wanted[np.argsort(reduced[wanted])[:PATTERNS_PER_ROUND]]
            for at in wanted.tolist():
                rows = np.append(links[patterns.members[at] > 0], one_pattern)
                self._engine.add_column(patterns.costs[at] - floor, 0, np.inf, rows, np.ones(len(rows)))
            self._added[period][wanted] = True
            yield min(0.0, float(reduced.min())), len(wanted)


def branch_and_price(
    case: Case, priced: PeriodCosts, patterns: list[Patterns], best: Incumbent, control: Control
) -> None:
    """Dive to a plan, always from the node with the lowest bound, and tell `best` of plans and bounds."""
    master = _Master(case, patterns, priced.constant)
    owner = np.array([index for index, _ in master.begins])
    weight = np.array([(1 + case.units[index].max_mw) * case.units[index].length for index in owner])
    order = count()
    waiting = [(-math.inf, next(order), np.ones(len(owner), bool))]
    max_plans = MAX_PLANS_COSTED if best.formulation.squares else FEW_PLANS_COSTED
    closed, diving = math.inf, None
    for _ in range(MAX_NODES):
        inherited, _, allowed = diving or heapq.heappop(waiting)
        bound, shares = master.solve(allowed, best, control)
        bound, diving = max(bound, inherited), None
        split = np.zeros(len(owner), bool) if shares is None else (shares > 1e-6) & (shares < 1 - 1e-6)
        if shares is not None and not split.any():
            own_bound = best.offer(dict(master.begins[at] for at in np.flatnonzero(shares > 0.5)))
            # Pricing the limits can flatter a plan. Its neighbours are then still to be ruled out.
            split = (shares > 0.5) & (np.bincount(owner, allowed)[owner] > 1)
            bound = bound if split.any() else max(bound, own_bound)
        if shares is None or not split.any() or best.settles(bound):
            closed = min(closed, bound)
        else:
            # Large outages first: the small ones can then fill what is left.
            at = int((shares * weight * split).argmax())
            only = np.arange(len(owner)) == at
            heapq.heappush(waiting, (bound, next(order), allowed & ~only))
            diving = (bound, next(order), allowed & (only | (owner != owner[at])))
        best.raise_bound(min(closed, waiting[0][0] if waiting else math.inf))
        if best.finished or control.stopped or len(best.tried) > max_plans or not (waiting or diving):
            return
