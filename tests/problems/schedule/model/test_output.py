"""Output, its limits and its cost."""

import pytest

from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column


def test_quadratic_units_run_at_equal_marginal_cost():
    units = "Unit,Max (MW),Cost linear (per MWh),Cost quadratic (per MW2h)\nA,200,10,0.1\nB,200,16,0.05"
    outcome = solve(units, [150])
    assert outcome.proof.status == "optimal"
    assert outcome.proof.objective == pytest.approx(700 + 490 + 1280 + 320, rel=1e-7)
    assert outputs(outcome, "A") == pytest.approx([70], abs=0.02)
    assert column(outcome, "prices", "price") == pytest.approx([24], abs=0.01)


def test_a_quadratic_group_chooses_how_many_to_run():
    units = "Unit,Count,Max (MW),Cost constant (per h),Cost quadratic (per MW2h)\nA,5,100,160,0.1"
    outcome = solve(units, [40, 120])
    assert column(outcome, "dispatch", "on") == [1, 3]
    assert outcome.proof.objective == pytest.approx(4 * 320)


def test_a_concave_curve_is_not_smoothed_and_loads_one_machine_fully():
    curves = "Unit,Output (MW),Cost (per h)\nOdd,0,0\nOdd,50,1500\nOdd,100,2000"
    assert solve("Unit,Count,Max (MW)\nOdd,2,100", [120], Curves=curves).proof.objective == pytest.approx(
        2600
    )


def test_availability_below_min_stops_even_a_must_run_unit_and_says_so():
    units = f"{PLAIN},Must run\nBase,50,100,90,yes\nPeak,0,100,10,"
    outcome = solve(units, [90, 90, 90], Availability="Period,Base\n3,70\n2,40")
    assert outputs(outcome, "Base") == [50, 0, 50]
    assert "Base must run, but is off" in " ".join(outcome.messages)


def test_a_floor_is_taken_however_dear():
    outcome = solve(f"{PLAIN}\nRiver,0,100,40\nCoal,0,100,10", [50, 50], Floor="Period,River\n1,30\n2,")
    assert outputs(outcome, "River") == [30, 0]


def test_a_unit_that_holds_no_reserve_leaves_it_to_others():
    units = f"{PLAIN},Holds reserve\nWind,0,200,0,no\nGas,10,100,50,"
    outcome = solve(units, [100], {"reserve": "20%"})
    assert column(outcome, "dispatch", "reserve_mw") == [0, 20]
    assert outcome.proof.objective == pytest.approx(500)


def test_carbon_price_and_emission_limit():
    units = f"{PLAIN},Emissions (t/MWh)\nCoal,0,100,20,1\nGas,0,100,35,0.4"
    assert outputs(solve(units, [120], {"carbon price": 50}), "Gas") == [100]
    limited = solve(units, [100], {"emission limit": 70})
    assert (outputs(limited, "Coal"), limited.summary["emissions_t"]) == ([50], pytest.approx(70))
