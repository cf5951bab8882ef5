"""What starts and stops cost."""

import json

import pytest

from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column, command_json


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
