"""The summary says why load is shed."""

import pytest

from meritbook.results.page import Text
from tests.problems.schedule.small import PLAIN, solve

BASE = "Base,0,100,10"
STORE = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Final (MWh)\n"


def reasons(outcome):
    texts = [block.text for block in outcome.pages()[0].blocks if isinstance(block, Text)]
    return [text for text in texts if text.startswith("In period")]


@pytest.mark.parametrize(
    ("columns", "peaker", "more", "reason"),
    [
        ("", "0,10,50", {}, "the load is above all that the units and stores can give"),
        ("", "0,50,50", {"Availability": "Period,Peak\n1,50\n2,5"}, "Availability holds back Peak"),
        ("", "0,50,50", {"Commitment": "Period,Peak\n1,0\n2,0"}, "the Commitment keeps Peak off"),
        ("", "0,50,2000", {}, "a MWh from Peak costs more than the unserved cost"),
        ("", "150,200,50", {}, "the load is below the Min of Peak"),
        ("Start cost,Initial (h)", "10,50,50,1e6,-9", {}, "running Peak would cost more than the shedding"),
        ("Min down (h),Initial (h)", "10,50,50,5,-1", {}, "Min down keeps Peak off"),
        (
            "Ramp up (MW/h),Initial (h)",
            "0,50,50,5,-1",
            {},
            "a ramp, Start limit or Stop limit holds back Peak",
        ),
        ("Energy limit (MWh)", "0,50,50,5", {}, "the Energy limit of Peak is used up"),
        (
            "Emissions (t/MWh)",
            "0,50,50,1",
            {"settings": {"emission limit": 5}},
            "the emission limit holds back Peak",
        ),
        ("Holds reserve", "0,35,50,no", {"settings": {"reserve": 0.1}}, "Base must hold reserve"),
        ("", "0,0,50", {"Storage": STORE + "Dam,0,50,99,5,0"}, "there is no energy left in Dam"),
        ("", "0,0,50", {"Storage": STORE + "Dam,0,50,99,60,55"}, "the energy in Dam is kept"),
    ],
)
def test_each_cause_is_named_alone(columns, peaker, more, reason):
    tables = {name: text for name, text in more.items() if name != "settings"}
    settings = {"unserved cost": 1000, **more.get("settings", {})}
    outcome = solve(
        f"{PLAIN},{columns}".strip(",") + f"\n{BASE}\nPeak,{peaker}", [60, 130], settings, **tables
    )
    (said,) = reasons(outcome)
    assert said.startswith(f"In period 2, {reason}")
    assert any(said in message for message in outcome.messages)


def test_a_full_line_is_named_with_the_zone():
    outcome = solve(
        f"{PLAIN},Zone\n{BASE},North",
        "North (MW),South (MW)\n10,50",
        {"unserved cost": 1000},
        Lines="From,To,Limit (MW)\nNorth,South,30",
    )
    assert outcome.messages[-1].startswith("20 MWh of load in South is shed in period 1.")
    assert reasons(outcome) == [
        "In period 1, the lines can bring no more to where it is shed, though there is room at Base."
    ]


def test_a_plan_in_windows_admits_that_it_may_be_the_cause():
    units = f"{PLAIN},Start cost\n{BASE},\nPeak,10,50,50,40000"
    outcome = solve(units, [60, 130, 130], {"unserved cost": 1000, "window": 1, "initial state": "off"})
    (said,) = reasons(outcome)
    assert said.startswith("In period 2 and period 3, the plan leaves room on Peak. It is not proven best")


def test_too_little_capacity_is_named_beside_the_other_causes():
    first, second = reasons(solve(f"{PLAIN}\n{BASE}", [130], {"unserved cost": 1000, "reserve": 0.1}))
    assert "the load is above all" in first and "Base must hold reserve" in second


def test_nothing_is_said_when_all_load_is_served():
    outcome = solve(f"{PLAIN}\n{BASE}", [60], {"unserved cost": 1000})
    assert (reasons(outcome), outcome.messages) == ([], [])
