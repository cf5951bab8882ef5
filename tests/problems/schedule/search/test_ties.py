"""Where plans cost the same, the one that an operator would run is given."""

import pytest

from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column

STORE = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Efficiency,Initial (MWh),Final (MWh)\n"
RAIN = "Period,Dam\n1,100\n2,100\n3,100"


@pytest.mark.parametrize(("size_mwh", "spill_mw"), [(500, [0, 0, 0]), (100, [0, 20, 60])])
def test_a_dam_spills_only_once_it_is_full(size_mwh, spill_mw):
    outcome = solve(
        f"{PLAIN}\nOil,0,200,80", [40] * 3, Storage=f"{STORE}Dam,0,60,{size_mwh},1,0,", Inflow=RAIN
    )
    assert column(outcome, "storage", "spill_mw") == spill_mw


def test_water_is_kept_while_the_wind_is_free_and_used_before_it_is_spilt():
    outcome = solve(f"{PLAIN}\nWind,0,200,0", [40] * 3, Storage=f"{STORE}Dam,0,60,280,1,0,", Inflow=RAIN)
    assert column(outcome, "storage", "spill_mw") == [0, 0, 0]
    assert sum(outputs(outcome, "Dam")) == pytest.approx(20)


@pytest.mark.parametrize(("cost", "efficiency", "final_mwh"), [(30, 1, 50), (0, 0.8, 50), (0, 1, 0)])
def test_a_battery_that_gains_nothing_stands_still(cost, efficiency, final_mwh):
    battery = f"{STORE}Battery,40,40,100,{efficiency},50,{final_mwh}"
    outcome = solve(f"{PLAIN}\nOnly,0,200,{cost}", [60, 90, 50, 120], Storage=battery)
    assert outputs(outcome, "Battery") == [0, 0, 0, 0]


@pytest.mark.parametrize(
    "lines", ["A,B,300,1\nA,B,300,", "A,B,300,1\nB,A,100,", "A,B,90,1\nA,B,300,2\nA,B,50,"]
)
def test_no_power_circles_between_a_link_and_a_line(lines):
    units, header = f"{PLAIN},Zone\nHydro,0,500,5,A", "From,To,Limit (MW),Reactance\n"
    outcome = solve(units, "A (MW),B (MW)\n10,40", Lines=header + lines)
    assert sum(map(abs, column(outcome, "flows", "flow_mw"))) == pytest.approx(40)


def test_a_zone_sheds_no_load_in_order_to_export():
    outcome = solve(
        f"{PLAIN},Zone\nHydro,0,50,5,B",
        "A (MW),B (MW)\n50,50\n50,50",
        {"unserved cost": 900},
        Lines="From,To,Limit (MW)\nA,B,300",
    )
    assert column(outcome, "flows", "flow_mw") == [0, 0]


def test_units_of_equal_cost_do_not_take_turns():
    outcome = solve(f"{PLAIN}\nA,10,100,30\nB,20,80,30\nC,15,90,30", [60, 95, 40, 150, 45, 85, 120, 50])
    assert sum(column(outcome, "dispatch", "starts")) == 0
    assert len({tuple(column(outcome, "dispatch", "on", period=at)) for at in range(1, 9)}) == 1
