import pytest

from meritbook.errors import InputError
from tests.tables.formats.cases import cost, left_out, read, unit, write
from tests.tables.reading import clean, faults

NETWORK = {
    "buses.csv": "name,v_nom,carrier\n0,380,AC\n1,380,AC\ntown heat,1,heat",
    "carriers.csv": "name,co2_emissions\ngas,0.2",
    "snapshots.csv": ",snapshot,objective,stores,generators\n"
    "0,2030-01-01 00:00:00,2,2,2\n1,2030-01-01 02:00:00,2,2,2",
    "generators.csv": """
        name,bus,p_nom,carrier,marginal_cost,efficiency,committable,p_min_pu,start_up_cost,min_up_time,up_time_before,ramp_limit_up,capital_cost,active
        wind,0,100,wind,0,1,False,0,0,0,1,,900,True
        gas,1,100,gas,50,0.5,True,0.2,300,2,0,0.5,0,True
        old,1,100,gas,1,0.5,False,0,0,0,1,,0,False""",
    "generators-p_max_pu.csv": ",wind\n0,0.9\n1,0.1",
    "loads.csv": "name,bus,p_set\na,1,0\nb,1,10\nradiators,town heat,500",
    "loads-p_set.csv": ",a\n0,60\n1,60",
    "lines.csv": "name,bus0,bus1,x,s_nom,s_max_pu\nl,0,1,10,100,0.4",
}
STORE = (
    "name,bus,p_nom,max_hours,efficiency_store,efficiency_dispatch,state_of_charge_initial,standing_loss\n"
    "s,0,10,4,0.9,0.5,10,0.01"
)


def test_a_network_is_solved_as_built(tmp_path):
    # The line carries 40 MW of wind and then all 10, and gas starts once to give 30 and 60.
    assert cost(write(tmp_path, NETWORK)) == pytest.approx(300 + 2 * 50 * (30 + 60))


def test_per_unit_figures_and_snapshots_become_mw_and_hours(tmp_path):
    inputs = clean(read(write(tmp_path, NETWORK)))
    gas = unit(inputs, "gas")
    assert [gas[key] for key in ("min_mw", "min_up_h", "ramp_up", "emissions")] == [20, 4, 25, 0.4]
    assert inputs["Availability"].series["wind"].values == [90, 10]
    for listed in ("capital_cost", "inactive rows", "radiators"):
        assert listed in left_out(inputs)


def test_a_store_keeps_both_its_losses(tmp_path):
    write(tmp_path, NETWORK | {"storage_units.csv": STORE})
    # It holds 10 MWh, takes 18 more from spare wind, and gives half of what is left in the second period.
    left_mwh = (10 * 0.99**2 + 18) * 0.99**2
    assert cost(tmp_path) == pytest.approx(300 + 50 * (2 * (30 + 60) - left_mwh / 2))


def test_markets_links_and_limits_are_passed_on(tmp_path):
    more = {
        "generators.csv": "name,bus,p_nom,carrier,marginal_cost,p_min_pu,e_sum_min\n"
        "hydro,0,100,water,1,0,5\ngrid,1,80,,40,-0.5,",
        "generators-p_max_pu.csv": ",hydro\n0,1\n1,1",
        "generators-marginal_cost.csv": ",hydro,grid\n0,2,30\n1,3,90",
        "lines.csv": "name",
        "links.csv": "name,bus0,bus1,p_nom,efficiency\nl,0,1,100,0.9",
        "global_constraints.csv": "name,type,carrier_attribute,sense,constant\n"
        "w,operational_limit,water,<=,200",
    }
    inputs = clean(read(write(tmp_path, NETWORK | more)))
    assert inputs["Constraints"].values("min") == [5, None]
    assert (inputs["Lines"].values("limit_back_mw"), inputs["Markets"].values("sell_mw")) == ([0], [40])
    # All the water goes in the dear period, and 20 of the 90 MW that arrive are sold.
    assert cost(tmp_path) == pytest.approx(2 * (70 * 30 + 100 * 3 - 20 * 90))


def test_settings_of_the_analysts_outrank_the_networks(tmp_path):
    limit = "name,type,carrier_attribute,sense,constant\nco2,primary_energy,co2_emissions,<=,70"
    write(tmp_path, NETWORK | {"global_constraints.csv": limit})
    assert clean(read(tmp_path)).settings["emission_limit_t"] == 70
    write(tmp_path, {"Settings.csv": "Setting,Value\nemission limit,99"})
    assert clean(read(tmp_path)).settings["emission_limit_t"] == 99


def test_faults_name_the_networks_own_cells(tmp_path):
    write(tmp_path, NETWORK | {"generators.csv": NETWORK["generators.csv"].replace("0.2,300", "1.2,300")})
    with pytest.raises(InputError, match=r"generators!H3: gas: Min \(120 MW\) is above Max"):
        cost(tmp_path)
    write(tmp_path, NETWORK | {"loads-p_set.csv": ",a\n0,60"})
    assert "loads-p_set has 1 periods, and snapshots has 2" in faults(read(tmp_path))
