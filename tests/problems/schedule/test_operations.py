"""Costs by period, outages, modes and reserve products, in cases that can be worked out on paper."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from meritbook import Infeasible, InputError, problems
from meritbook.app.run import run_book
from meritbook.problems.schedule.case import State
from meritbook.problems.schedule.model import reserve
from meritbook.problems.schedule.search.optimise import optimise
from meritbook.problems.schedule.verify import audit
from meritbook.results.page import Table
from meritbook.solver.control import Control
from meritbook.tables.grid import Percent, Sheet
from meritbook.tables.reader import read_inputs
from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import book_of, column, run_tables

TWO = f"{PLAIN}\nBase,0,100,10\nPeak,0,100,40"
GAS = "Unit,Fuel,Max (MW),Heat rate at max (kJ/kWh),Fuel price (per GJ)\nGT,Gas,50,10000,{}"
HALF_DAYS = "Period,Load (MW)\n" + "\n".join(
    f"2031-03-{d:02} {h}:00,10" for d in (1, 2, 3) for h in ("00", "12")
)
MODES = f"""{PLAIN},Mode of,Start cost,Switch cost,Min down (h),Min up (h)
           1x1,80,150,30,CC,1000,0,1,0
           2x1,200,320,25,CC,3000,200,3,2
           Peak,0,400,90,,0,,0,0"""


def costs(outcome, unit):
    return column(outcome, "dispatch", "cost", unit=unit)


def test_a_dated_price_holds_until_the_next_even_from_before_the_horizon():
    prices = "Period,Gas\n2031-02-27,9\n2031-02-28,2\n2031-03-03,5"
    outcome = solve(GAS.format(""), HALF_DAYS, **{"Fuel prices": prices})
    assert costs(outcome, "GT") == pytest.approx([2400] * 4 + [6000] * 2)
    assert column(outcome, "prices", "price") == pytest.approx([20] * 4 + [50] * 2)
    assert column(outcome, "merit_order", "cost_at_max") == pytest.approx([30])


def test_a_units_column_outranks_its_fuels_and_a_blank_changes_nothing():
    outcome = solve(GAS.format(1), [10] * 3, **{"Fuel prices": "Period,GT,Gas\n1,,\n2,,2\n3,3,2"})
    assert costs(outcome, "GT") == pytest.approx([100, 200, 300])


@pytest.mark.parametrize(
    ("first", "last", "out"),
    [
        ("2031-03-02", "2031-03-02", [3, 4]),
        ("2031-03-01 18:00", "2031-03-02 12:00", [2, 3]),
        ("2031-03-02 12:00", "2031-03-02 12:00", [4]),
        ("", "2", [1, 2]),
        ("5", "", [5, 6]),
        ("13/02/2031", "01/03/2031", [1, 2]),
        ("2030-01-01", "2030-12-31", []),
    ],
)
def test_from_and_to_name_periods(first, last, out):
    outcome = solve(TWO, HALF_DAYS, Outages=f"Unit,From,To\nBase,{first},{last}")
    assert (np.flatnonzero(outputs(outcome, "Peak")) + 1).tolist() == out


def test_a_period_that_start_cuts_off_can_still_be_named():
    load = "Period,Load (MW)\nNight,10\nMorning,10\nNoon,10\nEvening,10"
    for span in ("Night,Noon", "1,3"):
        outcome = solve(TWO, load, {"start": "Noon"}, Outages=f"Unit,From,To\nBase,{span}")
        assert outputs(outcome, "Peak") == [10, 0]


def test_dates_and_percentages_as_a_sheet_holds_them():
    book = book_of(Units=TWO, Load=HALF_DAYS)
    book.sheets += [
        Sheet("Outages", [["Unit", "From", "To"], ["Base", datetime(2031, 3, 2), datetime(2031, 3, 2)]]),
        Sheet("Reserves", [["Reserve", "Need"], ["Spin", Percent(0.5)]]),
    ]
    outcome = run_book(problems.load("schedule"), book).outcome
    assert outputs(outcome, "Peak") == [0, 0, 10, 10, 0, 0]
    assert column(outcome, "reserves", "need_mw") == [5] * 6


def test_only_the_machines_that_cannot_stay_on_trip():
    units = f"""{PLAIN},Count,Initial (h),Min up (h),Min down (h),Stop cost,Must run
                A,40,50,10,2,1,9,1,99,yes
                B,0,99,40,1,,,,0,"""
    outcome = solve(units, [90, 90], Outages="Unit,From,To,Machines\nA,1,1,1")
    assert (outputs(outcome, "A"), outcome.summary["stop_cost"]) == ([50, 90], 0)


def test_a_table_that_is_not_called_outages_takes_nothing_out():
    outcome = solve(TWO, [10], Visits="Unit,From,To\nBase,1,1")
    assert outputs(outcome, "Base") == [10]


@pytest.mark.parametrize(
    ("units", "lists"),
    [
        (
            "Unit,Fuel,Max (MW),Heat rate at max (kJ/kWh)\nGT,Gas,50,10000\nST,Oil,50,10000",
            {"Fuel prices": "Fuel,Price (per GJ)\nGas,3\nOil,9"},
        ),
        ("Unit,Max (MW)\nGT,50\nST,50", {"Variable costs": "Unit,Variable cost (per MWh)\nGT,30\nST,90"}),
        (f"{PLAIN}\nGT,0,50,30\nST,0,50,90", {"Outages": "Unit,Outage rate\nGT,0.1"}),
    ],
)
def test_lists_by_fuel_or_by_unit_are_not_taken_for_tables_over_time(units, lists):
    assert solve(units, [10], **lists).proof.objective == pytest.approx(300)


def test_a_need_under_a_header_in_percent_is_a_share_of_load():
    outcome = solve(TWO, [50], Reserves="Reserve,Need (%)\nSpin,10\nSlow,largest unit")
    assert column(outcome, "reserves", "need_mw") == [5, 100]


def test_a_huge_store_keeps_the_depth_that_a_long_reserve_needs():
    store = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh)\nLake,0,20,1e9,1e8"
    outcome = solve(TWO, [50], Storage=store, Reserves="Reserve,Need,Units,Lasting (h)\nLong,20,Lake,12")
    assert column(outcome, "reserve_holders", "mw") == [20]


def test_a_stopped_plant_waits_for_the_min_down_of_the_mode_that_it_left():
    outcome = solve(MODES, [300, 10, 100, 100, 100, 300], Commitment="Period,2x1\n1,1")
    assert outputs(outcome, "1x1") == [0, 0, 0, 0, 100, 0]
    assert (outcome.summary["start_cost"], outcome.summary["switch_cost"]) == (1000, 200)
    sheet = next(
        page for page in outcome.pages() if page.name == "Control room" and page.shown_in == "sheets"
    )
    orders = [row[:3] for block in sheet.blocks if isinstance(block, Table) for row in block.rows]
    assert [row for row in orders if row[0] == 6] == [[6, "2x1", "Switch to this mode, and reach"]]


@pytest.mark.parametrize(
    "chosen", [{"window": 2, "look ahead": 4}, {"method": "hybrid"}, {"method": "priority list"}]
)
def test_windows_and_heuristics_keep_every_rule(chosen):
    tables = {
        "Reserves": "Reserve,Need,Shortage cost (per MWh)\nSpin,30,7",
        "Variable costs": "Period,2x1\n6,20\n7,20",
        "Outages": "Unit,From,To,Available (MW)\nCC,7,7,250",
    }
    loads = [300, 10, 100, 100, 100, 300, 300]
    best, outcome = solve(MODES, loads, **tables), solve(MODES, loads, chosen, **tables)
    assert outcome.proof.objective >= best.proof.objective - 1e-6
    assert outputs(outcome, "2x1")[-1] <= 250
    if "window" in chosen:
        assert outcome.proof.objective == pytest.approx(best.proof.objective)
        assert outcome.tables["reserves"] == best.tables["reserves"]


def test_products_share_a_ramp_and_each_has_its_price():
    units = f"{PLAIN},Ramp up (MW/h),Must run\nBase,0,100,10,600,yes\nPeak,0,100,40,60,yes"
    outcome = solve(
        units, "Duration (h),Load (MW)\n2,100", Reserves="Reserve,Need,Within (min)\nFast,8,5\nSlow,20,30"
    )
    assert column(outcome, "reserve_holders", "mw", unit="Peak", reserve="Fast") == [5]
    assert column(outcome, "reserves", "price") == pytest.approx([30, 0])
    assert outcome.proof.objective == pytest.approx(2 * (97 * 10 + 3 * 40))


def test_a_shortage_is_costed_and_told():
    outcome = solve(TWO, [150, 190], Reserves="Reserve,Need,Shortage cost (per MWh)\nSpin,30,500")
    assert column(outcome, "reserves", "short_mw") == [0, 20]
    assert outcome.summary["reserve_shortage_cost"] == pytest.approx(10000)
    assert "The reserve Spin is short by 20 MW in period 2." in outcome.messages


def test_a_store_takes_part_of_a_pro_rata_reserve():
    store = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Holds reserve\nDam,0,50,12,12,yes"
    outcome = solve(TWO, [150], {"reserve": "20%", "reserve sharing": "pro rata"}, Storage=store)
    assert column(outcome, "dispatch", "reserve_mw") == pytest.approx([9, 9, 12])


@pytest.mark.parametrize("combinations", [0, 512])
@pytest.mark.parametrize("no_limit", [1e7, 1e12])
def test_a_running_unit_with_no_limit_holds_all_of_a_pro_rata_reserve(monkeypatch, combinations, no_limit):
    monkeypatch.setattr(reserve, "MAX_COMBINATIONS", combinations)
    units = f"{PLAIN},Start cost\nBlock,100,100,10,0\nImport,5,{no_limit},50,1"
    outcome = solve(units, [120], {"reserve": "15%", "reserve sharing": "pro rata"})
    assert column(outcome, "dispatch", "reserve_mw") == [0, 18]
    assert (outcome.proof.objective, column(outcome, "prices", "price")) == (2000, [50])


@pytest.mark.parametrize(
    ("units", "loads", "tables", "words"),
    [
        (TWO, [150], {"Reserves": "Reserve,Need\nSpin,70"}, "20 MW short of the reserve Spin"),
        (MODES.replace(",400,", ",1,"), [400], {}, "CC running in one mode at a time"),
        (TWO, [150], {"Outages": "Unit,Machines\nBase,1"}, "Outages or Availability hold back Base"),
    ],
)
def test_the_rule_that_leaves_no_plan_is_named(units, loads, tables, words):
    with pytest.raises(Infeasible, match=words):
        solve(units, loads, **tables)


@pytest.mark.parametrize(
    ("tables", "cell", "words"),
    [
        ({"Outages": "Unit,From\nBsae,1"}, "Outages!A2", 'Did you mean "Base"'),
        ({"Outages": "Unit,From,To\nBase,2,1"}, "Outages!C2", "To comes before From"),
        ({"Outages": "Unit,From\nBase,2031-01-01"}, "Outages!B2", "Load has no dates"),
        ({"Outages": "Unit,From\nBase,02/03/2031", "Load": HALF_DAYS}, "Outages!B2", "could be either way"),
        ({"Outages": "Unit,From,Comes back\nBase,1,1"}, "Outages!A1", '"Comes back" is not read'),
        ({"Outages": "Unit,Machines\nBase,2"}, "Outages!B2", "only 1 machine"),
        ({"Fuel prices": "Period,Base\n1,3\n2,3"}, "B2", "Base has no heat rate"),
        (
            {"Fuel prices": "Period,Gas\n1,3\n2,", "Units": GAS.format("")},
            "Units!E2",
            "none in Fuel prices for period 2",
        ),
        ({"Reserves": "Reserve,Need\nSpin,"}, "Reserves!B2", "it has no Need"),
        ({"Reserves": "Reserve,Need\nSpin,120%"}, "Reserves!B2", "between 0% and 100%"),
        ({"Reserves": "Reserve,Need,Units\nSpin,1,Base; Coal"}, "Reserves!C2", 'named "Coal"'),
        ({"Reserves": "Reserve,Need,Direction,Offline\nSpin,1,down,yes"}, "Reserves!D2", "up reserves only"),
        ({"Units": f"{PLAIN},Switch cost\nA,0,99,1,5"}, "Units!E2", "no mode of a plant"),
        ({"Units": f"{PLAIN},Mode of,Initial (h)\nA,0,99,1,P,2\nB,0,99,1,P,3"}, "Units!F3", "Only one can"),
        (
            {"Units": f"{PLAIN},Mode of,Count\nA,0,99,1,P,2\nB,0,99,1,P,1"},
            "Units!F3",
            "number of such plants",
        ),
        ({"Units": f"{PLAIN},Mode of\nA,0,99,1,CC 1\nB,0,99,1,cc1"}, "Units!E2", "Spell it one way"),
    ],
)
def test_bad_input_names_its_cell(tables, cell, words):
    with pytest.raises(InputError) as refusal:
        run_tables("schedule", **{"Units": TWO, "Load": "Load (MW)\n10\n10", **tables})
    assert any(cell in str(fault) and words in str(fault) for fault in refusal.value.faults)


@pytest.fixture(scope="module")
def solved():
    """2x1 switches to 1x1, and GT stands by. Only the battery and the plant give the other reserves."""
    problem = problems.load("schedule")
    book = book_of(
        Units="""Unit,Mode of,Min (MW),Max (MW),Variable cost (per MWh),Quick start,Count
                 1x1,CC,80,150,30,,1
                 2x1,CC,200,320,25,,1
                 GT,,20,60,90,yes,2""",
        Load="Load (MW)\n300\n100",
        Storage="Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh)\nBattery,0,10,20,10",
        Reserves="""Reserve,Need,Units,Offline,Direction
                    Spin,20,CC,,
                    Standing,100,GT,yes,
                    Fast,10,Battery,,
                    Down,15,CC,,down""",
    )
    case = problem.prepare(read_inputs(book, problem.schema))
    return case, optimise(case, Control(0)).plan


@pytest.mark.parametrize(
    ("field", "index", "stricter", "breach"),
    [
        ("units", 2, {"quick_start": False}, "GT breaks the rule on offline reserve"),
        ("units", 2, {"states": (State(False, 1),) * 2, "min_down_h": 2}, "the rule on offline reserve"),
        ("units", 2, {"machines_out": np.ones(2)}, "GT breaks its Outages"),
        ("units", 1, {"reserves": ()}, "who gives each reserve"),
        ("units", 1, {"states": (State(True, 1),), "min_up_h": 3}, "2x1 breaks Min up in period 2"),
        ("units", 0, {"min_mw": 90}, "1x1 breaks its room for down reserves"),
        ("reserves", 0, {"need_mw": np.full(2, 21.0)}, "the reserve Spin"),
        ("reserves", 0, {"largest_unit": np.ones(2, bool)}, "the reserve Spin"),
        ("reserves", 2, {"lasting_h": 1.5}, "its level lasts its up reserves"),
        ("reserves", 2, {"up": False}, "Battery breaks its room for down reserves"),
        ("stores", 0, {"discharge_mw": 9}, "Battery breaks its room for up reserves"),
    ],
)
def test_the_verifier_sees_each_rule(solved, field, index, stricter, breach):
    case, plan = solved
    parts = list(getattr(case, field))
    parts[index] = replace(parts[index], **stricter)
    assert not audit(case, plan).breaches
    assert breach in " ".join(audit(replace(case, **{field: tuple(parts)}), plan).breaches)


def test_the_verifier_sees_two_modes_at_once_and_a_slow_response(solved):
    case, plan = solved
    assert "one mode at a time" in " ".join(
        audit(case, replace(plan, on=plan.on | plan.on[:, ::-1])).breaches
    )
    units = tuple(replace(unit, ramp_up=60.0) for unit in case.units)
    timed = (replace(case.reserves[0], within_h=0.25), *case.reserves[1:])
    assert "response time of Spin" in " ".join(
        audit(replace(case, units=units, reserves=timed), plan).breaches
    )


def test_the_verifier_holds_a_plant_to_the_min_down_of_the_mode_that_it_left(solved):
    case, plan = solved
    left = replace(case.units[0], states=(State(False, 1),), min_down_h=2)
    units = (left, replace(case.units[1], states=(State(False),)), case.units[2])
    assert audit(replace(case, units=units), plan).breaches == ["2x1 breaks Min down in period 1."]
