"""Open lines, series capacitors, and zones with a surplus."""

import pytest

from meritbook import Infeasible
from tests.problems.schedule.small import PLAIN, solve
from tests.support import column

UNITS = f"{PLAIN},Zone\nHydro,0,500,10,A\nGas,0,500,50,C"
LINES = "From,To,Limit (MW),Reactance\n"
LOAD = "A (MW),B (MW),C (MW)\n"
BATTERY = "Unit,Charge (MW),Discharge (MW),Energy (MWh)\nBattery,30,30,60"


@pytest.mark.parametrize(
    ("lines", "flows_mw"),
    [
        ("A,C,200,1\nA,B,0,1\nB,C,0,1", [150, 0, 0]),
        ("A,C,60,1\nA,C,0,1\nA,B,9,1", [60, 0, 0]),
        ("A,C,50,1\nA,B,200,-0.5\nB,C,200,1", [50, 100, 100]),
        # By B the reactance is -0.5, so that way carries twice the load and the direct line brings half back.
        ("A,C,200,1\nA,B,400,-1.5\nB,C,400,1", [-150, 300, 300]),
    ],
)
def test_an_open_line_ties_no_angles_and_a_reactance_may_be_negative(lines, flows_mw):
    outcome = solve(UNITS, LOAD + "0,0,150", Lines=LINES + lines)
    assert column(outcome, "flows", "flow_mw") == flows_mw


@pytest.mark.parametrize("settings", [{}, {"unserved cost": 900}, {"reserve": 0.1}, {"method": "hybrid"}])
def test_a_net_load_below_zero_is_stored(settings):
    outcome = solve(f"{PLAIN}\nGas,0,100,50", [-20, 50], settings, Storage=BATTERY)
    assert outcome.proof.objective == pytest.approx(30 * 50)
    assert column(outcome, "prices", "price") == [50, 50]
    assert any("Load is below zero in 1 period" in message for message in outcome.messages)


def test_a_zone_sends_its_surplus_to_another():
    outcome = solve(UNITS, LOAD + "0,-40,100", Lines=LINES + "A,B,0,\nB,C,100,")
    assert (outcome.proof.objective, outcome.summary["mean_price"]) == pytest.approx((60 * 50, 50))


def test_a_surplus_with_nowhere_to_go_is_named():
    with pytest.raises(Infeasible, match="20 MW above the load in period 1"):
        solve(f"{PLAIN}\nGas,0,100,50", [-20, 50], {"unserved cost": 900})
