"""Constraints, cascades, cyclic stores and markets across the boundaries between windows."""

import pytest

from meritbook.problems.schedule.rolling_horizon import dispatch, layout, pricing, relaxation
from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column, run_tables

UNITS = f"{PLAIN},Start cost\nHydro,5,100,0,1\nCoal,0,100,20,0\nOil,0,200,60,0"
HEAD = "Constraint,Measure,Units,Per,Min,Max,Penalty"
STORE = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Final (MWh)"
LOADS = [50, 60, 50, 60, 180, 190]
WINDOWS = {"window": 2, "look ahead": 1}

CASES = {
    "water kept for a peak that no window sees": {"Constraints": f"{HEAD}\nWater,energy,Hydro,,,150,"},
    "a contract that must be met": {"Constraints": f"{HEAD}\nDeal,energy,Oil,,520,,"},
    "a penalty that is worth paying": {"Constraints": f"{HEAD}\nWater,energy,Hydro,,,50,30"},
    "hours kept for the peak": {"Constraints": f"{HEAD}\nWear,hours,Hydro,,,2,"},
    "a cascade with water on its way": {
        "Storage": f"{STORE},Flows into,Yield,Delay (h)\nUp,0,20,200,120,0,Down,0.8,2.5\nDown,0,50,0,0,0,,,"
    },
    "a leaking cyclic store": {"Storage": f"{STORE},Loss (per h),Min level (MWh)\nB,30,60,90,cyclic,,2%,10"},
    "a final value": {"Storage": f"{STORE},Final value (per MWh),Min discharge (MW)\nD,0,50,300,200,,15,5"},
}


@pytest.mark.parametrize("tables", CASES.values(), ids=CASES)
def test_windows_reach_the_optimum(tables):
    whole, windowed = (solve(UNITS, LOADS, settings, **tables) for settings in ({}, WINDOWS))
    assert windowed.proof.status == "feasible"
    assert windowed.proof.objective == pytest.approx(whole.proof.objective, abs=2)


def test_starts_are_counted_across_windows():
    settings, rule = {"window": 1, "initial state": "off"}, f"{HEAD}\nWear,starts,Hydro,,,2,"
    outcome = solve(UNITS, [50, 0, 50, 0, 50, 0, 50], settings, Constraints=rule)
    assert sum(column(outcome, "dispatch", "starts", unit="Hydro")) == 2


@pytest.mark.parametrize("dispatched_whole", [True, False])
def test_a_large_case_is_priced_with_a_charge_in_place_of_each_limit(monkeypatch, dispatched_whole):
    monkeypatch.setattr(pricing, "MAX_WHOLE_PRICING_WORK", 0)
    monkeypatch.setattr(relaxation, "MAX_UNIT_STEPS", 9)
    monkeypatch.setattr(dispatch, "MAX_DISPATCH_SIZE", 999 * dispatched_whole)
    outcome = solve(UNITS, LOADS, WINDOWS, Constraints=f"{HEAD}\nWater,energy,Hydro,,,100,")
    assert column(outcome, "constraints", "shadow_price") == pytest.approx([60])
    assert column(outcome, "prices", "price")[-1] == pytest.approx(60)


def test_a_merchant_battery_in_months_keeps_each_days_warranty(monkeypatch):
    monkeypatch.setattr(layout, "MONTH_H", 96.0)
    prices = "\n".join(["Duration (h),Spot", *["12,10", "12,50"] * 8])
    tables = {"Storage": f"{STORE}\nB,10,10,100,cyclic,", "Markets": "Market\nSpot", "Market prices": prices}
    outcome = run_tables(
        "schedule", {"window": 24}, Constraints=f"{HEAD}\nW,energy,B,day,,60,", **tables
    ).outcome
    assert outputs(outcome, "B")[1::2] == [5] * 8
    assert outcome.proof.objective == pytest.approx(-8 * 60 * 40)
