"""Where Benders begins: the plan and the prices that are best for a few days spread over the year."""

from collections.abc import Sequence

import numpy as np

from meritbook.problems.mix.case import Case
from meritbook.problems.mix.model.capacities import FirmFloor, present_value
from meritbook.problems.mix.model.whole import WholeModel
from meritbook.problems.mix.search.master import Point
from meritbook.problems.mix.search.scaling import Base, ScaledEngine
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices

SAMPLE_PERIODS = 240  # over all the years
MIN_DAYS = 2


def first_point(
    case: Case, floors: Sequence[FirmFloor], spans: Sequence[Indices], base: Base, control: Control
) -> tuple[list[Point], list[Floats]] | None:
    """Each year's point and the prices of its budgets. None if the sample has no plan, or time is up."""
    sample = _sample(case)
    model = WholeModel(case, floors, sample)
    found = ScaledEngine(model.program.compile(), base, case.hours.sum() / len(sample), relaxed=True).solve(
        control
    )
    if found.values is None or found.duals is None:
        return None
    points, prices = [], []
    for at, (operation, weight) in enumerate(zip(model.operations, present_value(case), strict=True)):
        levels = [found.values[level[-1]] for level in operation.level]
        capacity = np.maximum(found.values[model.investment.capacity[at]], 0)
        points.append(Point(capacity, np.tile(np.maximum(levels, 0), (len(spans), 1))))
        prices.append(np.maximum(-found.duals[operation.usage_rows] / weight, 0))
    return points, prices


def _sample(case: Case) -> Indices:
    """Whole days, each from the middle of an equal share of the days as ranked by their net load."""
    count = len(case.horizon)
    a_day = int(np.clip(round(24 / case.horizon.duration_h.mean()), 1, count))
    net_mw = case.load_mw.sum(axis=0)
    varying = [unit for unit in case.generators if unit.renewable or np.ptp(unit.available) > 0]
    shapes = [unit.available / unit.available.mean() for unit in varying if unit.available.any()]
    if shapes:
        net_mw = net_mw - net_mw.mean() * np.mean(shapes, axis=0)
    days = np.arange(count - count % a_day).reshape(-1, a_day)
    wanted = min(max(SAMPLE_PERIODS // (a_day * len(case.years)), MIN_DAYS), len(days))
    ranked = np.argsort(np.maximum(net_mw, 0)[days].sum(axis=1), kind="stable")
    chosen = ranked[((np.arange(wanted) + 0.5) * len(days) / wanted).astype(int)]
    return np.asarray(days[np.sort(chosen)].ravel(), np.intp)
