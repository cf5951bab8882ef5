"""An impossible day names its cause."""

import pytest

from meritbook import Infeasible
from tests.problems.schedule.small import PLAIN
from tests.support import run_tables

LOAD = "Period,Load (MW)\nDusk,150\nNight,30\nDawn,150"


def why(settings=None, **tables):
    with pytest.raises(Infeasible) as refusal:
        run_tables("schedule", settings, **{"Load": LOAD, **tables})
    return str(refusal.value)


def test_too_little_capacity_names_the_periods_and_the_shortfall():
    said = why({"reserve": "10%"}, Units=f"{PLAIN}\nA,0,160,10")
    assert "period 1 (Dusk) the fleet is 5 MW short" in said
    assert "Dawn" in said and "Night" not in said


def test_only_the_rules_that_collide_are_named():
    said = why(Units=f"{PLAIN},Min down (h),Min up (h)\nLignite,80,200,10,4,1\nDiesel,0,50,90,,2")
    assert "Lignite's Min down of 4 h and Lignite's Min of 80 MW. " in said
    assert "Diesel" not in said and "Min up" not in said
    assert "50 MW above the load in period 2 (Night)" in said


def test_a_ramp_an_energy_limit_and_a_commitment_are_each_named():
    assert "A's Ramp down of 20 MW/h" in why(Units=f"{PLAIN},Ramp down (MW/h)\nA,0,200,10,20")
    assert "A's Energy limit of 300 MWh" in why(Units=f"{PLAIN},Energy limit (MWh)\nA,0,200,10,300")
    units = f"{PLAIN},Min up (h)\nA,0,200,10,\nB,10,20,5,2"
    assert "B's Commitment and B's Min up" in why(Units=units, Commitment="Period,B\nDusk,0\nNight,1\nDawn,0")


@pytest.mark.parametrize("method", ["milp", "priority list", "hybrid"])
def test_no_method_drops_a_commitment_that_cannot_be_kept(method):
    said = why(
        {"method": method},
        Units=f"{PLAIN}\nA,20,200,10\nB,0,200,50",
        Commitment="Period,A\nNight,1",
        Availability="Period,A\nNight,5",
    )
    assert "A's Commitment, A's Availability and A's Min" in said


def test_rules_that_clash_whatever_the_load_name_their_period():
    said = why(
        Units=f"{PLAIN},Min down (h)\nA,0,200,10,\nB,10,20,5,2",
        Commitment="Period,B\nDusk,1\nNight,0\nDawn,1",
    )
    assert "by period 3 (Dawn)" in said
    said = why(
        Units=f"{PLAIN}\nA,0,200,10\nB,10,20,5",
        Commitment="Period,B\nNight,1",
        Availability="Period,B\nNight,0",
    )
    assert "by period 2 (Night)" in said


def test_a_shortfall_names_the_units_that_are_derated():
    said = why(Units=f"{PLAIN}\nSun,0,200,0\nGas,0,100,50", Availability="Period,Sun\nDusk,20")
    assert "gives 120 MW. Availability holds back Sun." in said
