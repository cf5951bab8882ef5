"""Each period chooses one whole set of units to be out: a Dantzig-Wolfe form of the priced model.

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
from meritbook.problems.maintain.model import crew_terms
from meritbook.problems.maintain.search.best import Best
from meritbook.problems.maintain.search.priced import TOLERANCE, Priced
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats, Mask
from meritbook.solver.model import Model

MOST_CELLS = 12_000_000  # sets x units, over all periods: about 100 MB
SETS_PER_ROUND = 6
MOST_NODES = 2000
MOST_PLANS_COSTED = 100
FEW_PLANS_COSTED = 5  # with no squares, the full model is the quicker way on


@dataclass(frozen=True, eq=False)
class Sets:
    """Every set of units that may be out together in one period."""

    members: Floats  # 0 or 1, by set and maintained unit
    costs: Floats


def list_sets(case: Case, priced: Priced) -> list[Sets] | None:
    """None if there are too many."""
    listed, most = [], MOST_CELLS // len(case.maintained)
    for period in range(len(case.periods)):
        members = _members(case, priced, period, min(most, 4 * most // (len(case.periods) - period)))
        if members is None:
            return None
        costs = priced.cost(priced.base[:, period, None] + (members @ priced.rise[:, :, period]).T)
        for room in priced.rooms:
            over = members @ room.sizes - room.most[period]
            costs += np.where(
                over > TOLERANCE, np.inf if room.penalty is None else np.maximum(over, 0) * room.penalty, 0
            )
        lawful = np.isfinite(costs)
        if not lawful.any():
            return None
        listed.append(Sets(members[lawful], costs[lawful]))
        most -= int(lawful.sum())
    return listed


def _members(case: Case, priced: Priced, period: int, most: int) -> Floats | None:
    units = [case.units[index] for index in case.maintained]
    # Only where no size is negative does a set that is too large stay so as it grows.
    rooms = [room for room in priced.rooms if room.penalty is None and (room.sizes >= 0).all()]
    sizes = np.reshape([room.sizes for room in rooms], (-1, len(units))).T
    spare = np.reshape([room.most[period] for room in rooms], (1, -1))
    members = np.zeros((1, len(units)), bool)
    for at, unit in enumerate(units):
        if unit.firsts[0] <= period < unit.firsts[-1] + unit.length:
            fits = (spare - sizes[at] >= -TOLERANCE).all(axis=1)
            members = np.vstack([members, members[fits] | (np.arange(len(units)) == at)])
            spare = np.vstack([spare, spare[fits] - sizes[at]])
            if len(members) > most:
                return None
    return members.astype(float)


class _Master:
    """The linear programme over first periods and sets. Sets are added as they prove worth having."""

    def __init__(self, case: Case, sets: list[Sets], constant: float) -> None:
        model, periods = Model(), range(len(sets))
        self._floors = [float(each.costs.min()) for each in sets]
        self._sets, self._constant = sets, constant + sum(self._floors)
        self._added = [np.zeros(len(each.costs), bool) for each in sets]
        begins = {i: {first: model.variable(0, 1) for first in case.units[i].firsts} for i in case.maintained}
        self.begins = [(index, first) for index, firsts in begins.items() for first in firsts]
        # A dear stand-in for a missing set keeps the programme feasible, and its bound a bound.
        dear = 1 + 5 * max(float(np.ptp(each.costs)) for each in sets)

        def stand_in() -> tuple[object, float]:
            model.objective.addterm(variable := model.variable(), dear)
            return variable, 1.0

        def link(index: int, period: int) -> int:
            covering = range(period - case.units[index].length + 1, period + 1)
            return model.equal(
                [stand_in(), *((begins[index][f], -1) for f in covering if f in begins[index])]
            )

        self._links = np.array([[link(index, period) for index in begins] for period in periods])
        self._one_set = [model.equal([stand_in()], 1) for _ in periods]
        for firsts in begins.values():
            model.equal([(begin, 1) for begin in firsts.values()], 1)
        for period in np.flatnonzero(np.isfinite(case.periods.crew_limit)).tolist():
            model.at_most(crew_terms(case, begins, period), case.periods.crew_limit[period])
        self._engine = Engine(model.compile(), relaxed=True, options={"simplex_strategy": 0})

    def solve(self, allowed: Mask, best: Best, control: Control) -> tuple[float, Floats | None]:
        """A bound on plans that use only these first periods, and their shares if it is worth going on."""
        self._engine.set_bounds(np.arange(len(allowed)), 0, allowed)
        bound = -math.inf
        while True:
            found = self._engine.solve(control)
            if found.values is None or found.duals is None:
                return math.inf if found.ending is Ending.INFEASIBLE else bound, None
            gains = list(self._add_sets(found.duals))
            cost = found.objective + self._constant
            bound = max(bound, cost + sum(gain for gain, _ in gains))
            if best.settles(bound):
                return bound, None
            if cost - bound <= 0.01 * control.gap * abs(cost) or not any(added for _, added in gains):
                return bound, found.values[: len(allowed)]

    def _add_sets(self, duals: Floats) -> Iterator[tuple[float, int]]:
        """For each period, its least reduced cost and the number of sets added."""
        for period, sets in enumerate(self._sets):
            links, one_set, floor = self._links[period], self._one_set[period], self._floors[period]
            reduced = sets.costs - sets.members @ duals[links] - (duals[one_set] + floor)
            wanted = np.flatnonzero((reduced < -1e-6) & ~self._added[period])
            wanted = wanted[np.argsort(reduced[wanted])[:SETS_PER_ROUND]]
            for at in wanted.tolist():
                rows = np.append(links[sets.members[at] > 0], one_set)
                self._engine.add_column(sets.costs[at] - floor, 0, np.inf, rows, np.ones(len(rows)))
            self._added[period][wanted] = True
            yield min(0.0, float(reduced.min())), len(wanted)


def branch_and_price(case: Case, priced: Priced, sets: list[Sets], best: Best, control: Control) -> None:
    """Dive to a plan, always from the node with the lowest bound, and tell `best` of plans and bounds."""
    master = _Master(case, sets, priced.constant)
    owner = np.array([index for index, _ in master.begins])
    weight = np.array([(1 + case.units[index].max_mw) * case.units[index].length for index in owner])
    order = count()
    waiting = [(-math.inf, next(order), np.ones(len(owner), bool))]
    most_plans = MOST_PLANS_COSTED if best.formulation.squares else FEW_PLANS_COSTED
    closed, diving = math.inf, None
    for _ in range(MOST_NODES):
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
        if best.finished or control.stopped or len(best.tried) > most_plans or not (waiting or diving):
            return
