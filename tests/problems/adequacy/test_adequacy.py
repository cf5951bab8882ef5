import io

import openpyxl
import pytest

import meritbook
from meritbook.app.templates import EXAMPLES, new_workbook
from meritbook.errors import InputError
from tests.support import column, run_tables

TWO = "Unit,Count,Min (MW),Max (MW),Outage rate\nG,2,20,50,10%"


def assess(settings=None, **tables):
    return run_tables("adequacy", settings, **{"Units": TWO, **tables}).outcome


def test_the_test_system_gives_its_published_indices(tmp_path):
    result = meritbook.adequacy(EXAMPLES / "adequacy" / "rts79")
    assert (result.status, result.objective) == ("optimal", None)
    assert (result.summary["lole_h"], result.summary["lole_d"]) == pytest.approx((9.39418, 1.36886), abs=1e-5)
    for table in ("months", "hours"):
        assert result.tables[table].eens_mwh.sum() == pytest.approx(result.summary["eens_mwh"])
    result.save(tmp_path / "out.xlsx")


def test_two_units_by_hand():
    outcome = assess({"lole target": 0.05}, Load="Load (MW),Duration (h)\n50,1\n80,2")
    expected = {"lole_h": 0.39, "lole_d": 0.19, "eens_mwh": 0.5 + 2 * (0.8 + 5.4), "firm_mw": 30}
    assert {key: outcome.summary[key] for key in expected} == pytest.approx(expected)
    assert column(outcome, "outages", "chance_at_least") == pytest.approx([1, 0.19, 0.01])


def test_a_fleet_within_its_target_has_capacity_to_spare():
    summary = assess({"lole target": 0.05}, Load="Load (MW)\n35").summary
    assert (summary["firm_mw"], summary["spare_mw"]) == (0, 15)


def test_availability_is_capped_at_max_and_is_nothing_below_min():
    outcome = assess(Load="Period,Load (MW)\n1,55\n2,55\n3,10", Availability="Period,G\n1,70\n2,25\n3,19")
    assert column(outcome, "risk", "lolp") == pytest.approx([0.19, 1, 1])


def test_a_long_period_counts_in_every_day_and_month_that_it_spans():
    outcome = assess(Load="Load (MW),Duration (h)\n80,768")
    assert outcome.summary["lole_d"] == pytest.approx(32 * 0.19)
    assert column(outcome, "months", "lole_h") == pytest.approx([744 * 0.19, 24 * 0.19])


def test_timestamps_place_the_risk():
    outcome = assess(Load="Period,Load (MW)\n2030-06-30 23:00,80\n2030-07-01 00:00,40")
    assert column(outcome, "months", "lole_h", month=6) == pytest.approx([0.19])
    assert column(outcome, "hours", "lole_h", hour=0) == pytest.approx([0.01])


def test_a_schedule_workbook_is_read_as_it_is():
    result = meritbook.adequacy(EXAMPLES / "schedule" / "malaysia", gap=0)
    assert result.messages == [
        "No Outage rate is given for any unit, so that capacity is taken never to fail."
    ]


def test_zones_are_pooled_and_storage_is_left_out_in_so_many_words():
    outcome = assess(
        Load="North (MW),South (MW)\n30,40",
        Lines="From,To,Limit (MW)\nNorth,South,5",
        Storage="Unit,Charge (MW),Discharge (MW),Energy (MWh)\nB,50,50,100",
    )
    assert outcome.summary["lole_h"] == pytest.approx(0.19)
    assert "pooled" in str(outcome.messages) and "Storage is left out" in str(outcome.messages)
    assert [item.source for item in outcome.review.left_out] == ["Storage", "Lines"]


def test_bad_cells_are_all_named():
    with pytest.raises(InputError) as error:
        assess(Units="Unit,Max (MW),Min (MW),EFOR\nA,50,0,-1\nB,50,60,0.1", Load="Load (MW)\n5")
    assert {str(fault.cell) for fault in error.value.faults} == {"Units!D2", "Units!C3"}


def test_the_template_holds_only_what_adequacy_uses_and_solves_once_filled_in(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(new_workbook("adequacy")))
    assert {"Units", "Load", "Outages", "Storage"} <= set(book.sheetnames) and "Curves" not in book.sheetnames
    assert [cell.value for cell in book["Units"][1]][:4] == ["Unit", "Count", "Max (MW)", "Outage rate"]
    book["Units"].append(["G", 2, 50, 0.1])
    book["Load"].append([1, 80])
    book.save(tmp_path / "in.xlsx")
    result = meritbook.adequacy(tmp_path / "in.xlsx")
    assert (result.summary["lole_h"], result.messages) == (pytest.approx(0.19), [])


