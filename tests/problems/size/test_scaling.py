"""The size of the numbers changes nothing, ties go as a buyer would have them, and any solver agrees."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.problems.size.test_size import HEADER
from tests.support import column, run_tables

FACTORS = [(1e3, 1), (1e-3, 1), (1, 1e3), (1, 1e-3), (1e-9, 1), (1, 1e-9)]


def sized(types, mw=1, money=1, **given):
    """Each type is capacity, investment, fuel, fixed O&M, variable O&M and unavailability cost."""
    factors = (mw, mw * money, money, mw * money, money, money)
    rows = [
        ",".join(str(figure * factor) for figure, factor in zip(each, factors, strict=True)) for each in types
    ]
    options = HEADER + "\n".join(f"T{at},{row},0.1" for at, row in enumerate(rows))
    given = {"average load": 14 * mw, "peak load": 24 * mw, "mix types": True, "gap": 0} | given
    return run_tables("size", given, Options=options).outcome


def bought(outcome):
    return {row["type"]: row["units"] for row in outcome.tables["array"]}


@settings(max_examples=settings().max_examples // 4)
@given(st.randoms(use_true_random=True))
def test_scaling_all_mw_or_all_money_scales_the_result_and_nothing_else(random):
    # Round costs, so that there are ties.
    types = [
        (
            random.choice([4.8, 8, 12, 23.99999, 30]),
            *(step * random.randrange(4) for step in (300, 10, 10, 5, 50)),
        )
        for _ in range(3)
    ]
    given = {"years": 3, "load growth": random.choice([0, 0.1]), "mix types": random.random() < 0.7}
    plain = sized(types, **given)
    for mw, money in random.sample(FACTORS, 3):
        scaled = sized(types, mw, money, **given)
        assert (bought(scaled), scaled.proof.status) == (bought(plain), "optimal")
        assert column(scaled, "ranking", "type") == column(plain, "ranking", "type")
        assert scaled.proof.objective / (mw * money) == pytest.approx(plain.proof.objective)
        assert scaled.summary["chance_short"] == pytest.approx(plain.summary["chance_short"])
        unserved_mw = [figure / mw for figure in column(scaled, "years", "unserved_mw")]
        assert unserved_mw == pytest.approx(column(plain, "years", "unserved_mw"))


@pytest.mark.parametrize("mw", [1, 1e-3])
@pytest.mark.parametrize("no_limit", [1e9, 1e12])
def test_a_capacity_typed_for_no_limit_is_bought_and_backed_up(no_limit, mw):
    outcome = sized([(no_limit / mw, 1000, 1, 0, 0, 500), (12.1, 300, 90, 0, 0, 500)], mw)
    assert (bought(outcome), outcome.proof.status) == ({"T0": 1, "T1": 2}, "optimal")
    assert outcome.proof.objective == pytest.approx(1614 * mw)
    assert outcome.summary["chance_short"] == pytest.approx(0.1 * 0.19)


def test_max_units_may_be_typed_as_no_limit():
    outcome = sized([(0.001, 1, 0, 0, 0, 2000), (30, 1e6, 0, 0, 0, 0)], **{"max units": 1e9})
    assert (bought(outcome), outcome.proof.status) == ({"T0": 24_001}, "optimal")
    assert outcome.summary["chance_short"] == pytest.approx(1)


def test_of_two_arrays_that_cost_the_same_the_more_secure_is_bought():
    outcome = sized([(24, 600, 0, 0, 0, 0), (8, 200, 0, 0, 0, 0)], **{"mix types": False})
    assert (bought(outcome), column(outcome, "ranking", "type")) == ({"T1": 3}, ["T1", "T0"])


def test_no_unit_is_bought_without_need_even_if_it_is_free():
    assert bought(sized([(14, 100, 1, 0, 0, 0), (5, 0, 90, 0, 0, 0)])) == {"T0": 1, "T1": 2}


def test_a_net_load_below_zero_burns_no_fuel_and_saves_none():
    outcome = run_tables("size", Options=HEADER + "T,60,0,10,0,0,0,", Load="Load (MW)\n-20\n50").outcome
    assert outcome.summary["fuel"] == 250
    assert "Load is below zero in 1 row" in " ".join(outcome.messages)
