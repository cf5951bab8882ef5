import re

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meritbook.solver.lp_problem import lp_problem, model_file
from meritbook.solver.model import Model, Statement, weighted
from meritbook.solver.names import Namer

AWKWARD = ["G-1", "G_1", "g 1", "水力", "火力", "Ñandú", "x" * 300, "x" * 301, "a\nEnd\n", "*\\ 1", "e1"]


def solved_alone(path):
    """The optimum, and the names of the columns and rows, as HiGHS finds them in a file."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-6)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value, highs.getLp().col_names_, highs.getLp().row_names_


def awkward_model():
    """Each unit must give at least its number, at 2 each, and there is a constant of 100."""
    model = Model()
    for number, unit in enumerate(AWKWARD, 1):
        output = model.variable(None, None, integer=True, name=("output", unit, 1))
        model.at_least([(output, 1)], number - 0.5, name=("floor", unit, 1))
        model.add_cost(2 * output)
    model.variable(0, 5, name=("end",))
    model.at_most([], 1, name=("empty",))
    model.add_cost(weighted([], 100))
    return model


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("maximise", [False, True])
def test_a_file_has_the_model_s_optimum_whatever_the_units_are_called(suffix, maximise, tmp_path):
    path = tmp_path / f"model{suffix}"
    path.write_bytes(model_file(Statement(awkward_model(), "The whole model.", maximise), suffix))
    objective, columns, rows = solved_alone(path)
    assert objective == (-1 if maximise else 1) * (100 + 11 * 12)
    assert len(set(columns)) == len(AWKWARD) + 2
    assert {"floor_G_1_1", "floor_G_1_n2_1", "floor_Nandu_1"} <= set(rows)
    text = path.read_text(encoding="utf-8")
    assert "The whole model." in text.splitlines()[0] and "item stands for '水力'" in text


def test_the_pulp_problem_holds_every_constraint_by_name():
    model = awkward_model()
    problem, variables = lp_problem(model.compile(), model.variable_names, model.constraint_names)
    assert problem.numConstraints() == len(AWKWARD) + 1
    assert variables[0].name == "output_G_1_1"
    assert str(problem.get_constraint_by_name("floor_G_1_1")) == "output_G_1_1 >= 0.5"


@given(st.lists(st.tuples(st.sampled_from(["on", "e", "inflow"]), st.text(), st.text("a_1", max_size=4))))
def test_names_are_unique_and_legal(names):
    spelt = Namer().names(names, "x")
    assert len({name.lower() for name in spelt}) == len(names)
    assert all(re.fullmatch(r"(?!inf|e$)[A-Za-z][A-Za-z0-9_]{0,99}", name) for name in spelt)
