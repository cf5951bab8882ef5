"""PyPSA's and GenX's candidates reach `mix`, and no other problem."""

import pytest

from meritbook import problems
from meritbook.app.check import inspect_book
from meritbook.app.run import run_book
from meritbook.tables.sources import open_book
from tests.support import column
from tests.tables.formats.cases import write

PYPSA = {
    "buses.csv": "name\nnorth\nsouth",
    "snapshots.csv": ",snapshot,objective,stores,generators\n0,day,12,12,12\n1,night,12,12,12",
    "generators.csv": """
        name,bus,p_nom,p_nom_extendable,carrier,marginal_cost,capital_cost
        pv,north,0,True,solar,0,100
        gas,south,100,False,gas,500,0""",
    "generators-p_max_pu.csv": ",pv\n0,1\n1,0",
    "storage_units.csv": """
        name,bus,p_nom_extendable,max_hours,efficiency_store,capital_cost,cyclic_state_of_charge
        battery,south,True,12,0.8,50,True""",
    "loads.csv": "name,bus,p_set\ntown,south,100",
    "lines.csv": "name,bus0,bus1,x,s_nom,s_nom_extendable,capital_cost\nl,north,south,1,25,True,10",
}
GENX = {
    "settings/genx_settings.yml": "UCommit: 1\nCO2Cap: 1\nNetworkExpansion: 1",
    "resources/Thermal.csv": """
        Resource,Zone,Model,New_Build,Can_Retire,Existing_Cap_MW,Cap_Size,Var_OM_Cost_per_MWh,Heat_Rate_MMBTU_per_MWh,Fuel,Inv_Cost_per_MWyr,Fixed_OM_Cost_per_MWyr
        ccgt,2,1,1,0,0,30,0,10,gas,60000,10000
        coal,2,1,0,1,50,50,900,0,None,0,90000""",
    "resources/Vre.csv": """
        Resource,Zone,New_Build,Existing_Cap_MW,Max_Cap_MW,Var_OM_Cost_per_MWh,Inv_Cost_per_MWyr
        wind,1,1,0,-1,0,200000""",
    "system/Demand_data.csv": "Voll,Time_Index,Demand_MW_z1,Demand_MW_z2\n9000,1,0,100\n,2,0,100",
    "system/Fuels_data.csv": "Time_Index,gas,None\n0,0.05,0\n1,1,0\n2,1,0",
    "system/Generators_variability.csv": "Time_Index,ccgt,coal,wind\n1,1,1,0.5\n2,1,1,0.5",
    "system/Network.csv": """
        Start_Zone,End_Zone,Line_Max_Flow_MW,Line_Max_Reinforcement_MW,Line_Reinforcement_Cost_per_MWyr
        1,2,10,500,1000""",
    "policies/CO2_cap.csv": "Network_zones,CO_2_Cap_Zone_1,CO_2_Max_Mtons_1\nz1,1,0.019\nz2,1,0.2",
}


def planned(folder, **settings):
    return run_book(problems.load("mix"), open_book([folder]), {"gap": 0, **settings}).outcome


def test_pypsa_s_extendable_components_are_built_at_its_costs_for_a_day(tmp_path):
    outcome = planned(write(tmp_path, PYPSA), **{"unserved cost": 1000})
    assert column(outcome, "builds", "mw") == pytest.approx([225, 125, 200])
    assert outcome.proof.objective == pytest.approx(365 * (225 * 100 + 125 * 50 + 200 * 10))
    assert column(outcome, "years", "renewable_share") == pytest.approx([1])
    assert inspect_book(open_book([tmp_path])).findings[0].problem == "schedule"


def test_genx_s_new_build_retirement_reinforcement_and_cap_hold(tmp_path):
    outcome = planned(write(tmp_path, GENX))
    built = dict(zip(column(outcome, "builds", "candidate"), column(outcome, "builds", "mw"), strict=True))
    assert built == pytest.approx({"New line 1": 40, "New ccgt": 60, "New wind": 100})
    assert column(outcome, "closures", "mw", name="coal") == pytest.approx([50])
    assert outcome.proof.objective == pytest.approx(40 * 1000 + 60 * 70_000 + 100 * 200_000 + 438_000 * 10)
