"""Bad input names its cell, and an impossible day names its cause."""

import pytest

from meritbook import Infeasible, InputError
from tests.support import run_tables

PLAIN = "Unit,Min (MW),Max (MW),Variable cost (per MWh)"
LOAD = "Period,Load (MW)\nDusk,150\nNight,30\nDawn,150"


@pytest.mark.parametrize(
    ("columns", "values", "message"),
    [
        ("Start limit (MW)", "5", "Units!E2: A: Start limit is below Min"),
        ("Initial (h)", "0", "Units!E2: A: Initial (h) is 0"),
        ("Initial (h),Initial output (MW)", "-3,50", "Units!F2: A: it has an Initial output"),
        ("Initial (h),Initial output (MW)", "3,500", "Units!F2: A: it was on, but"),
        ("Warm start cost,Warm after (h),Cold after (h)", "9,5,3", "Units!G2: A: Cold after (3 h) comes"),
        ("Start cost,Hot start cost", "9,1", "Units!E2: A: it has both"),
        ("Heat rate at max (kJ/kWh)", "9000", "a heat rate but no Fuel price"),
        ("Fuel price (per GJ)", "4", "Units!E2: There is a Fuel price but no heat rate for A"),
        ("Cost above min (per MWh)", "9", "no Cost at min"),
        (
            "Cost at min (per h),Cost above min (per MWh),Cost linear (per MWh)",
            "1,2,3",
            "Units!G2: A: it has more",
        ),
    ],
)
def test_cells_that_contradict_each_other(columns, values, message):
    with pytest.raises(InputError) as refusal:
        run_tables("schedule", Units=f"{PLAIN},{columns}\nA,10,200,10,{values}", Load=LOAD)
    assert message in str(refusal.value)


def test_every_fault_in_every_table_is_listed_at_once():
    with pytest.raises(InputError) as refusal:
        run_tables(
            "schedule",
            Units=f"{PLAIN}\nAlpha,120,100,10\nBravo,0,lots,20\nCharlie,0,100,",
            Load="Period,Load (MW)\n1,50\n2,",
            Curves="Unit,Output (MW),Cost (per h)\nCharlie,0,0\nCharlie,60,9\nCharly,0,0",
            Commitment="Period,Charlie\n1,2\n7,1",
        )
    cells = {str(fault.cell) for fault in refusal.value.faults}
    assert cells == {
        "Units!B2",
        "Units!C3",
        "Load!B3",
        "Curves!B3",
        "Curves!A4",
        "Commitment!B2",
        "Commitment!A3",
    }


def test_a_fleet_with_no_costs_is_not_scheduled_for_free():
    with pytest.raises(InputError, match="No unit has a running cost"):
        run_tables("schedule", Units="Unit,Max (MW)\nA,200", Load=LOAD)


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


def test_start_steps_that_clash_are_refused():
    with pytest.raises(InputError) as refusal:
        run_tables(
            "schedule",
            Units=f"{PLAIN},Start cost\nA,0,200,10,5",
            Load=LOAD,
            **{"Start steps": "Unit,Off for (h),Cost of start\nA,1,5\nA,1,6\nZ,1,5"},
        )
    assert {str(fault.cell) for fault in refusal.value.faults} == {
        "Units!E2",
        "Start steps!B3",
        "Start steps!A4",
    }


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


def test_a_misspelt_zone_does_not_lose_its_load():
    with pytest.raises(InputError, match=r'no column "South \(MW\)". Did you mean "Suoth"'):
        run_tables(
            "schedule",
            Units=f"{PLAIN},Zone\nA,0,200,10,North",
            Load="North (MW),Suoth (MW)\n50,10",
            Lines="From,To,Limit (MW)\nNorth,South,20",
        )
