"""Cases small enough to work out on paper."""

import json

import pytest

from tests.support import column, command_json, run_tables

PLAIN = "Unit,Min (MW),Max (MW),Variable cost (per MWh)"


def solve(units, loads, settings=None, **tables):
    load = loads if isinstance(loads, str) else "\n".join(["Load (MW)", *map(str, loads)])
    return run_tables("schedule", {"gap": 0, **(settings or {})}, Units=units, Load=load, **tables).outcome


def outputs(outcome, unit):
    return column(outcome, "dispatch", "output_mw", unit=unit)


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


def test_at_a_corner_the_price_is_the_next_mwh_and_its_range_spans_equal_units():
    outcome = solve(f"{PLAIN}\nA,0,100,10\nB,0,50,30\nC,0,70,30\nD,0,10,80", [100, 230])
    assert outcome.tables["prices"][0] | {"marginal_unit": "B"} == {
        "period": 1,
        "load_mw": 100,
        "price": 30,
        "from_mw": 100,
        "to_mw": 220,
        "marginal_unit": "B",
    }
    # With nothing left to give, the last MWh is priced.
    assert [outcome.tables["prices"][1][field] for field in ("price", "from_mw", "to_mw")] == [80, 220, 230]


def test_the_tariff_weights_prices_by_hours():
    outcome = solve(f"{PLAIN}\nA,0,100,10\nB,0,100,50", "Duration (h),Load (MW)\n3,50\n1,150")
    assert outcome.summary["mean_price"] == pytest.approx(20)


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


def price_rows(outcome):
    return [(row["price"], row["from_mw"], row["to_mw"]) for row in outcome.tables["prices"]]


def test_a_price_has_a_range_only_while_no_quadratic_unit_moves():
    units = "Unit,Max (MW),Cost linear (per MWh),Cost quadratic (per MW2h)\nA,200,10,0.1\nB,100,20,"
    expected = [(15, 25, 25), (20, 50, 150), (24, 170, 170)]
    assert price_rows(solve(units, [25, 100, 170])) == [pytest.approx(row, abs=0.02) for row in expected]


def test_on_a_concave_corner_the_next_mwh_is_on_the_cheaper_side():
    curves = "Unit,Output (MW),Cost (per h)\nOdd,0,0\nOdd,50,1500\nOdd,100,2000"
    assert price_rows(solve("Unit,Max (MW)\nOdd,100", [50, 20], Curves=curves)) == [
        (10, 50, 100),
        (30, 0, 50),
    ]


def test_a_negative_quadratic_is_costed_and_priced_exactly():
    units = (
        "Unit,Count,Max (MW),Cost linear (per MWh),Cost quadratic (per MW2h)\nA,2,100,30,-0.1\nB,1,100,26,"
    )
    outcome = solve(units, [37, 43, 163])
    # One machine beats B from 40 MW on, and it pays to fill one before loading the other.
    assert outputs(outcome, "A") == pytest.approx([0, 43, 163])
    assert outcome.proof.status == "optimal"
    assert outcome.proof.objective == pytest.approx(26 * 37 + 30 * 206 - 0.1 * (43**2 + 100**2 + 63**2))
    assert price_rows(outcome)[1:] == [pytest.approx((21.4, 43, 43)), pytest.approx((17.4, 163, 163))]


@pytest.mark.parametrize("method", ["milp", "hybrid"])
def test_a_hot_start_cannot_pass_for_a_cheaper_cold_one(method):
    units = f"{PLAIN},Hot start cost,Cold start cost,Cold after (h)\nA,50,100,0,500,20,2"
    outcome = solve(units, [60, 0, 60, 0, 0, 60], {"method": method})
    assert column(outcome, "dispatch", "cost") == [0, 0, 500, 0, 0, 20]
    assert outcome.proof.status == "optimal"
    assert "costs 20, less than a hotter one's 500" in " ".join(outcome.messages)


def test_a_start_past_cold_after_is_cold_even_before_warm_after():
    units = f"{PLAIN},Hot start cost,Warm start cost,Cold after (h),Initial (h)\nA,50,100,0,1,20,3,-4"
    outcome = solve(units, [60])
    assert outcome.proof.objective == 20
    assert "no start is warm" in " ".join(outcome.messages)


def test_a_pglib_unit_may_have_any_number_of_startup_entries(tmp_path, capsys):
    unit = dict.fromkeys(("must_run", "power_output_t0", "unit_on_t0", "time_up_t0"), 0)
    unit |= dict.fromkeys(("time_up_minimum", "time_down_minimum", "time_down_t0"), 1)
    unit |= {f"ramp_{way}_limit": 10 for way in ("up", "down", "startup", "shutdown")}
    unit |= {"power_output_minimum": 10, "power_output_maximum": 10}
    unit["piecewise_production"] = [{"mw": 10, "cost": 0}]
    unit["startup"] = [{"lag": lag, "cost": 10**lag} for lag in (4, 1, 2, 3)]
    demand = [10, 0, 0, 10, 0, 0, 0, 10, 0, 0, 0, 0, 0, 10]
    day, book = tmp_path / "day.json", tmp_path / "day.xlsx"
    day.write_text(json.dumps({"time_periods": 14, "demand": demand, "thermal_generators": {"A": unit}}))
    assert command_json(capsys, "schedule", day, "-o", book)[1]["objective"] == 11110
    assert command_json(capsys, "schedule", book)[1]["objective"] == 11110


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


STOPPING = "Unit,Min (MW),Max (MW),Variable cost (per MWh),Stop cost"


@pytest.mark.parametrize("method", ["milp", "hybrid"])
@pytest.mark.parametrize(("stop_cost", "cost", "paid"), [(900, 5800, 0), (700, 5700, 700)])
def test_a_unit_stops_only_if_that_saves_its_stop_cost(method, stop_cost, cost, paid):
    units = f"{STOPPING}\nBase,0,100,10,\nMid,40,100,30,{stop_cost}"
    outcome = solve(units, [200, 100], {"method": method})
    assert (outcome.proof.objective, outcome.summary["stop_cost"]) == pytest.approx((cost, paid))


def test_units_that_differ_only_in_stop_cost_are_not_merged():
    units = f"{STOPPING}\nA,60,100,10,50\nB,60,100,10,5\nC,60,100,10,50"
    outcome = solve(units, [300, 150])
    assert (outcome.summary["stop_cost"], outputs(outcome, "B")) == (5, [100, 0])
