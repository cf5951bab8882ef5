"""Bad input names its cell."""

import pytest

from meritbook import InputError
from tests.problems.schedule.small import PLAIN
from tests.support import run_tables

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


def test_a_misspelt_zone_does_not_lose_its_load():
    with pytest.raises(InputError, match=r'no column "South \(MW\)". Did you mean "Suoth"'):
        run_tables(
            "schedule",
            Units=f"{PLAIN},Zone\nA,0,200,10,North",
            Load="North (MW),Suoth (MW)\n50,10",
            Lines="From,To,Limit (MW)\nNorth,South,20",
        )


def test_a_reactance_of_zero_is_refused():
    with pytest.raises(InputError, match="Lines!D2: A: Reactance is 0"):
        run_tables(
            "schedule",
            Units=f"{PLAIN},Zone\nG,0,200,10,A",
            Lines="From,To,Limit (MW),Reactance\nA,B,50,0",
            Load="A (MW),B (MW)\n5,5",
        )
