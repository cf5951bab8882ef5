"""Tables and settings as a case."""

import pytest

from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column


def test_heat_input_is_linear_between_two_heat_rates():
    units = """Unit,Min (MW),Max (MW),Heat rate at min (kJ/kWh),Heat rate at max (kJ/kWh),Fuel price (per GJ)
               A,50,100,12000,9000,2"""
    outcome = solve(units, [75])
    assert outcome.proof.objective == pytest.approx(2 * (600 + 900) / 2)
    assert column(outcome, "prices", "price") == [12]


def test_one_heat_rate_holds_at_all_outputs_and_variable_cost_adds_to_it():
    units = f"{PLAIN},Heat rate at max (kJ/kWh),Fuel price (per GJ)\nA,50,100,3,9000,2"
    summary = solve(units, [60]).summary
    assert (summary["fuel_cost"], summary["variable_cost"]) == pytest.approx((60 * 18, 60 * 3))


def test_rows_counted_from_zero_go_by_position_where_load_has_no_labels():
    outcome = solve(f"{PLAIN}\nA,0,100,10\nB,0,100,50", [50, 50], Availability="Period,A\n0,10\n1,20")
    assert outputs(outcome, "A") == [10, 20]


def test_none_switches_off_what_settings_has():
    names = ("reserve", "unserved cost", "carbon price", "emission limit", "window", "look ahead")
    sheet = "\n".join(["Setting,Value", *(f"{name},1" for name in names)])
    units = f"{PLAIN},Emissions (t/MWh)\nA,0,100,10,1"
    proof = solve(units, [90, 90], dict.fromkeys(names, "none"), Settings=sheet).proof
    assert (proof.status, proof.objective) == ("optimal", 1800)


def test_a_window_that_is_set_looks_ahead_only_if_asked():
    units = f"{PLAIN},Start cost\nBase,0,100,10,\nMid,10,100,20,5000"
    blind = solve(units, [150, 50, 150], {"window": 2})
    assert blind.proof.objective == pytest.approx(9500)
    assert "No look ahead is set" in " ".join(blind.messages)
    assert solve(units, [150, 50, 150], {"window": 2, "look ahead": 1}).proof.objective == pytest.approx(4600)


def test_a_no_load_cost_adds_to_a_heat_rate():
    units = (
        "Unit,Max (MW),Heat rate at max (kJ/kWh),Fuel price (per GJ),Cost constant (per h)\nA,100,9000,5,200"
    )
    assert solve(units, [50]).proof.objective == pytest.approx(200 + 50 * 45)


@pytest.mark.parametrize(("start", "warned"), [("2", True), ("1", False)])
def test_start_says_that_it_moves_the_initial_columns(start, warned):
    store = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh)\nS,5,5,10,5"
    outcome = solve(f"{PLAIN},Initial (h)\nA,10,100,10,-2", [50, 60, 70], {"start": start}, Storage=store)
    said = "Initial (h) and Initial (MWh) are taken as the state just before 2, not before Load's first row"
    assert any(said in message for message in outcome.messages) == warned
    assert not solve(f"{PLAIN}\nA,10,100,10", [50, 60, 70], {"start": start}).messages
