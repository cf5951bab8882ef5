import pytest

from tests.tables.formats.cases import cost, left_out, read, unit, write
from tests.tables.reading import clean, faults

CASE = {
    "settings/genx_settings.yml": "UCommit: 1 # whole units\nCO2Cap: 1",
    "resources/Thermal.csv": """
        Resource,Zone,Model,Existing_Cap_MW,Cap_Size,Var_OM_Cost_per_MWh,Heat_Rate_MMBTU_per_MWh,Fuel,Min_Power,Start_Cost_per_MW,Start_Fuel_MMBTU_per_MW,Up_Time,Inv_Cost_per_MWyr
        ccgt,2,1,200,100,2,7,gas,0.4,10,2,1,65000""",
    "resources/Vre.csv": "Resource,Zone,Existing_Cap_MW,Var_OM_Cost_per_MWh\nwind,1,100,0",
    "system/Demand_data.csv": """
        Voll,Demand_Segment,Cost_of_Demand_Curtailment_per_MW,Sub_Weights,Time_Index,Demand_MW_z1,Demand_MW_z2
        9000,1,1,8760,1,10,100
        ,,,,2,10,170""",
    "system/Fuels_data.csv": "Time_Index,gas,None\n0,0.05,0\n1,3,0\n2,5,0",
    "system/Generators_variability.csv": "Time_Index,ccgt,wind\n1,1,0.9\n2,1,0.3",
    "system/Network.csv": ",Network_zones,Start_Zone,End_Zone,Line_Max_Flow_MW\nA,z1,1,2,50\nB,z2,,,",
    "policies/CO2_cap.csv": ",Network_zones,CO_2_Max_Mtons_1\nA,z1,1",
}
EARLIER = {
    "Generators_data.csv": """
        R_ID,Resource,zone,THERM,Commit,STOR,Existing_Cap_MW,Existing_Cap_MWh,num_units,Cap_size,Var_OM_cost_per_MWh,Heat_rate_MMBTU_per_MWh,Fuel
        1,gas,1,1,1,0,90,0,3,30,2,7,ng
        2,gas,1,1,1,0,50,0,1,50,4,9,ng
        3,sun,1,0,0,0,80,0,4,1,0,0,None
        4,battery,1,0,0,1,10,40,1,1,0,0,None""",
    "Fuels_data.csv": "Fuel,Cost_per_MMBtu,CO2_content_tons_per_MMBtu\nNone,0,0\nng,3,0.05",
    "Generators_variability.csv": ",gas_1,gas_2,sun_3,battery_4\n1,1,1,0.5,1",
    "Load_data.csv": "Time_index,Load_MW_z1\n1,100",
}


def test_a_case_folder_with_its_subfolders(tmp_path):
    # Gas, at its mean price, must give 150 MW in the second hour.
    # Two units at Min before it cost less than a start.
    assert cost(write(tmp_path, CASE)) == pytest.approx((80 + 150) * (2 + 7 * 4))
    inputs = clean(read(tmp_path))
    assert [unit(inputs, "ccgt")[key] for key in ("count", "max_mw", "min_mw")] == [2, 100, 40]
    assert unit(inputs, "ccgt")["start_cost"] == 100 * (10 + 2 * 4)
    assert inputs.settings["unserved_cost"] == 9000
    for listed in ("Inv_Cost_per_MWyr", "CO2_cap", "Sub_Weights", "prices by hour"):
        assert listed in left_out(inputs)


def test_without_unit_commitment_a_cluster_is_one_unit_that_stays_on(tmp_path):
    ccgt = unit(read(write(tmp_path, CASE | {"settings/genx_settings.yml": "UCommit: 0"})), "ccgt")
    assert [ccgt[key] for key in ("count", "min_mw", "must_run", "start_cost")] == [1, 80, True, 0]


def test_fuel_use_by_segment_is_a_curve(tmp_path):
    header, row = CASE["resources/Thermal.csv"].split()
    more = (
        "Fuel_Usage_Zero_Load_MMBTU_per_h Heat_Rate_MMBTU_per_MWh_1 Heat_Rate_MMBTU_per_MWh_2 Load_Point_MW_1"
    )
    thermal = f"{header},{','.join(f'PWFU_{name}' for name in more.split())}\n{row},50,6,8,60"
    curves = clean(read(write(tmp_path, CASE | {"resources/Thermal.csv": thermal})))["Curves"]
    assert curves.values("output_mw") == [0, 60, 100]
    assert curves.values("cost") == [4 * 50, 4 * 410, 4 * 730]


def test_the_earlier_layout_shares_capacity_among_a_clusters_units(tmp_path):
    inputs = clean(read(write(tmp_path, EARLIER)))
    assert inputs["Units"].values("unit") == ["gas 1", "gas 2", "sun"]
    assert inputs["Units"].values("max_mw") == [30, 50, 20]
    assert unit(inputs, "battery", "Storage")["energy_mwh"] == 40
    assert cost(tmp_path) == pytest.approx(60 * (2 + 7 * 3))


def test_a_fuel_with_no_price_is_a_fault(tmp_path):
    write(tmp_path, CASE | {"system/Fuels_data.csv": "Time_Index,oil\n0,0\n1,3\n2,3"})
    assert 'Thermal!H2: Fuels_data.csv gives no price for "gas"' in faults(read(tmp_path))
