"""The model in other hands: written to a file, or solved by CBC."""

import pytest

from meritbook.problems.size.case import Case, Option, Year
from meritbook.problems.size.model import formulate
from meritbook.problems.size.solve import solve
from meritbook.solver.control import Control
from meritbook.solver.lp_problem import model_file
from meritbook.solver.other_solvers import find_solver
from tests.solver.test_lp_problem import solved_alone

OPTIONS = (Option("Base", 14, 900, 1, 5, 0, 10, None), Option("Peak", 5, 100, 90, 5, 0, 10, None))
CASE = Case(OPTIONS, (Year(1, 14, 24), Year(0.5, 14, 24)), 10, True)
# One Base and two Peak: investment, then a year and a half of fuel, O&M and 14 MW unserved.
COST = 1100 + 1.5 * (14 + 15 + 140)


def test_a_solver_alone_finds_the_same_optimum_in_the_file(tmp_path):
    statement = formulate(CASE, Control())
    assert all(statement.model.variable_names) and all(statement.model.constraint_names)
    (tmp_path / "size.lp").write_bytes(model_file(statement, ".lp"))
    optimum, columns, rows = solved_alone(tmp_path / "size.lp")
    assert optimum == pytest.approx(COST)
    assert "units_Base" in columns and "largest_out_2" in rows


def test_cbc_finds_a_mixed_array():
    outcome = solve(CASE, Control(solver=find_solver("cbc")))
    assert (outcome.proof.status, outcome.proof.objective) == ("optimal", pytest.approx(COST))
