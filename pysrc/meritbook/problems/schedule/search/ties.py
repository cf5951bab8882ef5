"""Among plans of the same cost, the one that an operator would run."""

from collections import Counter
from dataclasses import replace

import numpy as np

from meritbook.problems.schedule.model.formulation import Formulation
from meritbook.problems.schedule.model.groups import Group
from meritbook.solver.control import HIGHS, Control
from meritbook.solver.engine import Ending, Engine, Solution
from meritbook.solver.marginal import optimal_face
from meritbook.solver.matrix import Floats, Indices, Mask, Matrix, Rows
from meritbook.solver.restrict import Restriction, restrict

MAX_ROWS_TO_RECOMMIT = 4_000
MAX_NODES = 100


def with_least_waste(
    formulation: Formulation, part: Restriction, linear: Matrix, found: Solution, control: Control
) -> Floats:
    """The whole solution that costs what `found` does, with the least spill, cycling of stores and flow.

    `linear` is the dispatch of `part`, and `found` its optimum.
    """
    assert found.values is not None
    values, terms = part.whole(found.values), formulation.tie_breaks
    weights = np.zeros(len(values))
    weights[formulation.model.columns(variable for variable, _ in terms)] = [weight for _, weight in terms]
    weights = weights[part.columns]
    if found.duals is None or not weights @ abs(found.values) > 0:
        return values
    face, keep = optimal_face(linear, found)
    optima = restrict(
        replace(face, cost=weights), keep | _on_a_square(formulation)[part.columns], found.values
    )
    if optima is None:
        return values
    least = Engine(_by_magnitude(optima.matrix), relaxed=True).solve(control)
    if least.ending is not Ending.SOLVED or least.values is None:
        return values
    return part.whole(optima.whole(least.values))


def _on_a_square(formulation: Formulation) -> Mask:
    """The outputs that could slide along a tangent, at no cost to the model but at a true one."""
    curved = [group for group in formulation.groups if group.unit.quadratic_cost]
    mask = np.zeros(len(formulation.model.variables), bool)
    mask[formulation.model.columns(mw for group in curved for each in group.above_min for mw in each)] = True
    return mask


def _by_magnitude(matrix: Matrix) -> Matrix:
    """Costs on magnitudes: each x that may be negative gains a y >= -x, since |x| = x + 2y."""
    signed = np.flatnonzero((matrix.cost > 0) & (matrix.lower < 0))
    size, added = len(signed), len(matrix.cost) + np.arange(len(signed))
    columns = np.column_stack((signed, added)).ravel()
    return Matrix(
        cost=np.append(matrix.cost, 2 * matrix.cost[signed]),
        offset=0.0,
        lower=np.append(matrix.lower, np.zeros(size)),
        upper=np.append(matrix.upper, -matrix.lower[signed]),
        integer=np.zeros(len(matrix.cost) + size, bool),
        rows=matrix.rows.joined(
            Rows(np.zeros(size), np.full(size, np.inf), 2 * np.arange(size + 1), columns, np.ones(2 * size))
        ),
    )


def with_fewest_switches(
    formulation: Formulation, matrix: Matrix, values: Floats, control: Control
) -> Floats:
    """A solution no dearer, in which units that start and stop for nothing do so as seldom as they can.

    It takes a second search, so it is tried only in a small model, on the units that tie with something.
    """
    if len(matrix.rows) > MAX_ROWS_TO_RECOMMIT or not (groups := _tied_groups(formulation)):
        return values
    events = (event for group in groups for event in group.starts + group.stops if event is not None)
    switches = formulation.model.columns(events)
    if values[switches].sum() < 0.5:
        return values
    keep = matrix.integer.copy()
    keep[np.concatenate([group.columns for group in groups])] = False
    keep[formulation.model.columns(formulation.directions)] = False
    count = np.zeros(len(values))
    count[switches] = 1
    fewest = replace(matrix.with_rows(_no_dearer(matrix, values)), cost=count, offset=0.0)
    part = restrict(fewest, keep | _on_a_square(formulation), np.where(keep, np.rint(values), values))
    if part is None:
        return values
    engine = Engine(part.matrix, options={"mip_max_nodes": MAX_NODES, "mip_feasibility_tolerance": 1e-8})
    found = engine.solve(replace(control, gap=0.0, solver=HIGHS), values[part.columns])
    if found.values is None or found.objective > values[switches].sum() - 0.5:
        return values
    return part.whole(found.values)


def _tied_groups(formulation: Formulation) -> list[Group]:
    """Those that switch for nothing, and that idle for nothing or cost the same as something else."""
    case, groups = formulation.case, formulation.groups
    costs = [round(case.cost_at_max(group.unit), 9) for group in groups]
    times = Counter([*costs, 0.0])
    return [
        group
        for group, cost in zip(groups, costs, strict=True)
        if group.unit.switches_free
        and not group.always_ready
        and (times[cost] > 1 or group.unit.curve[0] == (0, 0))
    ]


def _no_dearer(matrix: Matrix, values: Floats) -> Rows:
    columns: Indices = np.flatnonzero(matrix.cost)
    cost = float(matrix.cost @ values)
    upper = np.array([cost + 1e-10 * abs(cost)])
    return Rows(np.array([-np.inf]), upper, np.array([0, len(columns)]), columns, matrix.cost[columns])
