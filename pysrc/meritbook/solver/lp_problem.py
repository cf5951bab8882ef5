"""A model as a whole PuLP problem, with all its constraints and names, and as an LP or MPS file."""

import math
import tempfile
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pulp

from meritbook.solver.matrix import Matrix
from meritbook.solver.model import Name, Statement, Variable
from meritbook.solver.names import Namer

COMMENT_MARKS = {".lp": "\\", ".mps": "*"}


def lp_problem(
    matrix: Matrix,
    variable_names: Sequence[Name] = (),
    constraint_names: Sequence[Name] = (),
    maximise: bool = False,
    namer: Namer | None = None,
) -> tuple[Any, list[Variable]]:
    """The `pulp.LpProblem`, and its variables in the matrix's order."""
    namer, rows, sign = namer or Namer(), matrix.rows, -1.0 if maximise else 1.0
    problem = pulp.LpProblem("meritbook", pulp.LpMaximize if maximise else pulp.LpMinimize)
    # PuLP leaves an objective's constant out of files and gaps, so a variable fixed at 1 carries it.
    one = problem.add_variable(namer.name(("constant",)), 1, 1)
    objective_name = namer.name(("objective",))
    variables = [
        problem.add_variable(
            name, _finite(low), _finite(high), pulp.LpInteger if whole else pulp.LpContinuous
        )
        for name, low, high, whole in zip(
            namer.names(variable_names or [()] * len(matrix.cost), "x"),
            matrix.lower.tolist(),
            matrix.upper.tolist(),
            matrix.integer.tolist(),
            strict=True,
        )
    ]
    used = set(rows.column.tolist())
    costs = [(variables[at], sign * c) for at, c in enumerate(matrix.cost.tolist()) if c or at not in used]
    problem += pulp.LpAffineExpression([*costs, (one, sign * matrix.offset)]), objective_name
    start, column, value = rows.start.tolist(), rows.column.tolist(), rows.value.tolist()
    names = namer.names(constraint_names or [()] * len(rows), "row")
    for row, (name, low, high) in enumerate(
        zip(names, rows.lower.tolist(), rows.upper.tolist(), strict=True)
    ):
        terms = [(variables[column[at]], value[at]) for at in range(start[row], start[row + 1])]
        for index, (sense, limit) in enumerate(_sides(low, high)):
            side = pulp.LpAffineExpression(terms or [(one, 0)])
            problem.addConstraint(
                pulp.LpConstraint(side, sense, rhs=limit), namer.name((name,)) if index else name
            )
    return problem, variables


def model_file(statement: Statement, suffix: str) -> bytes:
    """The content of an `.lp` or `.mps` file, which opens with comments that say which model it is."""
    model, namer = statement.model, Namer()
    problem, _ = lp_problem(
        model.compile(), model.variable_names, model.constraint_names, statement.maximise, namer
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model")
        if suffix == ".lp":
            problem.writeLP(path)
        else:
            problem.writeMPS(path, with_objsense=statement.maximise)
        content = path.read_bytes()
    lines = textwrap.wrap(statement.description, 100)
    if statement.maximise and suffix == ".mps":
        lines.append("Maximise the objective. Some solvers, such as CBC, must be told so.")
    lines.append("The variable named constant is fixed at 1, and carries the objective's constant part.")
    # On one line and short: a user's text must not end the comment, or overflow a reader's buffer.
    lines += [f"{new} stands for {old[:40]!r}" for new, old in namer.respelt.items()]
    return "".join(f"{COMMENT_MARKS[suffix]} {line}\n" for line in lines).encode() + content


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


def _sides(low: float, high: float) -> list[tuple[int, float]]:
    if low == high:
        return [(pulp.LpConstraintEQ, low)]
    sides = (pulp.LpConstraintGE, low), (pulp.LpConstraintLE, high)
    return [(sense, limit) for sense, limit in sides if math.isfinite(limit)]
