"""A model written in PuLP's variables and constraints, and its translation to arrays.

PuLP's own HiGHS interface is passed over: it adds rows one call at a time, drops the objective's
constant from the gap, and can say "Optimal" after a time limit. `lp_problem.py` makes the whole
`LpProblem`, with its names, when a file or another solver needs one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
import pulp

from meritbook.solver.matrix import Floats, Indices, Matrix, Rows

# PuLP ships no complete type annotations.
Variable: TypeAlias = Any
Expression: TypeAlias = Any  # a PuLP expression, a variable or a number
Constraint: TypeAlias = Any
Terms: TypeAlias = Iterable[tuple[Variable, float]]
# Such as ("min_up", "H1", 7). The parts are joined only if the model is written out.
Name: TypeAlias = tuple[str | int, ...]


def weighted(terms: Terms, constant: float = 0.0) -> Expression:
    """The sum of coefficient x variable. Several times faster than PuLP's operators."""
    pairs = [term for term in terms if term[1]]
    total = pulp.LpAffineExpression(pairs, constant)
    if len(total) < len(pairs):  # a variable stands twice, and PuLP kept only its last term
        total = pulp.LpAffineExpression(constant=constant)
        for variable, coefficient in pairs:
            total.addterm(variable, coefficient)
    return total


class Model:
    """Always a minimisation: negate a profit."""

    def __init__(self) -> None:
        self._problem = pulp.LpProblem("meritbook", pulp.LpMinimize)
        self._column_by_id: dict[int, int] = {}
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.variable_names: list[Name] = []
        self.constraint_names: list[Name] = []
        self.objective: Expression = pulp.LpAffineExpression()

    def variable(
        self, low: float | None = 0, high: float | None = None, integer: bool = False, *, name: Name = ()
    ) -> Variable:
        """Add a variable. None is no bound."""
        # Named by index, because PuLP would make `G-1` and `G_1` one name.
        index = len(self.variables)
        variable = self._problem.add_variable(
            f"x{index}", low, high, pulp.LpInteger if integer else pulp.LpContinuous
        )
        self._column_by_id[id(variable)] = index
        self.variables.append(variable)
        self.variable_names.append(name)
        return variable

    def binary(self, *, name: Name = ()) -> Variable:
        """Add a variable that is 0 or 1."""
        return self.variable(0, 1, integer=True, name=name)

    def require(self, constraint: Constraint, *, name: Name = ()) -> int:
        """Add a constraint, and return its row."""
        if not isinstance(constraint, pulp.LpConstraint):
            raise TypeError("A constraint needs a PuLP expression on one side, even an empty one.")
        self.constraints.append(constraint)
        self.constraint_names.append(name)
        return len(self.constraints) - 1

    def at_most(self, terms: Terms, limit: float = 0.0, *, name: Name = ()) -> int:
        """Require sum of terms <= limit, and return the row."""
        return self.require(pulp.LpConstraint(weighted(terms), pulp.LpConstraintLE, rhs=limit), name=name)

    def at_least(self, terms: Terms, limit: float = 0.0, *, name: Name = ()) -> int:
        """Require sum of terms >= limit, and return the row."""
        return self.require(pulp.LpConstraint(weighted(terms), pulp.LpConstraintGE, rhs=limit), name=name)

    def equal(self, terms: Terms, limit: float = 0.0, *, name: Name = ()) -> int:
        """Require sum of terms = limit, and return the row."""
        return self.require(pulp.LpConstraint(weighted(terms), pulp.LpConstraintEQ, rhs=limit), name=name)

    def add_cost(self, cost: Expression) -> None:
        """Add to the objective."""
        self.objective.addInPlace(cost)

    def columns(self, variables: Iterable[Variable]) -> Indices:
        """Where these variables stand in a solution's values."""
        return np.fromiter(map(self._column_by_id.__getitem__, map(id, variables)), np.intp)

    def value(self, expression: Expression, values: Floats) -> float:
        """An expression's value in a solution."""
        linear = pulp.LpAffineExpression(expression)
        return float(linear.constant + values[self.columns(linear)] @ np.fromiter(linear.values(), float))

    def rows(self, constraints: Sequence[Constraint]) -> Rows:
        """Constraints on this model's variables as arrays, such as cuts for a running `Engine`."""
        sides = [constraint.expr for constraint in constraints]
        limit = -np.array([constraint.constant for constraint in constraints], float)
        sense = np.array([constraint.sense for constraint in constraints])
        return Rows(
            lower=np.where(sense == pulp.LpConstraintLE, -np.inf, limit),
            upper=np.where(sense == pulp.LpConstraintGE, np.inf, limit),
            start=np.cumsum([0, *map(len, sides)]),
            column=self.columns(chain.from_iterable(sides)),
            value=np.fromiter(chain.from_iterable(side.values() for side in sides), float),
        )

    def compile(self) -> Matrix:
        """The model as arrays, for an `Engine`."""
        cost = np.zeros(len(self.variables))
        cost[self.columns(self.objective)] = list(self.objective.values())
        return Matrix(
            cost=cost,
            offset=float(self.objective.constant),
            lower=np.array([-np.inf if v.lowBound is None else v.lowBound for v in self.variables], float),
            upper=np.array([np.inf if v.upBound is None else v.upBound for v in self.variables], float),
            integer=np.array([v.cat == pulp.LpInteger for v in self.variables], bool),
            rows=self.rows(self.constraints),
        )


@dataclass(frozen=True)
class Statement:
    """A problem's model as it is handed to the analyst, to be read or solved elsewhere."""

    model: Model
    description: str  # plain sentences: which model this is, and what its optimum means
    maximise: bool = False  # the model minimises the negative of the analyst's objective
