"""Marginal prices, their ranges and their mean."""

from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook.problems.schedule.search import prices
from tests.problems.schedule.fleets import outcome_or_none, random_system
from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column


def test_at_a_corner_the_price_is_the_next_mwh_and_its_range_spans_equal_units():
    outcome = solve(f"{PLAIN}\nA,0,100,10\nB,0,50,30\nC,0,70,30\nD,0,10,80", [100, 230])
    assert outcome.tables["prices"][0] | {"marginal_unit": "B"} == {
        "period": 1,
        "load_mw": 100,
        "price": 30,
        "from_mw": 100,
        "to_mw": 220,
        "marginal_unit": "B",
    }
    # With nothing left to give, the last MWh is priced.
    assert [outcome.tables["prices"][1][field] for field in ("price", "from_mw", "to_mw")] == [80, 220, 230]


def test_the_tariff_weights_prices_by_hours():
    outcome = solve(f"{PLAIN}\nA,0,100,10\nB,0,100,50", "Duration (h),Load (MW)\n3,50\n1,150")
    assert outcome.summary["mean_price"] == pytest.approx(20)


def price_rows(outcome):
    return [(row["price"], row["from_mw"], row["to_mw"]) for row in outcome.tables["prices"]]


def test_a_price_has_a_range_only_while_no_quadratic_unit_moves():
    units = "Unit,Max (MW),Cost linear (per MWh),Cost quadratic (per MW2h)\nA,200,10,0.1\nB,100,20,"
    expected = [(15, 25, 25), (20, 50, 150), (24, 170, 170)]
    assert price_rows(solve(units, [25, 100, 170])) == [pytest.approx(row, abs=0.02) for row in expected]


def test_on_a_concave_corner_the_next_mwh_is_on_the_cheaper_side():
    curves = "Unit,Output (MW),Cost (per h)\nOdd,0,0\nOdd,50,1500\nOdd,100,2000"
    assert price_rows(solve("Unit,Max (MW)\nOdd,100", [50, 20], Curves=curves)) == [
        (10, 50, 100),
        (30, 0, 50),
    ]


def test_a_negative_quadratic_is_costed_and_priced_exactly():
    units = (
        "Unit,Count,Max (MW),Cost linear (per MWh),Cost quadratic (per MW2h)\nA,2,100,30,-0.1\nB,1,100,26,"
    )
    outcome = solve(units, [37, 43, 163])
    # One machine beats B from 40 MW on, and it pays to fill one before loading the other.
    assert outputs(outcome, "A") == pytest.approx([0, 43, 163])
    assert outcome.proof.status == "optimal"
    assert outcome.proof.objective == pytest.approx(26 * 37 + 30 * 206 - 0.1 * (43**2 + 100**2 + 63**2))
    assert price_rows(outcome)[1:] == [pytest.approx((21.4, 43, 43)), pytest.approx((17.4, 163, 163))]


def test_a_price_is_right_however_little_room_the_marginal_unit_has():
    outcome = solve(f"{PLAIN}\nCheap,0,100.0005,10\nDear,0,100,50", [100])
    assert column(outcome, "prices", "price") == [10]


@settings(max_examples=30)
@given(st.randoms(use_true_random=True))
def test_the_parts_of_the_dispatch_give_the_prices_and_ranges_of_the_whole(random):
    tables, given_settings = random_system(random, (2, 1), 4)
    given_settings["unserved cost"] = 300
    whole = outcome_or_none(tables, given_settings)
    with mock.patch.object(prices, "MIN_ZONES_TO_SPLIT", 1):
        in_parts = outcome_or_none(tables, given_settings)
    for field in ("price", "from_mw", "to_mw") if whole else ():
        assert column(in_parts, "prices", field) == pytest.approx(column(whole, "prices", field), abs=1e-4)
