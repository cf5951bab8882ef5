"""Each rule on a system whose optimum can be worked out on paper."""

import pytest

from meritbook.errors import Infeasible, InputError
from tests.problems.mix.systems import CANDIDATE, FLAT_LOAD, SCREENING, solved
from tests.support import column

UNIT = "Unit,Max (MW),Variable cost (per MWh)"
DAY_AND_NIGHT = "Period,Duration (h),Load (MW)\n1,12,100\n2,12,100"


def cost(settings=None, **tables):
    return solved(settings, **tables).proof.objective


def test_screening_curves_choose_base_load_peakers_and_a_peak_not_worth_serving():
    outcome = solved(**SCREENING)
    assert column(outcome, "builds", "mw") == pytest.approx([100, 50])
    assert outcome.proof.objective == pytest.approx(17e6 + 876_000 * 20 + 50_000 * 90 + 840 * 1000)
    assert outcome.proof.status == "optimal"


def test_a_battery_carries_the_night_and_a_short_horizon_is_scaled():
    outcome = solved(
        Candidates=f"{CANDIDATE},Energy cost (per MWh),Profile,Efficiency\n"
        "PV,800000,20,,Sun,\nBattery,100000,10,50000,,0.8",
        Profiles="Period,Sun\n1,1\n2,0",
        Load=DAY_AND_NIGHT,
    )
    assert column(outcome, "builds", "mw") == pytest.approx([225, 125])
    assert column(outcome, "builds", "mwh") == pytest.approx([0, 1200])
    assert "scaled to 8,760 hours" in " ".join(outcome.messages)


def test_whole_units_replace_a_retirement_and_later_rows_stand_for_several_years():
    outcome = solved(
        {"discount rate": 0.25},
        Units=f"{UNIT},Last year\nOld,130,30,2031",
        Candidates=f"{CANDIDATE},Size (MW)\nNew,1000000,1,80",
        Years="Year,Reserve margin\n2030,0.2\n2032,0.2",
        Load=FLAT_LOAD,
    )
    assert outcome.proof.objective == pytest.approx(876_000 * 30 * 1.8 + 160 * 1.25e6 * 1.8 / 1.25**2)
    assert outcome.tables["closures"] == [
        {"year": 2032, "name": "Old", "mw": 130, "reason": "past its Last year"}
    ]


def test_a_carbon_cap_has_a_price_that_is_not_discounted():
    outcome = solved(
        {"discount rate": 0.1},
        Units=f"{UNIT},Emissions (t/MWh)\nCoal,100,30,1",
        Candidates=f"{CANDIDATE},Variable cost (per MWh)\nClean,0,20,60",
        Years="Year,Emission limit (t)\n2030,\n2035,438000",
        Load=FLAT_LOAD,
    )
    assert column(outcome, "years", "carbon_shadow_price") == pytest.approx([0, 30])


def test_part_of_a_unit_closes_for_good():
    units = f"{UNIT},Fixed cost (per MW-year),May close\nOld,300,0,1000,yes"
    outcome = solved(Units=units, Years="Year,Load scale\n2030,1\n2031,2\n2032,1.5", Load=FLAT_LOAD)
    assert column(outcome, "capacity", "mw") == pytest.approx([200, 200, 150])


def test_trends_move_build_costs_and_fuel_prices_along_straight_lines():
    candidates = f"{CANDIDATE},Fuel,Heat rate at max (kJ/kWh),Fuel price (per GJ)\nGT,100000,1,Gas,10000,2"
    trends = {"Build trends": "Year,GT\n2030,1\n2040,0.5", "Fuel trends": "Year,Gas\n2020,1\n2025,2"}
    found = cost(Candidates=candidates, Years="Year\n2034", Load=FLAT_LOAD, **trends)
    assert found == pytest.approx(100 * 80_000 + 876_000 * 40)


def test_a_new_line_joins_zones_that_no_line_names():
    outcome = solved(
        Units=f"{UNIT},Zone\nCheap,500,10,North\nDear,500,50,South",
        Candidates=f"{CANDIDATE},Zone,To zone\nLink,400000,40,North,South",
        Load="Duration (h),North (MW),South (MW)\n8760,100,70",
    )
    assert column(outcome, "builds", "mw") == pytest.approx([70])


def test_purchases_count_against_a_renewable_share():
    found = cost(
        Units=f"{UNIT},Renewable\nBiomass,100,80,yes",
        Markets="Market,Price (per MWh),Fee (per MWh),Sell limit (MW)\nAbroad,20,1,0",
        Years="Year,Renewable share\n2030,25%",
        Load=FLAT_LOAD,
    )
    assert found == pytest.approx(8760 * (25 * 80 + 75 * 21))


