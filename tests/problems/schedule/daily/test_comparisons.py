"""Settlement, the plan against actual output, and a range of loads."""

import pytest

from meritbook.errors import InputError
from tests.problems.schedule.daily.days import cost, numbered, plan
from tests.support import column, run_tables

LOAD = numbered([80, 120, 80])


def lead(run, page):
    return next(each for each in run.pages() if each.name == page).blocks[0].text


def actual(text, **tables):
    return plan(LOAD, **{"Actual output": text}, **tables)


def test_the_marginal_unit_does_not_earn_back_its_start():
    run = plan(LOAD)
    assert column(run.outcome, "settlement", "revenue") == [160 * 20 + 100 * 50, 20 * 50, 0]
    assert column(run.outcome, "settlement", "margin") == [100 * 30, -100, 0]
    assert lead(run, "Settlement") == "Gas does not cover its costs at the marginal prices, by 100."


def test_reserve_is_paid_its_price_and_output_that_of_its_zone():
    outcome = run_tables(
        "schedule",
        Units="Unit,Zone,Max (MW),Variable cost (per MWh)\nCoal,N,100,20\nGas,N,100,50\nOil,S,100,90",
        Load="Duration (h),N (MW),S (MW)\n2,90,30",
        Lines="From,To,Limit (MW)\nN,S,10",
        Reserves="Reserve,Need,Units\nFast,15,Coal",
    ).outcome
    assert column(outcome, "settlement", "reserve_revenue") == pytest.approx([2 * 15 * 30, 0, 0])
    assert column(outcome, "settlement", "energy_revenue") == pytest.approx(
        [2 * 85 * 50, 2 * 15 * 50, 2 * 20 * 90]
    )


def test_a_merchant_battery_earns_the_plans_profit():
    outcome = run_tables(
        "schedule",
        Storage="Unit,Charge (MW),Discharge (MW),Energy (MWh),Cycle cost (per MWh)\nCell,10,10,10,2",
        Markets="Market\nSpot",
        **{"Market prices": "Period,Spot\n1,10\n2,50"},
    ).outcome
    assert column(outcome, "settlement", "margin") == pytest.approx([380]) == [-outcome.proof.objective]


def test_actual_output_is_costed_and_its_broken_rules_are_listed():
    run = actual("Coal,Gas,Oil\n80,0,0\n100,0,20\n80,0,0")
    assert run.outcome.summary["actual_cost"] == pytest.approx(260 * 20 + 300 + 20 * 90)
    assert run.outcome.summary["actual_excess"] == pytest.approx(1000)
    assert run.outcome.tables["actual_breaches"] == [{"unit": "Oil", "rule": "Min up", "period": 3}]
    assert column(run.outcome, "actual", "actual_cost") == [5200, 0, 2100]
    assert "cost 1,000 (15.9%) more than the plan, and broke 1 rule" in lead(run, "Plan against actual")


def test_serving_less_load_or_draining_a_store_is_no_saving():
    less = actual("Coal\n70\n100\n80").outcome
    assert less.summary["actual_cost"] == less.proof.objective - 200
    assert less.summary["actual_excess"] == pytest.approx(0)
    assert any("blanks for Gas and Oil" in message for message in less.messages)
    store = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Final (MWh)\nDam,0,50,100,80,50"
    drained = actual("Coal,Dam\n70,10\n100,20\n60,20", Storage=store).outcome
    assert drained.summary["actual_excess"] == pytest.approx(0, abs=1e-6)
    assert column(drained, "actual_breaches", "rule") == ["Final level"]


def test_a_group_runs_the_fewest_changes_of_machines_and_may_lack_reserve():
    units = "Unit,Count,Min (MW),Max (MW),Cost at min (per h),Cost above min (per MWh)\n"
    units += "Set,3,20,50,500,10\nHydro,1,0,40,0,0"
    run = plan(
        numbered([80, 80]),
        settings={"reserve": "10%"},
        Units=units,
        **{"Actual output": "Set,Hydro\n80,0\n50,40"},
    )
    assert run.outcome.summary["actual_cost"] == pytest.approx(2 * 500 + 400 + 500 + 300)
    assert run.outcome.tables["actual_breaches"] == [{"unit": None, "rule": "Reserve", "period": 2}]


def test_a_units_actual_output_cannot_be_negative():
    with pytest.raises(InputError, match=r"Actual output!A3: .*below zero"):
        actual("Coal\n80\n-2\n80")


def test_the_commitment_is_costed_at_other_loads_and_its_shortfalls_are_shown():
    run = plan(numbered([42, 120, 95]), settings={"load error": "10%"})
    rows = run.outcome.tables["load_range"]
    assert [(row["load_error"], row["period"]) for row in rows if row["short_mw"]] == [(0.1, 3)]
    assert (rows[0]["surplus_mw"], rows[5]["short_mw"]) == pytest.approx((2.2, 4.5))
    assert run.outcome.summary["high_load_cost"] == pytest.approx(246.2 * 20 + 32 * 50 + 100)
    assert run.outcome.summary["low_load_cost"] == pytest.approx(223.5 * 20 + 10 * 50 + 100)
    assert cost(run) == cost(plan(numbered([42, 120, 95])))
    assert "falls short of the load in 1 hour, by up to 4.5 MW" in lead(run, "Load range")


def test_reserve_gives_way_before_load():
    rows = plan(numbered([90]), settings={"load error": "10%", "reserve": "10%"}).outcome.tables["load_range"]
    assert [(row["short_mw"], row["reserve_short_mw"]) for row in rows] == [(0, 0), (0, pytest.approx(8))]
