"""A given Commitment, the heuristics and the all-day sets, beside the optimum."""

import pytest

from tests.problems.schedule.small import PLAIN, solve
from tests.support import column


def test_a_partly_fixed_commitment_is_shown_beside_the_optimum():
    units = f"{PLAIN},Count\nCheap,0,100,10,1\nDear,20,50,50,3"
    outcome = solve(units, [80, 80], Commitment="Period,Dear\n1,2\n2,")
    assert column(outcome, "dispatch", "on", unit="Dear") == [2, 0]
    assert (outcome.summary["optimum"], outcome.summary["saving"]) == pytest.approx((1600, 1600))


def test_the_hybrid_sees_start_costs_and_the_priority_list_does_not():
    units = f"{PLAIN},Start cost\nBase,0,100,10,\nMid,10,100,20,5000"
    costs = {m: solve(units, [150, 50, 150], {"method": m}).proof for m in ("priority list", "hybrid")}
    assert (costs["hybrid"].objective, costs["hybrid"].status) == (pytest.approx(4600), "optimal")
    assert (costs["priority list"].objective, costs["priority list"].status) == (
        pytest.approx(9500),
        "feasible",
    )


def test_all_day_sets_count_the_machines_of_a_group():
    outcome = solve(f"{PLAIN},Count\nA,10,60,10,2\nB,10,60,20,1", [100], {"all-day sets": "yes"})
    assert outcome.tables["sets"] == [
        {"off": "B", "cost": 1000},
        {"off": "", "cost": 1100},
        {"off": "A (1 of 2)", "cost": 1400},
    ]
