"""The model as a file, and in another solver."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import meritbook
from meritbook import problems
from meritbook.app.templates import EXAMPLES
from meritbook.solver.control import Control
from meritbook.tables.reader import read_inputs
from tests.problems.schedule.fleets import book_of_rows, outcome_or_none, random_system
from tests.solver.test_lp_problem import solved_alone

GHANA = EXAMPLES / "schedule" / "ghana"


def statement_of(tables, given_settings):
    problem = problems.load("schedule")
    case = problem.prepare(read_inputs(book_of_rows(**tables), problem.schema, given_settings))
    return problem.formulate(case, Control())


def test_highs_alone_finds_ghana_s_optimum_in_the_file(tmp_path):
    meritbook.schedule(GHANA, write_lp=tmp_path / "ghana.lp")
    objective, columns, rows = solved_alone(tmp_path / "ghana.lp")
    assert objective == pytest.approx(4_747_445.49, abs=0.01)
    assert {"balance_7", "min_up_H1_7", "on_H1_7"} <= {*rows, *columns}


@given(st.randoms(use_true_random=True), st.sampled_from([(2, 1), (3, 3, 3, 3, 3)]))
def test_every_variable_and_rule_has_a_name(random, counts):
    model = statement_of(*random_system(random, counts, 3)).model
    assert all(model.variable_names) and all(model.constraint_names)


@pytest.mark.parametrize(
    ("unit", "given_settings", "said"),
    [
        ({"Cost quadratic (per MW2h)": 0.1}, {}, "lower bound"),
        ({"Cost quadratic (per MW2h)": -0.01}, {}, "lower bound"),
        ({"Max (MW)": 1e9}, {}, "cut down to 5,000 MW"),
        ({}, {"window": 1}, "in windows"),
        ({}, {"method": "hybrid"}, "hybrid method"),
    ],
)
def test_the_file_says_how_it_differs_from_what_is_solved(unit, given_settings, said):
    plain, load = {"Unit": "A", "Max (MW)": 100, "Cost linear (per MWh)": 10}, [{"Load (MW)": 50}] * 2
    assert said in statement_of({"Units": [plain | unit], "Load": load}, given_settings).description
    assert said not in statement_of({"Units": [plain], "Load": load}, {}).description


def test_cbc_finds_ghana_s_optimum_and_its_prices():
    by_cbc, by_highs = (meritbook.schedule(GHANA, gap=0, solver=name) for name in ("cbc", "highs"))
    assert (by_cbc.status, by_cbc.objective) == ("optimal", pytest.approx(4_747_445.49, abs=0.01))
    assert by_cbc.summary["mean_price"] == pytest.approx(by_highs.summary["mean_price"])


@settings(max_examples=5)
@given(st.randoms(use_true_random=True))
def test_cbc_agrees_with_highs(random):
    tables, given_settings = random_system(random, (2, 1), 4)
    by_cbc, by_highs = (
        outcome_or_none(tables, given_settings | {"solver": name}) for name in ("cbc", "highs")
    )
    assert (by_cbc and by_cbc.proof.objective) == (
        by_highs and pytest.approx(by_highs.proof.objective, abs=0.01)
    )
