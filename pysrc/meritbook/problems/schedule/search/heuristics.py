"""The Malaysian paper's two methods. They choose who runs; the model then dispatches that exactly."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case, Flags
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.model.groups import groups_by_unit
from meritbook.problems.schedule.model.no_limit import conditioned
from meritbook.problems.schedule.search.chords import cheapest
from meritbook.problems.schedule.search.line_limits import solve_securely
from meritbook.problems.schedule.search.optimise import Schedule
from meritbook.problems.schedule.search.priority_list import PriorityList
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats
from meritbook.solver.model import weighted
from meritbook.words import counted

PATHS_PER_STATE = 4
MAX_STATES = 40
SPARE_UNITS = 3


def schedule_by_heuristic(case: Case, control: Control, messages: list[str]) -> Schedule:
    """The plan of the case's `method`. If its commitment had to be changed, `messages` gains a note."""
    control.watch.stage = case.method
    ranking = PriorityList(conditioned(case))
    on = ranking.commit()
    if case.method == "hybrid":
        on = _best_path(ranking, on, control)
    # A Commitment stands even where the list could not keep it, so that the clash is reported.
    given = np.array([unit.committed for unit in case.units])
    counts = np.where(np.isnan(given), ranking.counts_by_unit(on), given)
    try:
        return cheapest(case.with_commitment(counts), control)
    except Infeasible:
        nearest = _nearest_feasible(case, counts, control)
    messages.append(
        f"The {case.method} method does not see every rule, and its commitment cannot be run. "
        f"This is the nearest that can: it differs in {counted(abs(nearest - counts).sum(), 'unit-period')}."
    )
    return cheapest(case.with_commitment(nearest), control)


@dataclass(frozen=True, eq=False)
class _Path:
    cost: float
    on: Flags
    held_h: Floats  # how long each machine has been as it is
    before: "_Path | None"
    steady: bool  # no machine has switched since period 1


def _best_path(ranking: PriorityList, listed: Flags, control: Control) -> Flags:
    """The hybrid: dynamic programming across periods, over the states that the priority list leaves."""
    case = ranking.case
    shortest = [ranking.shortest(period) for period in range(case.periods)]
    tops = [*sorted(set(shortest))[:: -(-len(set(shortest)) // 8)], max(shortest)]
    paths = [_Path(0.0, ranking.was_on, ranking.held_h, None, True)]
    for period in range(case.periods):
        states = np.vstack((ranking.near_the_top(shortest[period], SPARE_UNITS, tops), listed[:, period]))
        extended = [new for path in paths for new in _extend(ranking, path, period, states)]
        if not extended or control.stopped:
            return listed
        paths = _prune(extended, ranking.memory_h)
    path: _Path | None = paths[0]
    columns = []
    while path and path.before:
        columns.append(path.on)
        path = path.before
    return np.array(columns[::-1]).T


def _extend(ranking: PriorityList, path: _Path, period: int, states: Flags) -> list[_Path]:
    undecided = ranking.undecided & (period == 0)
    owes = ~undecided & (path.held_h < np.where(path.on, ranking.min_up_h, ranking.min_down_h) - 1e-9)
    states = ranking.within_rules(np.where(owes, path.on, states), period)
    hours = ranking.case.horizon.duration_h[period]
    extended = []
    for on in {state.tobytes(): state for state in states}.values():
        switched = (on != path.on) & ~undecided
        running_cost = ranking.running_cost(on, period)
        if running_cost < np.inf and not (switched & owes).any():
            cost = path.cost + running_cost + ranking.start_cost(switched & on, path.held_h)
            cost += float(ranking.stop_cost @ (switched & ~on))
            steady = path.steady and (period == 0 or not switched.any())
            extended.append(_Path(cost, on, np.where(switched, 0.0, path.held_h) + hours, path, steady))
    return extended


def _prune(paths: list[_Path], memory_h: NDArray[np.float64]) -> list[_Path]:
    """The few cheapest ways into each state that differ in what they owe, cheapest first.

    A path with no switch is always kept, so the result is no dearer than those all-day sets.
    """
    kept: list[_Path] = []
    seen: dict[bytes, set[bytes]] = {}
    for path in sorted(paths, key=lambda path: path.cost):
        state, history = path.on.tobytes(), np.minimum(path.held_h, memory_h).tobytes()
        ways = seen.setdefault(state, set()) if state in seen or len(seen) < MAX_STATES else None
        if ways is not None and history not in ways and len(ways) < PATHS_PER_STATE:
            ways.add(history)
            kept.append(path)
        elif path.steady:
            kept.append(path)
    return kept


def _nearest_feasible(case: Case, counts: Floats, control: Control) -> Floats:
    """The commitment that obeys every rule and differs least from `counts`."""
    try:
        formulation = Formulation(conditioned(case), control, merge_units=False)
    except OutOfTime:
        raise NoPlan(f"{control.why_stopped()} before any plan was found.") from None
    model, siblings = formulation.model, groups_by_unit(formulation.groups)
    model.objective = weighted([])
    for index, groups in siblings.items():
        for period, wanted in enumerate(counts[index].tolist()):
            of = (case.units[index].name, period + 1)
            more, fewer = model.variable(name=("more", *of)), model.variable(name=("fewer", *of))
            on = [(group.on[period], 1) for group in groups]
            model.equal([*on, (more, -1), (fewer, 1)], wanted, name=("as_listed", *of))
            model.add_cost(more + fewer)
    found = solve_securely(
        formulation, Engine(model.compile()), replace(control, gap=0.05).within(control.remaining_s / 2)
    )
    if found.values is None:
        raise (
            Infeasible
            if found.ending is Ending.INFEASIBLE
            else NoPlan("Time ran out before any plan was found.")
        )
    nearest = np.zeros_like(counts)
    for index, groups in siblings.items():
        nearest[index] = sum(np.rint(found.values[model.columns(group.on)]) for group in groups)
    return nearest
