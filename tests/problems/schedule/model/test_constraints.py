import pytest

from meritbook.errors import Infeasible, InputError
from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column

UNITS = f"{PLAIN}\nHydro,0,100,0\nOil,0,200,60"
HEAD = "Constraint,Measure,Units,Per,Min,Max,Penalty"


def dated(*stamps, mw=100):
    return "\n".join(["Period,Load (MW)", *(f"{stamp},{mw}" for stamp in stamps)])


def test_fuel_counts_the_heat_at_min_and_its_shadow_price_is_per_gj():
    units = (
        "Unit,Fuel,Min (MW),Max (MW),Heat rate at min (kJ/kWh),Heat rate at max (kJ/kWh),"
        "Fuel price (per GJ)\nCC,Gas,50,100,10000,8000,3\nOil,Oil,0,200,,10000,6"
    )
    outcome = solve(units, [100], Constraints=f"{HEAD}\nPipe,fuel,Gas,,,680,")
    assert outputs(outcome, "CC") == [80]  # 500 GJ at Min, then 6 for each MW
    assert column(outcome, "constraints", "shadow_price") == [(60 - 18) / 6]


def test_a_limit_that_is_just_enough_has_no_shadow_price():
    outcome = solve(UNITS, [50, 50], Constraints=f"{HEAD}\nWater,energy,Hydro,,,100,")
    assert column(outcome, "constraints", "shadow_price") == [0]


def test_a_day_that_is_covered_in_part_gets_that_share_with_a_note():
    load = dated("2031-03-03 12:00", "2031-03-04 00:00", "2031-03-04 12:00")
    outcome = solve(UNITS, load, Constraints=f"{HEAD}\nWater,energy,Hydro,day,,600,")
    assert [(row["first"], row["value"]) for row in outcome.tables["constraints"]] == [(1, 300), (2, 600)]
    assert any("50" in message and "of a day" in message for message in outcome.messages)


@pytest.mark.parametrize(
    ("per", "values"), [("week", [868 * 2 / 7, 868 / 7]), ("month", [868 / 31, 868 * 2 / 28])]
)
def test_weeks_begin_on_monday_and_months_have_their_own_length(per, values):
    load = dated("2026-01-31", "2026-02-01", "2026-02-02")
    outcome = solve(UNITS, load, Constraints=f"{HEAD}\nWater,energy,Hydro,{per},,868,")
    assert column(outcome, "constraints", "value") == pytest.approx(values)


def test_the_day_on_which_the_clocks_go_forward_is_whole():
    load = dated(*(f"2031-03-30 {hour:02}:00" for hour in range(24) if hour != 2))
    outcome = solve(UNITS, load, Constraints=f"{HEAD}\nWater,energy,Hydro,day,,240,")
    assert column(outcome, "constraints", "value") == [240]


def test_a_penalty_on_output_is_paid_for_each_hour():
    outcome = solve(UNITS, "Duration (h),Load (MW)\n3,100", Constraints=f"{HEAD}\nLink,output,Hydro,,,70,5")
    assert outcome.summary["penalties"] == pytest.approx(30 * 3 * 5)
    assert [outcome.tables["constraints"][0][field] for field in ("missed", "shadow_price")] == [30, 15]


def test_only_the_named_one_of_two_identical_units_is_counted():
    units = f"{PLAIN}\nA,10,50,10\nB,10,50,10\nOil,0,200,60"
    outcome = solve(units, [100, 100], Constraints=f"{HEAD}\nWear,hours,A,,,1,")
    assert (sorted(outputs(outcome, "A")), outputs(outcome, "B")) == ([0, 50], [50, 50])


def test_a_unit_that_costs_nothing_to_have_on_still_counts_as_running():
    outcome = solve(UNITS, [150], {"unserved cost": 900}, Constraints=f"{HEAD}\nOne,running,,,,1,")
    assert (outputs(outcome, "Hydro"), outputs(outcome, "Oil")) == ([0], [150])


def test_a_group_really_makes_the_starts_that_it_owes():
    units = f"{PLAIN},Count,Start cost,Initial (h)\nGT,10,50,10,2,7,-9"
    outcome = solve(units, [15, 15, 15], Constraints=f"{HEAD}\nTests,starts,,,3,,")
    assert column(outcome, "dispatch", "starts") == [1, 1, 1]


def test_a_purchase_that_is_sold_back_meets_no_contract():
    tables = {
        "Markets": "Market,Price (per MWh)\nPool,20",
        "Constraints": f"{HEAD}\nDeal,energy,Pool,,80,,100",
    }
    outcome = solve(UNITS, [50], **tables)
    assert (column(outcome, "trades", "bought_mw"), column(outcome, "constraints", "missed")) == ([50], [30])


def test_a_constraint_is_named_when_there_is_no_plan_or_load_is_shed():
    rules = f"{HEAD}\nPermit {{a}},energy,,,,90,\nSpare,hours,,,,9,"
    with pytest.raises(Infeasible, match=r"this cannot hold: the constraint Permit \{a\}\."):
        solve(UNITS, [50, 50], Constraints=rules)
    messages = solve(UNITS, [50, 50], {"unserved cost": 900}, Constraints=rules).messages
    assert "the constraint Permit {a} holds back Hydro" in " ".join(messages)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("C,energy,Hydor,,,1,", "C2: .*Hydro"),
        ("C,energy,,,5,1,", "E2: .*above Max"),
        ("C,energy,,month,,1,", "D2: .*timestamps"),
        ("C,output,,day,,1,", "D2: .*each period"),
        ("C,power,,,,1,", "B2"),
    ],
)
def test_a_fault_names_its_cell(row, said):
    with pytest.raises(InputError, match=f"Constraints!{said}"):
        solve(UNITS, [50], Constraints=f"{HEAD}\n{row}")
