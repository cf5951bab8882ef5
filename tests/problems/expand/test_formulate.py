"""The written model, taken to its optimum by HiGHS alone."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook import problems
from meritbook.problems.expand.search import whole
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.lp_problem import model_file
from tests.problems.expand.cases import PLAN, case_of
from tests.problems.expand.oracle import Trial, only
from tests.solver.test_lp_problem import solved_alone


def statement_of(case):
    statement = problems.load("expand").formulate(case, Control(gap=0))
    model = statement.model
    assert all(model.variable_names) and len(set(model.variable_names)) == len(model.variables)
    assert all(model.constraint_names) and len(set(model.constraint_names)) == len(model.constraints)
    return statement


def trial_statement(trial, **more):
    chosen, tables = trial.inputs(**more)
    return statement_of(case_of(chosen, **tables))


def optimum(statement):
    return Engine(statement.model.compile()).solve(Control(gap=0)).objective


@pytest.mark.parametrize(
    ("mode", "route"),
    [(mode, "enumeration") for mode in ("none", "station", "system")]
    + [("system", "candidates"), ("system", "decomposition")],
)
@settings(max_examples=settings().max_examples // 12)
@given(seed=st.integers(0, 10**6), edgy=st.booleans(), scale=st.sampled_from([1, 1e-3]))
def test_the_model_has_the_optimum_of_brute_force(mode, route, seed, edgy, scale):
    trial = Trial(seed, mode).at_the_edges(seed) if edgy else Trial(seed, mode)
    with only(route):
        statement = trial_statement(trial.scaled(scale, scale))
    best = trial.best_cost() * scale
    if "lower bound" in statement.description and best == math.inf:
        return
    assert optimum(statement) == pytest.approx(best, rel=1e-6, abs=1e-4)


@pytest.mark.parametrize("mode", ["none", "station", "system"])
def test_a_given_plan_is_written_with_its_investment_fixed(mode):
    trial = Trial(4, mode)
    trial.limit = trial.margin = None
    plan = [(2, "S0", 120, "install")]
    statement = trial_statement(trial, Plan=plan)
    assert optimum(statement) == pytest.approx(trial.solve(Plan=plan).proof.objective)
    assert optimum(statement) > trial.best_cost() and "given Plan" in statement.description


def test_a_given_plan_that_breaks_the_lole_limit_has_no_solution():
    case = case_of(
        {"reliability": "system", "unmet penalty": 1, "lole limit": 800}, Plan=PLAN + "2,S,100,extend"
    )
    assert Engine(statement_of(case).model.compile()).solve(Control()).ending is Ending.INFEASIBLE


def test_a_generous_max_new_units_is_narrowed_and_too_large_a_model_is_relaxed(monkeypatch):
    trial = Trial(4, "station")
    trial.stations[0] = (10**9, *trial.stations[0][1:])
    best, narrowed = trial.solve().proof.objective, trial_statement(trial)
    assert optimum(narrowed) == pytest.approx(best) and "already found" in narrowed.description
    monkeypatch.setattr(whole, "MAX_COMMITMENTS", 0)
    relaxed = trial_statement(trial)
    assert optimum(relaxed) < best and "lower bound" in relaxed.description


def test_the_file_names_stations_years_and_seasons(tmp_path):
    path = tmp_path / "plan.lp"
    path.write_bytes(model_file(statement_of(case_of()), ".lp"))
    _, columns, rows = solved_alone(path)
    assert {"install_S_100MW_2", "extend_S_100MW_existing_1_2", "output_S_1_All"} <= set(columns)
    assert {"balance_2_All", "max_new_units_S", "one_design_S_1", "min_load_S_1_All"} <= set(rows)
