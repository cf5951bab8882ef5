"""What the search is told of the model's shape. Hints change its speed, never its answer's truth."""

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.model.formulation import Formulation
from meritbook.solver.matrix import Floats, Matrix
from meritbook.solver.neighbourhoods import Shape
from meritbook.solver.search import Hints


def hints_for(formulation: Formulation, matrix: Matrix) -> Hints:
    """Each group as a block, its commitment as the choices, and the merit order as first prices."""
    model, groups = formulation.model, formulation.groups
    block, period = np.full(len(matrix.cost), -1), np.full(len(matrix.cost), -1)
    for index, group in enumerate(groups):
        block[group.columns] = index
        outputs = model.columns(segment for segments in group.above_min for segment in segments)
        period[outputs] = np.repeat(
            np.arange(len(group.above_min)), [len(segments) for segments in group.above_min]
        )
    choices = np.array([model.columns(group.on) for group in groups], int).reshape(
        -1, formulation.case.periods
    )
    shape = Shape(block, period, choices, np.array([group.unit.curve[-1][0] for group in groups]))
    prices = np.zeros(len(matrix.rows))
    prices[formulation.balance_rows] = (
        _merit_order_prices(formulation.case) * formulation.case.horizon.duration_h
    )
    return Hints(shape, np.array(formulation.implied_rows, int), prices)


def _merit_order_prices(case: Case) -> Floats:
    units = [case.units[index] for index in case.merit_order]
    if case.is_merchant or not units:
        return case.markets[0].price
    stacked_mw = np.cumsum([unit.count * unit.available_mw for unit in units], axis=0)
    last = (stacked_mw < case.load_mw.sum(axis=0) + case.reserve_mw / 2).sum(axis=0)
    prices: Floats = np.array([case.cost_at_max(unit) for unit in units])[np.minimum(last, len(units) - 1)]
    return prices
