# ruff: noqa: E501
import json

import pytest

from meritbook.problems.schedule.tables.read import prepare
from tests.support import SHARED, needs_shared
from tests.tables.formats.cases import cost, left_out, read, unit, write
from tests.tables.reading import LOAD, clean


def by_hour(header, *rows):
    days = ((day, hour, row) for day in (26, 27) for hour, row in enumerate(rows * 12, start=1))
    return f"Year,Month,Day,Period,{header}\n" + "\n".join(f"2020,7,{d},{h},{row}" for d, h, row in days)


FOLDER = {
    "SourceData/gen.csv": """
        GEN UID,Bus ID,Unit Type,Category,Fuel,PMax MW,PMin MW,Ramp Rate MW/Min,Start Time Cold Hr,Start Time Warm Hr,Start Heat Cold MBTU,Start Heat Warm MBTU,Start Heat Hot MBTU,Non Fuel Start Cost $,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,HR_avg_0,HR_incr_1,HR_incr_2,VOM
        2_STEAM,2,STEAM,Coal,Coal,100,40,2,12,4,300,200,100,5,2,0.4,1,NA,12000,8000,NA,1
        1_WIND,1,WIND,Wind,Wind,80,0,80,0,0,0,0,0,0,0,0,0,NA,0,0,NA,0
        2_HYDRO,2,HYDRO,Hydro,Hydro,20,0,20,0,0,0,0,0,0,0,1,0,NA,3412,0,NA,0""",
    "SourceData/bus.csv": "Bus ID,MW Load,Area\n1,10,1\n2,90,1",
    "SourceData/branch.csv": "UID,From Bus,To Bus,X,Cont Rating,STE Rating\nA,1,2,0.1,20,30",
    "SourceData/timeseries_pointers.csv": "Simulation,Object,Parameter,Data File\nDAY_AHEAD,2_HYDRO,PMin MW,x",
    "SourceData/reserves.csv": "Reserve Product,Requirement (MW),Eligible Device SubCategories,"
    "Timeframe (sec),Direction\nSpin_Up_R1,5,(Coal),600,Up\nReg_Down,7,(Coal),300,Down",
    "timeseries_data_files/Reserves/DAY_AHEAD_regional_Reg_Down.csv": "Year,Month,Day,"
    + ",".join(map(str, range(1, 25)))
    + "\n2020,7,27"
    + ",3,4" * 12,
    "timeseries_data_files/Load/DAY_AHEAD_regional_Load.csv": by_hour("1", 100, 100),
    "timeseries_data_files/Load/REAL_TIME_regional_Load.csv": by_hour("1", 999, 999),
    "timeseries_data_files/WIND/DAY_AHEAD_wind.csv": by_hour("1_WIND", 70, 0),
    "timeseries_data_files/Hydro/DAY_AHEAD_hydro.csv": by_hour("2_HYDRO", 10, 10),
}


def coal_cost(mw):
    return 2 * (40 * 12 + (mw - 40) * 8) + mw


@pytest.mark.parametrize("given", [".", "SourceData"])
def test_a_day_of_the_folder_as_downloaded(tmp_path, given):
    # In windy hours bus 1 serves its own 10 MW and sends the line's 20.
    day = cost(write(tmp_path, FOLDER) / given, start="2020-07-27", end="2020-07-27")
    assert day == pytest.approx(12 * (coal_cost(60) + coal_cost(90)))


def test_starts_reserves_and_fixed_hydro(tmp_path):
    inputs = clean(read(write(tmp_path, FOLDER)))
    coal = unit(inputs, "2_STEAM")
    assert [coal[f"{state}_start_cost"] for state in ("hot", "warm", "cold")] == [205, 405, 605]
    assert inputs["Units"].values("holds_reserve") == [True, False, False]
    reserves = [inputs["Reserves"].values(key) for key in ("need", "direction", "within_min", "units")]
    assert reserves == [[5, 7], ["up", "down"], [10, 5], ["2_STEAM"] * 2]
    assert inputs["Reserve needs"].series["Reg_Down"].values[23:26] == [None, 3, 4]
    assert list(inputs["Floor"].series) == ["2_HYDRO"]
    assert inputs["Lines"].values("emergency_limit_mw") == [30]


def test_wind_with_no_series_is_not_taken_to_blow_all_day(tmp_path):
    write(tmp_path, {"gen.csv": FOLDER["SourceData/gen.csv"], "Load.csv": "Load (MW)\n50"})
    assert cost(tmp_path) == pytest.approx(coal_cost(50))
    assert "1_WIND" in left_out(read(tmp_path))
    write(tmp_path, {"Availability.csv": "1_WIND\n50"})
    assert cost(tmp_path) == pytest.approx(0)


def test_a_mapping_of_the_files_own_columns_outranks_the_format(tmp_path):
    mapping = "Table,Column,Source\nUnits,Max (MW),PMin MW"
    write(tmp_path, {"gen.csv": FOLDER["SourceData/gen.csv"], "Load.csv": LOAD, "Mapping.csv": mapping})
    assert read(tmp_path)["Units"].values("max_mw") == [40, 0, 0]


@needs_shared
def test_the_published_units_cost_what_pglib_uc_makes_of_them(tmp_path):
    gen = SHARED / "data" / "analyst-files" / "rts-gmlc-gen.csv"
    ours = {each.name: each for each in prepare(read(gen, write(tmp_path, {"Load.csv": LOAD}))).units}
    theirs = json.loads((SHARED / "data" / "pglib-uc" / "rts_gmlc-2020-07-06.json").read_text())
    assert len(theirs["thermal_generators"]) == 73
    for name, published in theirs["thermal_generators"].items():
        costs = [point["cost"] for point in published["piecewise_production"]]
        # The nuclear unit's incremental heat rates are 0 in gen.csv, and pglib-uc fills them in.
        within = 0.011 if "NUCLEAR" in name else 1e-3
        assert [each for _, each in ours[name].curve] == pytest.approx(costs, rel=within)
        assert ours[name].start_costs[-1][1] == pytest.approx(published["startup"][-1]["cost"], abs=0.01)
