import pytest

from meritbook.errors import Infeasible, InputError
from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column

UNITS = f"{PLAIN}\nBase,0,100,10\nPeak,0,100,50"
HEAD = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Final (MWh)"
RIVER = f"{HEAD},Flows into,Yield,Delay (h)"


def test_it_leaks_by_the_hour_and_loses_on_the_way_out():
    storage = f"{HEAD},Min level (MWh),Loss (per h),Discharge efficiency\nTank,0,100,100,100,0,21,10%,0.5"
    outcome = solve(UNITS, "Duration (h),Load (MW)\n2,150", Storage=storage)
    assert outputs(outcome, "Tank") == [(81 - 21) * 0.5 / 2]


def test_wear_can_make_a_cycle_not_worth_while():
    for wear, given_mw in ((39, 20), (41, 0)):
        outcome = solve(UNITS, [50, 150], Storage=f"{HEAD},Cycle cost (per MWh)\nB,20,20,20,0,0,{wear}")
        assert (outputs(outcome, "B")[1], outcome.summary["cycle_cost"]) == (given_mw, wear * given_mw)


def test_a_cyclic_store_ends_where_it_chose_to_begin():
    outcome = solve(UNITS, [130, 50], Storage=f"{HEAD}\nB,50,50,30,cyclic,")
    assert column(outcome, "storage", "level_mwh") == [0, 30]


def test_water_is_kept_where_its_final_value_beats_the_price():
    storage = f"{HEAD},Final value (per MWh),Min discharge (MW)\nDam,0,80,500,200,,30,5"
    outcome = solve(UNITS, [90, 140], Storage=storage)
    assert (outputs(outcome, "Dam"), outcome.summary["final_value"]) == ([5, 40], -30 * 155)


def test_a_delay_spreads_water_over_the_periods_that_it_overlaps():
    storage = f"{RIVER}\nUpper,0,0,0,0,0,Lower,0.5,1.5\nLower,0,99,0,0,0,,,"
    load = "Period,Duration (h),Load (MW)\n1,1,50\n2,1,50\n3,2,50"
    outcome = solve(UNITS, load, Storage=storage, Inflow="Period,Upper\n1,40\n2,0\n3,0")
    assert outputs(outcome, "Lower") == [0, 10, 5]


def test_pumping_and_running_at_once_makes_no_water():
    storage = f"{RIVER}\nUpper,50,50,0,0,0,Lower,1,0\nLower,0,99,0,0,0,,,"
    assert outputs(solve(UNITS, [50], Storage=storage), "Lower") == [0]


def test_a_least_flow_that_the_water_cannot_keep_up_is_named():
    with pytest.raises(Infeasible, match="Dam's Min discharge of 30 MW"):
        solve(UNITS, [50, 50], Storage=f"{HEAD},Min discharge (MW)\nDam,0,80,500,50,0,30")


@pytest.mark.parametrize(
    ("storage", "said"),
    [
        (f"{RIVER}\nA,0,1,1,0,0,B,1,0\nB,0,1,1,0,0,A,1,0", "G2: .*circle, from A to B to A"),
        (f"{RIVER}\nUpper,0,1,1,0,0,Lowr,1,0\nLower,0,1,1,0,0,,,", "G2: .*Lower"),
        (f"{HEAD},Min level (MWh)\nA,1,1,9,2,,3", "E2: .*below its Min level"),
        (f"{HEAD},Min discharge (MW)\nA,0,1,9,2,,3", "G2: .*above its Discharge"),
    ],
)
def test_a_fault_names_its_cell(storage, said):
    with pytest.raises(InputError, match=f"Storage!{said}"):
        solve(UNITS, [50], Storage=storage)
