"""Water, fuel and emission limits in windows: none is wasted, and prices are those of the whole system."""

import math
from dataclasses import replace

import numpy as np
import pytest

from meritbook import problems
from meritbook.app.inputs import read_book
from meritbook.parallel import local
from meritbook.problems.schedule.rolling_horizon import dispatch, finishing, layout, pricing, water_values
from meritbook.problems.schedule.search.chords import cheapest
from meritbook.solver.control import Control
from tests.problems.schedule.rolling_horizon.fleets import lines, loads, solved
from tests.support import book_of, column

BLIND = {"window": 2, "look ahead": 0}
UNITS = "Unit,Min (MW),Max (MW),Variable cost (per MWh)\n"
STORE = "Unit,Charge (MW),Discharge (MW),Energy (MWh),Efficiency,Initial (MWh)\n"


def inflow(*mw):
    return lines("Period,Dam", enumerate(mw, start=1))


@pytest.fixture(params=["short", "long", "too large to dispatch whole"])
def any_size(request, monkeypatch):
    """Makes a small case take the path of a larger one."""
    monkeypatch.setattr(local, "core_count", lambda: 1)
    if request.param != "short":
        monkeypatch.setattr(pricing, "MAX_WHOLE_PRICING_WORK", 0)
        monkeypatch.setattr(pricing, "MAX_SPAN_PERIODS", 2)
        monkeypatch.setattr(pricing, "MARGIN_PERIODS", 0)
    if request.param == "too large to dispatch whole":
        monkeypatch.setattr(dispatch, "MAX_DISPATCH_SIZE", 0)


def test_a_window_does_not_spill_water_and_then_burn_oil(any_size):
    outcome = solved(
        BLIND,
        Units=UNITS + "Straw,80,100,-5\nOil,10,200,200",
        Storage=STORE + "Dam,0,100,500,1,0",
        Inflow=inflow(100, 100, 0, 0),
        Load=loads(100, 100, 60, 60),
    )
    assert outcome.proof.objective == -1000
    assert column(outcome, "storage", "spill_mw") == [0] * 4


def test_a_window_does_not_burn_oil_to_keep_water_that_nothing_later_needs(any_size):
    # The relaxation has Straw serve the 60 MW too, and so never touches the water.
    outcome = solved(
        BLIND,
        Units=UNITS + "Straw,80,100,-5\nOil,10,200,200",
        Storage=STORE.strip() + ",Final (MWh)\nDam,0,100,500,1,300,0",
        Load=loads(60, 60, 100, 100),
    )
    assert outcome.proof.objective == -1000


@pytest.mark.parametrize("month_h", [730, 4])
def test_a_free_unit_runs_before_water_that_a_later_window_or_month_needs(any_size, monkeypatch, month_h):
    # The relaxation has Geo serve the 30 MW, so it sees no use for the water.
    monkeypatch.setattr(layout, "MONTH_H", month_h)
    outcome = solved(
        {"window": 1, "look ahead": 0},
        Units=UNITS + "Geo,70,90,0\nOil,10,200,150",
        Storage=STORE + "Dam,0,90,9000,1,0",
        Inflow=inflow(90, *[0] * 11),
        Load=loads(*[90] * 9, 30, 30, 30),
    )
    assert outcome.proof.objective == 0


@pytest.mark.parametrize(("limit_mwh", "limit_t"), [(900, None), (None, 900)])
def test_a_free_unit_runs_before_a_limit_is_spent(limit_mwh, limit_t):
    # Waste is already running, so it would stay on if the two only tied.
    header = UNITS.strip() + ",Initial (h),Energy limit (MWh),Emissions (t/MWh)"
    units = [
        ("Geo", 70, 90, 0, -1, None, 0),
        ("Waste", 10, 90, 0, 1, limit_mwh, 1),
        ("Oil", 10, 200, 150, 1, None, 0),
    ]
    tables = {"Units": lines(header, units), "Load": loads(*[70] * 4, 65, 65)}
    outcome = solved({"window": 1, "emission limit": limit_t}, **tables)
    assert outcome.proof.objective == 0
    assert column(outcome, "dispatch", "output_mw", unit="Waste") == [0] * 4 + [65, 65]


def test_spare_water_has_no_price(any_size):
    outcome = solved(
        {"window": 2, "look ahead": 1},
        Units=UNITS + "Oil,0,200,80",
        Storage=STORE + "Dam,0,100,5000,1,1000",
        Inflow=inflow(100, 100, 100, 100),
        Load=loads(40, 40, 60, 60),
    )
    assert column(outcome, "prices", "price") == [0, 0, 0, 0]


def test_a_battery_with_room_sets_the_price(any_size):
    outcome = solved(
        BLIND,
        Units=UNITS + "Base,0,100,10\nPeak,0,100,50",
        Storage=STORE + "Battery,50,50,100,0.8,0",
        Load=loads(50, 50, 130, 130),
    )
    assert (outcome.proof.objective, column(outcome, "prices", "price")) == (3750, [10, 10, 12.5, 12.5])


@pytest.mark.parametrize(
    ("limit_mwh", "limit_t", "prices"),
    [(1000, None, [5] * 4), (None, 1000, [5] * 4), (150, None, [80] * 4), (None, 150, [80] * 4)],
)
def test_a_limit_has_a_price_only_if_it_binds_over_the_whole_horizon(any_size, limit_mwh, limit_t, prices):
    header = "Unit,Max (MW),Variable cost (per MWh),Energy limit (MWh),Emissions (t/MWh)"
    units = lines(header, [("Gas", 100, 5, limit_mwh, 1), ("Clean", 100, 80, None, 0)])
    outcome = solved({**BLIND, "emission limit": limit_t}, Units=units, Load=loads(40, 40, 60, 60))
    assert column(outcome, "prices", "price") == prices


