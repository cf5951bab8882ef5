"""What easing each limit by one unit of its measure would gain, with the outages where they are."""

import numpy as np

from meritbook.problems.maintain.model.build import Formulation
from meritbook.problems.maintain.model.limits import LimitRow
from meritbook.problems.maintain.search.incumbent import Costed
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats

STEP = 1e-4  # in a row's own terms: MW for a period, in a case of ordinary size


def shadow_prices(formulation: Formulation, costed: Costed, control: Control) -> list[Floats]:
    """By limit and span, never below zero. NaN where only moving an outage could gain anything."""
    prices = []
    for limit, rows, use in zip(
        formulation.case.limits, formulation.limit_rows, costed.audit.uses, strict=True
    ):
        if limit.measure.on_energy:
            gains = _gains(formulation, costed, rows, control)
            prices.append(np.bincount([each.span for each in rows], gains, len(limit.spans)).astype(float))
        else:
            prices.append(np.where(use.slack < 0, limit.penalty or 0.0, np.nan))
    return prices


def _gains(formulation: Formulation, costed: Costed, rows: list[LimitRow], control: Control) -> Floats:
    """At a corner a dual may be the worth of the last unit and not the next, so ease the limit first."""
    at, sides = np.array([each.row for each in rows], np.intp), np.array([each.side for each in rows])
    engine, duals = costed.dispatch.engine, costed.dispatch.duals
    if duals[at].any():
        lower, upper = formulation.matrix.rows.lower[at], formulation.matrix.rows.upper[at]
        engine.set_row_bounds(at, lower - STEP, upper + STEP)
        eased = engine.solve(control).duals
        engine.set_row_bounds(at, lower, upper)
        duals = duals if eased is None else eased
    measures = np.array([each.measure for each in rows])
    gains: Floats = np.maximum(-sides * duals[at], 0.0) * formulation.scale / measures
    return gains
