"""How much cheaper a candidate that is not built would have to be.

A little of it is forced into the plan, and the rest is planned again. What that adds to the cost, as a share
of the annuities paid for it, is the share by which its build cost must fall. Reduced costs would not do: with
no capacity, the duals of its limits can be anything.
"""

import numpy as np

from meritbook.problems.mix.case import Case, Plan
from meritbook.problems.mix.model.investment import Investment
from meritbook.problems.mix.search.scaling import ScaledEngine
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending
from meritbook.solver.matrix import Floats, Indices, Rows

TRIAL_SHARE = 1e-3  # of the system's size: what is forced in where there is no Size
NOT_BUILT = 1e-7  # of the system's size


def break_even(
    case: Case, plan: Plan, investment: Investment, engine: ScaledEngine, control: Control
) -> dict[int, float]:
    """`engine` holds a relaxed model, with whole units fixed. Those that time does not allow are left out."""
    base = engine.solve(control)
    if base.values is None:
        return {}
    shares, upper = {}, engine.matrix.upper
    for at in np.flatnonzero(plan.built_mw.sum(axis=0) <= NOT_BUILT * case.size_mw).tolist():
        builds = investment.build[:, at][upper[investment.build[:, at]] > 0]
        columns = np.concatenate(
            (builds, investment.build_mwh[:, at] if case.candidates[at].is_store else builds[:0])
        )
        annuities = np.array([investment.annuities[column] for column in columns.tolist()])
        if not len(builds) or not annuities.any():
            continue
        if case.candidates[at].size_mw:
            trials = [_with_one_unit(engine, column, control) for column in builds.tolist()]
        else:
            mw = min(TRIAL_SHARE * case.size_mw, upper[builds].min(), case.candidates[at].max_new_mw)
            trials = [_with_spending(engine, columns, annuities / annuities.max(), mw / 2, control)]
        found = [
            (engine.objective(values) - base.objective) / paid
            for values in trials
            if values is not None and (paid := annuities @ values[columns]) > 0
        ]
        if found and not control.stopped:
            shares[at] = max(0.0, round(float(min(found)), 4))
    return shares


def _with_one_unit(engine: ScaledEngine, column: int, control: Control) -> Floats | None:
    engine.set_bounds(np.array([column]), 1, 1)
    found = engine.solve(control)
    engine.set_bounds(np.array([column]), 0, 0)
    return found.values if found.ending is Ending.SOLVED else None


def _with_spending(
    engine: ScaledEngine, columns: Indices, weights: Floats, least: float, control: Control
) -> Floats | None:
    row = engine.add_rows(
        Rows(np.array([least]), np.array([np.inf]), np.array([0, len(columns)]), columns, weights)
    )
    found = engine.solve(control)
    engine.set_row_bounds(row, -np.inf, np.inf)
    return found.values if found.ending is Ending.SOLVED else None
