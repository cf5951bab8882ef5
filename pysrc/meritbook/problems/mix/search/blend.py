"""The best plan that can be blended from the trials so far, as in Dantzig-Wolfe decomposition.

Operation is linear, so a weighted mean of a year's trials can be run with the mean of their capacities, at
the mean of their costs. So a trial that emits too much makes a plan together with one that emits less.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meritbook.problems.mix.case import Case, Plan
from meritbook.problems.mix.model.capacities import Capacities, FirmFloor, present_value
from meritbook.problems.mix.model.investment import Investment
from meritbook.problems.mix.model.operation import Budget, budgets
from meritbook.problems.mix.model.program import Program
from meritbook.problems.mix.search.master import Point, Trial
from meritbook.problems.mix.search.scaling import Base, ScaledEngine
from meritbook.problems.mix.verify import Audit
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices

SLIVER = 5e-5  # of the system's size


@dataclass(frozen=True, eq=False)
class Blend:
    """A plan that is yet to be run. Each list has an item for each year."""

    cost: float
    decisions: tuple[Floats, Floats, Floats]
    points: list[Point]
    allowed: list[Floats]  # blocks by budgets
    prices: list[Floats]  # of the budgets
    keeps_budgets: list[bool]  # if not, its cost allows for shedding the load that would break them


def ceiling_price(case: Case, budget: Budget) -> float:
    """The price of a budget at which it is cheaper to shed load than to use any of it."""
    rates = [rate for rate in (*budget.by_generator.tolist(), budget.by_purchase) if rate > 0]
    return case.unserved_cost / min(rates, default=1.0)


def best_blend(
    case: Case,
    floors: Sequence[FirmFloor],
    trials: Sequence[Trial],
    base: Base,
    relaxed: bool,
    control: Control,
    whole_units: Floats | None = None,
) -> Blend | None:
    """None if the solve was stopped, or if the investment rules allow no blend.

    `whole_units` is a solution of any programme that begins with `Investment`, whose whole units are kept.
    """
    program, hours = Program(), float(case.hours.sum())
    investment = Investment(program, case, floors)
    by_year = [[trial for trial in trials if trial.year == year] for year in range(len(case.years))]
    parts = [_add_year(program, investment, case, each) for each in by_year]
    matrix = program.compile()
    engine = ScaledEngine(matrix, base, hours, relaxed=True)
    if whole_units is not None:
        engine.fix_whole_numbers(whole_units)
    elif not relaxed and matrix.integer.any():
        whole = ScaledEngine(matrix, base, hours).solve(control)
        if whole.values is None:
            return None
        engine.fix_whole_numbers(whole.values)
    found = engine.solve(control)
    if found.values is None or found.duals is None:
        return None
    points, allowed, prices, keeps = [], [], [], []
    for year, (each, (columns, rows)) in enumerate(zip(by_year, parts, strict=True)):
        weights = np.maximum(found.values[columns], 0)
        weights /= weights.sum()
        levels = np.tensordot(weights, [trial.point.levels for trial in each], 1)
        points.append(Point(np.maximum(found.values[investment.capacity[year]], 0), levels))
        usage = np.maximum(np.tensordot(weights, [trial.usage for trial in each], 1), 0)
        amounts, used = np.array([budget.amount for budget in budgets(case, year)]), usage.sum(axis=0)
        allowed.append(amounts * np.divide(usage, used, np.full(usage.shape, 1 / len(usage)), where=used > 0))
        keeps.append(bool((used <= amounts + 1e-6 * case.size_mw * hours).all()))
        prices.append(np.maximum(-found.duals[rows] / (present_value(case)[year] * hours), 0))
    return Blend(found.objective, investment.decisions(found.values), points, allowed, prices, keeps)


def without_slivers(case: Case, blend: Blend) -> Blend | None:
    """The blend without the tiny builds that a mean of trials leaves. None if it has none."""
    built_mw, built_mwh, closed_mw = blend.decisions
    least_mw, is_free = (
        SLIVER * case.size_mw,
        np.array([each.size_mw is None for each in case.candidates], bool),
    )
    dropped = is_free & (built_mw < least_mw) & (built_mwh < 24 * least_mw)
    if not ((built_mw + built_mwh)[dropped] > 0).any():
        return None
    decisions = built_mw * ~dropped, built_mwh * ~dropped, closed_mw
    points, mwh_of = [], Capacities(case).mwh_of
    for point, year in zip(blend.points, Audit(case, Plan(*decisions, ())).years, strict=True):
        capacity = point.capacity.copy()
        capacity[: len(case.candidates)] = year.candidate_mw
        for store, mwh in zip(case.stores, year.store_mwh, strict=True):
            if store.candidate is not None:
                capacity[mwh_of[store.candidate]] = mwh
        points.append(Point(capacity, np.minimum(point.levels, year.store_mwh)))
    return replace(blend, decisions=decisions, points=points)


def _add_year(
    program: Program, investment: Investment, case: Case, trials: list[Trial]
) -> tuple[Indices, Indices]:
    """A year's weights, which add up to the system's size so as to be in MW, and its budgets' rows."""
    at, size, hours = trials[0].year, case.size_mw, float(case.hours.sum())
    year, weight = case.years[at].year, present_value(case)[at]
    costs = [weight * trial.cost / size for trial in trials]
    weights = program.variables(("weight", year), np.arange(len(trials)), cost=costs)
    program.add(program.constraints(("weights", year), None, size, size), weights, 1.0)
    capacities = investment.capacities
    # More of a unit that must run is not always harmless.
    exact = {place for unit, place in capacities.mw_of.items() if case.generators[unit].floor.any()}
    for place, name in enumerate(capacities.names):
        terms = [(int(investment.capacity[at, place]), -1.0)]
        row = program.constraint((*name, year), terms, 0 if place in exact else -np.inf, 0)
        program.add(row, weights, [trial.point.capacity[place] / size for trial in trials])
    rows = []
    used = np.array([trial.usage.sum(axis=0) for trial in trials]).T
    for budget, usage in zip(budgets(case, at), used, strict=True):
        over = program.variable(("over", *budget.name), cost=weight * hours * ceiling_price(case, budget))
        rows.append(program.constraint(budget.name, [(over, -1.0)], upper=budget.amount / hours))
        program.add(rows[-1], weights, usage / (hours * size))
    return weights, np.array(rows, np.intp)