def test_the_report_rests_on_the_target_and_on_no_setting_of_schedule():
    basis = run_tables("adequacy", Units=TWO, Load="Load (MW),Duration (h)\n80,4380").report().pages[-1]
    assert basis.blocks[1].rows == [["lole target (h)", "1.2", "default"]]


def test_a_derated_state_by_hand():
    units = "Unit,Count,Max (MW),Outage rate,Derated (MW),Derated rate\nG,2,50,0.1,20,0.2"
    outcome = assess(Units=units, Load="Load (MW)\n60\n45\n25", Availability="Period,G\n1,50\n2,50\n3,15")
    assert column(outcome, "risk", "lolp") == pytest.approx([0.09 + 0.14, 0.09, 0.19])


@pytest.mark.parametrize(
    ("cells", "cell", "words"),
    [("0.6,20,0.5", "E2", "Units!C2"), ("0.1,60,0.1", "D2", "above"), ("0.1,,0.1", "D2", "no Derated (MW)")],
)
def test_a_derated_state_that_cannot_be_names_its_cell(cells, cell, words):
    with pytest.raises(InputError) as error:
        assess(
            Units=f"Unit,Max (MW),Outage rate,Derated (MW),Derated rate\nG,50,{cells}", Load="Load (MW)\n5"
        )
    (fault,) = error.value.faults
    assert str(fault.cell) == f"Units!{cell}" and words in fault.text


def test_outages_take_machines_and_derate_the_rest():
    outages = "Unit,From,To,Machines,Available (MW)\nG,2,3,1,\nG,3,3,1,\nG,4,4,,30"
    outcome = assess(Load="Load (MW)\n40\n40\n40\n40", Outages=outages)
    assert column(outcome, "risk", "lolp") == pytest.approx([0.01, 0.1, 1, 0.19])


def test_load_uncertainty_moves_the_load_by_seven_steps():
    summary = assess({"load uncertainty": "10%"}, Load="Load (MW)\n50").summary
    assert summary["lole_h"] == pytest.approx(0.691 * 0.01 + 0.309 * 0.19)


@pytest.mark.parametrize(("rate", "load_mw", "credit_mw"), [(0, 80, 30), (0.5, 500, 15), (1, 80, 0)])
def test_capacity_credit_by_hand(rate, load_mw, credit_mw):
    units = f"Unit,Fuel,Count,Max (MW),Outage rate\nG,Coal,2,50,0.1\nA,Gas,1,10,{rate}\nB,Gas,1,20,{rate}"
    summary = assess({"credit for": "gas"}, Units=units, Load=f"Load (MW)\n{load_mw}").summary
    assert summary["credit_mw"] == pytest.approx(credit_mw, abs=1e-4)


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_weather_years_have_their_own_indices_and_a_part_year_is_not_in_the_mean(method):
    load = "Period,Load (MW),Duration (h)\n2031-01-01,60,8760\n2032-01-01,40,8784\n2033-01-01,70,24"
    outcome = assess({"method": method}, Units="Unit,Max (MW)\nG,50", Load=load)
    assert column(outcome, "years", "year") == [2031, 2032, 2033, "mean"]
    assert column(outcome, "years", "eens_mwh") == [87600, 0, 480, 43800]
    assert column(outcome, "years", "lole_d") == [365, 0, 1, 182.5]
    assert "Risk by year" in [page.name for page in outcome.pages()]


@pytest.mark.parametrize(
    ("load", "years"),
    [
        ("Load (MW),Duration (h)\n60,8736\n60,8736", [1, 2, "mean"]),
        (
            "Period,Load (MW),Duration (h)\n2030-07-01,60,8760\n2031-07-01,60,8784",
            ["2030/31", "2031/32", "mean"],
        ),
        ("Period,Load (MW),Duration (h)\n2030-07-01,60,4416\n2031-01-01,60,4344", []),
    ],
)
def test_years_follow_the_loads_own_calendar(load, years):
    assert [row["year"] for row in assess(Load=load).tables.get("years", [])] == years


def test_only_the_largest_available_mode_of_a_plant_counts():
    units = "Unit,Mode of,Max (MW),Outage rate\n1x1,Plant,50,0\n2x1,Plant,100,0"
    outcome = assess(Units=units, Load="Load (MW)\n120\n120", Outages="Unit,From,To\n2x1,2,2")
    assert column(outcome, "risk", "unserved_mw") == [20, 70]


def test_the_report_lists_the_settings_that_changed_the_result():
    run = run_tables(
        "adequacy", {"load uncertainty": "2%", "credit for": "G"}, Units=TWO, Load="Load (MW)\n80"
    )
    names = [row[0] for row in run.report().pages[-1].blocks[1].rows]
    assert names == ["lole target (h)", "load uncertainty", "credit for"]
