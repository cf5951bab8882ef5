"""Running and backup units in each season, for a fleet that is settled."""

import math
from dataclasses import replace

import numpy as np

from meritbook.problems.expand.case import Case, Fleet, Running, Year
from meritbook.problems.expand.model.commitment import Commitments, fleet_commitments
from meritbook.problems.expand.model.station import add_season
from meritbook.problems.expand.search.joint_commitments import JointCommitments
from meritbook.solver.control import Control
from meritbook.solver.engine import WITHOUT_HEURISTICS, Engine, Options
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model

# What each station does in each season, and a bound on the year's running cost, not discounted.
Operated = tuple[list[list[Running]], float]

MAX_JOINT_COMMITMENTS = 20_000  # up to which listing them is quicker than a solver
_MAX_AXES = 32

# On a small model, these cost HiGHS more time than they save.
SMALL_MODEL_OPTIONS: Options = {
    **WITHOUT_HEURISTICS,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
}
BRANCHING_ONLY: Options = {**SMALL_MODEL_OPTIONS, "presolve": "off"}


def operate(case: Case, year: Year, fleet: Fleet, control: Control) -> Operated:
    """Commit and dispatch the fleet at least cost."""
    stations, year = fleet_commitments(case, fleet), replace(year, weight=1.0)
    if (
        len(stations) <= _MAX_AXES
        and math.prod(len(each.running) for each in stations) <= MAX_JOINT_COMMITMENTS
    ):
        return _by_enumeration(case, year, stations)
    seasons, bound = [], 0.0
    for n, load_mw in enumerate(year.load_mw.tolist()):
        model = Model()
        flags = add_season(model, case, year, n, fleet)
        found = Engine(model.compile(), options=BRANCHING_ONLY).solve(control)
        if found.values is None:
            chosen = _priority_list(case, stations, load_mw)
        else:
            chosen = [int(found.values[model.columns(each)].argmax()) for each in flags]
        seasons.append(runs_of(case, stations, chosen, load_mw))
        bound += max(found.bound, 0.0)
    return seasons, bound


def runs_of(case: Case, stations: list[Commitments], chosen: list[int], load_mw: float) -> list[Running]:
    """Each station's chosen commitment, with outputs worked out afresh, free of the solver's tolerances."""
    outputs = economic_dispatch(case, output_limits(stations, chosen), load_mw).tolist()
    return [Running(each.running[m], mw) for each, m, mw in zip(stations, chosen, outputs, strict=True)]


def output_limits(stations: list[Commitments], chosen: list[int]) -> Floats:
    """The least and the most expected output, by [limit, station]."""
    return np.array(
        [(s.min_output_mw[m], s.max_output_mw[m]) for s, m in zip(stations, chosen, strict=True)]
    ).T


def economic_dispatch(case: Case, limits: Floats, load_mw: float) -> Floats:
    """Outputs by [..., station] within `limits`: cheapest fuel first, and none dearer than the penalty."""
    order = [k for k in case.merit_order if case.stations[k].fuel_cost <= case.unmet_penalty]
    output_mw: Floats = limits[0].copy()
    wanted_mw = np.maximum(load_mw - output_mw.sum(axis=-1, keepdims=True), 0.0)
    served_mw = np.minimum(np.cumsum((limits[1] - limits[0])[..., order], axis=-1), wanted_mw)
    output_mw[..., order] += np.diff(served_mw, prepend=0.0)
    return output_mw


def _by_enumeration(case: Case, year: Year, stations: list[Commitments]) -> Operated:
    joint, seasons, total = JointCommitments(case, [stations[k] for k in case.merit_order]), [], 0.0
    for hours, load_mw in zip(year.hours.tolist(), year.load_mw.tolist(), strict=True):
        costs = joint.costs(hours, load_mw)
        best = np.unravel_index(costs.argmin(), costs.shape)
        chosen = [int(m) for _, m in sorted(zip(case.merit_order, best, strict=True))]
        seasons.append(runs_of(case, stations, chosen, load_mw))
        total += float(costs[best])
    return seasons, total


def _priority_list(case: Case, stations: list[Commitments], load_mw: float) -> list[int]:
    """For when time has run out: the cheapest fuel first, until the load is covered."""
    chosen = [0] * len(stations)
    for k in case.merit_order:
        max_mw = stations[k].max_output_mw
        chosen[k] = min(int(np.searchsorted(max_mw, load_mw)), len(max_mw) - 1)
        load_mw -= max_mw[chosen[k]]
    return chosen
