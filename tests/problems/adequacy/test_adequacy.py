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
    assert book.sheetnames == ["Read me", "Units", "Load", "Availability", "Scenarios", "Settings"]
    assert [cell.value for cell in book["Units"][1]] == ["Unit", "Count", "Max (MW)", "Outage rate"]
    book["Units"].append(["G", 2, 50, 0.1])
    book["Load"].append([1, 80])
    book.save(tmp_path / "in.xlsx")
    result = meritbook.adequacy(tmp_path / "in.xlsx")
    assert (result.summary["lole_h"], result.messages) == (pytest.approx(0.19), [])


def test_the_report_rests_on_the_target_and_on_no_setting_of_schedule():
    basis = run_tables("adequacy", Units=TWO, Load="Load (MW),Duration (h)\n80,4380").report().pages[-1]
    assert basis.blocks[1].rows == [["lole target (h)", "1.2", "default"]]
