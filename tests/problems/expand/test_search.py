from unittest.mock import patch

import pytest

import meritbook
from meritbook import problems
from meritbook.errors import NoPlan
from meritbook.problems.expand.model import designs
from meritbook.problems.expand.search import enumeration, system
from meritbook.solver import other_solvers
from meritbook.solver.control import Control
from meritbook.solver.other_solvers import installed_solvers
from tests.problems.expand.cases import DEMAND, EXAMPLE, TABLES, case_of, expand, with_room
from tests.problems.expand.oracle import Trial, only
from tests.support import column, run_tables


def test_a_cancel_before_any_plan_says_so():
    control = Control()
    control.watch.cancel()
    with pytest.raises(NoPlan, match="cancelled"):
        problems.load("expand").solve(case_of(), control)


@pytest.mark.slow
def test_a_generous_max_new_units_is_still_proven():
    proof = run_tables("expand", {"compare": "no"}, **with_room("1e9")).outcome.proof
    assert (proof.status, proof.objective) == ("optimal", pytest.approx(1400426682, rel=1e-4))


@pytest.mark.slow
def test_a_lole_limit_is_proven_with_room_for_many_units():
    settings = {"compare": "no", "reliability": "system", "lole limit": 24, "gap": 0}
    outcome = run_tables("expand", settings, **with_room("1e9")).outcome
    assert outcome.proof.status == "optimal" and outcome.proof.objective < 1504824313
    assert max(column(outcome, "years", "lole_h")) <= 24


def test_the_fullest_fleet_is_a_plan_when_no_model_finds_one(monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_FLEET_YEARS", 0)
    monkeypatch.setattr(system, "_plans_by_firm_capacity", lambda search: None)
    monkeypatch.setattr(system, "cut_until_proven", lambda search, master: None)
    result = meritbook.expand(EXAMPLE, gap=0, compare=False, reliability="system", lole_limit=24)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1504824313, abs=200))


def test_fleets_that_are_costed_only_as_needed_give_the_same_optimum(monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_FLEET_YEARS", 0)
    proof = meritbook.expand(EXAMPLE, gap=0, compare=False)
    assert (proof.status, proof.objective) == ("optimal", pytest.approx(1411854865, abs=200))


def test_too_many_designs_give_a_plan_without_a_false_proof(monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_FLEET_YEARS", 0)
    monkeypatch.setattr(designs, "MAX_DESIGNS", 8)
    stations = TABLES["Stations"].replace("Gas,1,0.9,10,0.5,1", "Gas,50,0.5,10,0.5,9")
    outcome = expand({"unmet penalty": 10**4}, Stations=stations)
    monkeypatch.undo()
    best = expand({"unmet penalty": 10**4}, Stations=stations).proof
    assert (outcome.proof.status, best.status) == ("feasible", "optimal")
    assert outcome.proof.bound < best.objective < outcome.proof.objective
    assert "too large to prove" in outcome.messages[0]


def test_free_units_are_not_built_by_the_thousand():
    stations = "Station,Technology,Max new units,Fuel cost (per MWh)\nS,Gas,9999,10"
    outcome = expand({"reliability": "none"}, Stations=stations, Sizes="Technology,Size (MW)\nGas,100")
    assert outcome.proof.objective == pytest.approx(2 * 8760 * 1000)
    assert len(outcome.tables["plan"]) <= 3


def test_max_new_units_of_1e9_is_no_limit():
    settings = {"compare": "no", "reliability": "none", "reserve margin": 0.15, "gap": 0}
    unlimited, ample = (run_tables("expand", settings, **with_room(n)).outcome.proof for n in ("1e9", 20))
    assert (unlimited.status, unlimited.objective) == ("optimal", pytest.approx(ample.objective))


def test_a_margin_just_above_whole_units_takes_one_more():
    stations = TABLES["Stations"].replace("Gas,1,0.9,10,0.5,1", "Gas,9,0.9,10,0.5,9")
    settings = {"reliability": "none", "reserve margin": 0.66666667}
    outcome = expand(settings, Stations=stations, Demand=DEMAND + "1,All,8760,R,300")
    assert column(outcome, "years", "capacity_mw") == [600]


@pytest.mark.skipif("cbc" not in installed_solvers(), reason="PuLP finds no CBC")
@pytest.mark.parametrize(
    ("mode", "route"),
    [
        ("none", "enumeration"),
        ("station", "enumeration"),
        ("station", "decomposition"),
        ("system", "enumeration"),
        ("system", "decomposition"),
    ],
)
def test_cbc_finds_the_optimum(mode, route):
    trial = Trial(4, mode)
    with only(route), patch.object(other_solvers, "ask_solver", wraps=other_solvers.ask_solver) as asked:
        proof = trial.solve({"solver": "cbc"}).proof
    assert asked.called
    assert (proof.status, proof.objective) == ("optimal", pytest.approx(trial.best_cost(), rel=2e-7))