def test_a_horizon_priced_in_spans_has_the_prices_of_one_piece(monkeypatch):
    tables = {
        "Units": UNITS + "Base,0,80,10\nMid,0,40,30\nPeak,0,100,70",
        "Storage": STORE + "Dam,0,25,900,1,300\nBattery,12,12,40,0.85,0",
        "Inflow": inflow(*[9.1] * 24, *[1.3] * 48),
        "Load": loads(*(round(95 + hour / 3 + 45 * math.sin(hour / 3.8), 1) for hour in range(72))),
    }
    whole = solved(**tables)
    monkeypatch.setattr(local, "core_count", lambda: 1)
    monkeypatch.setattr(pricing, "MAX_WHOLE_PRICING_WORK", 0)
    monkeypatch.setattr(pricing, "MAX_SPAN_PERIODS", 18)
    monkeypatch.setattr(pricing, "MARGIN_PERIODS", 2)
    rolled = solved({"window": 6}, **tables)
    assert rolled.proof.objective == pytest.approx(whole.proof.objective)
    assert column(rolled, "prices", "price") == pytest.approx(column(whole, "prices", "price"))
    assert len(set(column(whole, "prices", "price"))) > 2


@pytest.mark.parametrize(("mw", "money"), [(1e-3, 1), (1e3, 1), (1, 1e-3), (1, 1e3), (1e-6, 1e-3)])
def test_scaling_all_mw_or_all_money_only_scales_the_result(any_size, mw, money):
    def result(mw, money):
        header = UNITS.strip() + ",Start cost,Stop limit (MW),Ramp up (MW/h),Energy limit (MWh)"
        units = [
            ("Coal", 40 * mw, 100 * mw, 20 * money, 300 * mw * money, 60 * mw, 30 * mw, None),
            ("Diesel", 20 * mw, 60 * mw, 90 * money, 0, None, None, 70 * mw),
        ]
        outcome = solved(
            {"window": 2, "look ahead": 1, "unserved cost": 900 * money},
            Units=lines(header, units),
            Storage=STORE + f"Dam,0,{25 * mw},{200 * mw},1,{30 * mw}",
            Inflow=inflow(*[11 * mw] * 8),
            Load=loads(*(load * mw for load in (61, 83, 147, 191, 96, 17, 52, 133))),
        )
        prices = [price / money for price in column(outcome, "prices", "price")]
        return [outcome.proof.objective / mw / money, outcome.summary["unserved_mwh"] / mw, *prices]

    assert result(mw, money) == pytest.approx(result(1, 1), rel=1e-5)


def test_load_blocks_keep_the_peaks_that_give_water_its_value(monkeypatch):
    # Averaged with its neighbours, no hour would need Peak, and the water would be worth only 10.
    monkeypatch.setattr(local, "core_count", lambda: 1)
    monkeypatch.setattr(dispatch, "MAX_DISPATCH_SIZE", 0)
    monkeypatch.setattr(water_values, "MAX_UNIT_STEPS", 18)
    outcome = solved(
        {"window": 6},
        Units=UNITS + "Base,0,100,10\nPeak,0,100,50",
        Storage=STORE.strip() + ",Final (MWh)\nDam,0,40,500,1,100,0",
        Load=loads(*[40, 130] * 12),
    )
    assert column(outcome, "prices", "price") == [10, 50] * 12
    assert finishing.ESTIMATED in outcome.messages


def test_a_spill_waits_until_there_is_no_room_for_the_water_or_for_what_is_pumped_later():
    book = book_of(
        Units=UNITS + "Base,0,100,10",
        Storage=STORE + "Dam,20,20,100,1,0",
        Inflow=inflow(50, 50, 50, 0),
        Load=loads(10, 10, 10, 10),
    )
    problem = problems.load("schedule")
    case = problem.prepare(read_book(problem, book))
    plan = replace(
        cheapest(case, Control()).plan,
        charge_mw=np.array([[0.0, 0, 0, 20]]),
        discharge_mw=np.zeros((1, 4)),
        spill_mw=np.array([[50.0, 50, 50, 0]]),
    )
    assert dispatch.with_latest_spill(case, plan).spill_mw.tolist() == [[0, 20, 50, 0]]


@pytest.mark.parametrize("month_h", [730, 4])
def test_figures_that_stand_for_no_limit_and_a_load_below_zero_give_the_one_piece_result(
    any_size, monkeypatch, month_h
):
    monkeypatch.setattr(layout, "MONTH_H", month_h)
    tables = {
        "Units": UNITS.strip() + ",Cost constant (per h)\nBase,0,100,10,\nImport,0,1e9,50,500",
        "Storage": STORE + "Battery,1e9,1e9,1e9,0.8,0",
        "Load": loads(-20, 50, 50, 130, 140, 50, 50, 130),
    }
    whole, rolled = solved(**tables), solved({"window": 1, "look ahead": 1}, **tables)
    assert rolled.proof.objective == pytest.approx(whole.proof.objective)
    assert column(rolled, "prices", "price") == pytest.approx(column(whole, "prices", "price"))