def test_a_plant_with_modes_counts_once_and_outages_and_prices_by_period_hold():
    found = cost(
        Units=f"{UNIT},Mode of\n1x1,40,1,Plant\n2x1,80,10,Plant",
        Outages="Unit,From,To,Available (MW)\n2x1,2,2,60",
        Load=DAY_AND_NIGHT,
        **{"Variable costs": "Period,2x1\n1,\n2,15"},
    )
    assert found == pytest.approx(4380 * (80 * 10 + 60 * 15 + 60 * 1000))


def test_curtailment_is_not_hidden_in_a_store_that_cycles_for_nothing():
    outcome = solved(
        Units=f"{UNIT},Renewable\nWind,160,0,yes",
        Storage="Unit,Charge (MW),Discharge (MW),Energy (MWh),Efficiency\nStore,50,50,0,0.5",
        Load=FLAT_LOAD,
    )
    assert column(outcome, "capacity", "curtailed_mwh", name="Wind") == pytest.approx([60 * 8760])


@pytest.mark.parametrize("size", ["", "10"])
def test_a_candidate_is_built_just_below_its_break_even_cost(size):
    def with_cost(build_cost):
        candidates = f"{CANDIDATE},Size (MW)\nNew,{build_cost},20,{size}"
        return solved(Units=f"{UNIT}\nOld,100,30", Candidates=candidates, Load=FLAT_LOAD)

    # It saves 30 x 8,760 a year, which pays for 5,256,000 over 20 years.
    assert column(with_cost(8_760_000), "not_built", "cheaper_by") == pytest.approx([0.4])
    assert column(with_cost(5_250_000), "builds", "mw") == pytest.approx([100])


def test_a_lole_limit_raises_firm_mw_and_keeps_the_first_bound():
    tables = {"Candidates": f"{CANDIDATE},Outage rate,Size (MW)\nGT,2000000,20,0.1,60", "Load": FLAT_LOAD}
    plain, held = solved(**tables), solved({"lole limit": 40}, **tables)
    # Two of the four machines must work: 0.1^4 + 4 x 0.9 x 0.1^3.
    assert column(held, "builds", "mw") == pytest.approx([240])
    assert column(held, "years", "lole_h") == pytest.approx([8760 * 0.0037])
    assert (held.proof.status, held.proof.bound) == ("feasible", pytest.approx(plain.proof.objective))
    assert solved({"lole limit": 2000}, **tables).proof.status == "optimal"


@pytest.mark.parametrize(
    ("settings", "tables", "said"),
    [
        (
            {},
            {"Units": f"{UNIT}\nOld,105,30", "Years": "Year,Reserve margin\n2030,0\n2031,0.1"},
            "10% in 2031",
        ),
        ({"lole limit": 1}, {"Units": f"{UNIT},Outage rate\nOld,200,30,0.1"}, "lole limit"),
        ({}, {"Units": f"{UNIT},Min (MW),Must run\nOld,200,30,150,yes"}, "150 MW must be given"),
        (
            {"emission limit": 1000},
            {"Units": f"{UNIT},Min (MW),Must run,Emissions (t/MWh)\nOld,200,30,50,yes,1"},
            "Emission limit allows 1,000 t",
        ),
    ],
)
def test_a_case_with_no_plan_says_why(settings, tables, said):
    with pytest.raises(Infeasible, match=said):
        solved(settings, Load=FLAT_LOAD, **tables)


@pytest.mark.parametrize(
    ("settings", "tables", "said"),
    [
        ({"unserved cost": "none"}, {}, 'needs the setting "unserved cost"'),
        ({"fleet of": 2099}, {"Years": "Year\n2030\n2035"}, "Choose 2030 or 2035"),
        (
            {},
            {"Candidates": f"{CANDIDATE},Profile\nPV,1,20,Sun"},
            'Candidates!D2: PV: Profiles has no column "Sun"',
        ),
        ({}, {"Candidates": f"{CANDIDATE},Efficiency\nGT,1,20,0.4"}, "Candidates!D2.*has no Efficiency"),
        ({}, {"Candidates": f"{CANDIDATE},Earliest\nGT,1,20,2035"}, "Candidates!D2.*no Years table"),
        ({}, {"Candidates": f"{CANDIDATE},Heat rate at max (kJ/kWh)\nGT,1,20,9000"}, "no Fuel price"),
        ({}, {"Units": f"{UNIT}\nBase,10,1"}, "Candidates!A2.*has this name too"),
        ({}, {"Markets": "Market,Price (per MWh)\nAbroad,500"}, "would pay without limit"),
    ],
)
def test_bad_input_is_refused(settings, tables, said):
    with pytest.raises(InputError, match=said):
        solved(settings, **SCREENING | tables)


def test_nothing_is_built_or_closed_just_because_it_is_free():
    units = f"{UNIT},May close\nOld,300,50,yes"
    outcome = solved(Units=units, Candidates=f"{CANDIDATE}\nFree,0,20", Load=FLAT_LOAD)
    assert column(outcome, "capacity", "mw") == pytest.approx([300, 100])
