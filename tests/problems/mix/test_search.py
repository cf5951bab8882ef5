"""Benders against the whole model, and both against a change of units."""

import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.mix.search import optimise
from meritbook.problems.mix.search.benders import Benders
from meritbook.problems.mix.search.whole import solve_whole
from meritbook.problems.mix.verify import Audit
from meritbook.solver.control import Control
from tests.problems.mix.systems import CANDIDATE, case_of, random_system, solved
from tests.support import column

FEW = settings(max_examples=max(2, settings().max_examples // 20))


@pytest.fixture
def always_benders(monkeypatch):
    for name in ("MAX_PERIODS_WHOLE", "MAX_PERIODS_EXACT", "MAX_PERIODS_FALLBACK"):
        monkeypatch.setattr(optimise, name, 0)


@FEW
@given(st.integers(0, 10_000))
def test_benders_brackets_the_optimum_of_the_whole_model(seed):
    case = case_of(**random_system(seed))
    best = Audit(case, solve_whole(case, (), Control(gap=0)).plan).cost
    found = Benders(case).solve((), Control(gap=0.005))
    audit = Audit(case, found.plan)
    assert list(audit.breaches()) == []
    assert 0.995 * audit.cost <= found.bound <= best * (1 + 1e-7) <= audit.cost * (1 + 2e-7)


@FEW
@given(st.integers(0, 10_000), st.sampled_from([1e-3, 1e3]), st.sampled_from([1e-3, 1e3]))
def test_the_plan_is_the_same_in_any_units(seed, mw, money):
    plain = solved(**random_system(seed, 12))
    scaled = solved({"unserved cost": 1000 * money}, **random_system(seed, 12, mw, money))
    assert scaled.proof.status == "optimal"
    assert scaled.proof.objective == pytest.approx(plain.proof.objective * mw * money, rel=1e-6)


def test_benders_meets_a_lole_limit(always_benders):
    outcome = solved({"gap": 0.01, "lole limit": 5}, **random_system(3, 12))
    assert outcome.proof.status == "feasible"
    assert max(column(outcome, "years", "lole_h")) <= 5


def test_benders_explains_a_surplus_that_nothing_can_take(always_benders):
    with pytest.raises(Infeasible, match="surplus"):
        solved(
            Units="Unit,Min (MW),Max (MW),Variable cost (per MWh),Must run\nOld,80,200,30,yes",
            Candidates=f"{CANDIDATE}\nNew,1000000,20",
            Load="Duration (h),Load (MW)\n24,100\n24,50\n24,100",
        )


def test_a_cancelled_search_hands_back_a_verified_plan(monkeypatch):
    case, control = case_of(**random_system(1)), Control(gap=0)
    benders = Benders(case)
    try_out = benders.try_out

    def cancelling(*arguments):
        if len(benders.trials) >= 8:
            control.watch.cancel()
        return try_out(*arguments)

    monkeypatch.setattr(benders, "try_out", cancelling)
    found = benders.solve((), control)
    audit = Audit(case, found.plan)
    assert list(audit.breaches()) == []
    assert found.bound < audit.cost


def test_with_no_time_there_is_no_plan(always_benders):
    with pytest.raises(NoPlan, match="time limit"):
        optimise.optimise(case_of(**random_system(1, 12)), Control(deadline=time.monotonic()))
