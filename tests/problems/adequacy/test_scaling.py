"""The size of the numbers changes nothing: not their measure, and not a figure typed for no limit."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import column, run_tables

FLEET = [(1, 12.35, 0.1), (3, 20.1, 0.05), (2, 47.25, 0.08), (4, 7.7, 0.2), (1, 0.0105, 0.5)]
LOADS = [100, 150, 120.5]


def assess(units, loads, mw=1, target=0.01, **tables):
    rows = [f"G{at},{count},{size * mw},{rate}" for at, (count, size, rate) in enumerate(units)]
    tables["Units"] = "\n".join(["Unit,Count,Max (MW),Outage rate", *rows])
    tables["Load"] = "\n".join(["Load (MW)", *(str(load * mw) for load in loads)])
    return run_tables("adequacy", {"lole target": target}, **tables).outcome


@settings(max_examples=settings().max_examples // 5)
@given(st.randoms(use_true_random=True))
def test_scaling_all_mw_scales_the_result_and_nothing_else(random):
    units = [
        (random.randint(1, 3), random.choice([0.1, 0.7, 1.25, 3.0001]), random.choice([0, 0.1, 0.3]))
        for _ in range(random.randint(1, 6))
    ]
    # Loads on a level of capacity, and a hair above one.
    loads = [sum(random.randint(0, n) * size for n, size, _ in units) + over for over in (0, 0, 1e-5, -0.4)]
    plain = assess(units, loads)
    for mw in random.sample([1e3, 1e-3, 1e-6], 2):
        scaled = assess(units, loads, mw)
        for key, value in plain.summary.items():
            assert scaled.summary[key] / (mw if "_mw" in key else 1) == pytest.approx(value, abs=1e-9), key
        assert column(scaled, "outages", "chance") == pytest.approx(column(plain, "outages", "chance"))
        out_mw = [figure / mw for figure in column(scaled, "outages", "out_mw")]
        assert out_mw == pytest.approx(column(plain, "outages", "out_mw"))
        assert len(scaled.messages) == len(plain.messages)


@pytest.mark.parametrize("no_limit", [1e9, 1e12])
def test_a_max_typed_for_no_limit_leaves_the_risk_of_the_rest_while_it_is_out(no_limit):
    fleet = FLEET * 4
    loads = [4.5 * load for load in LOADS]
    alone = assess(fleet, loads, target=0.01).summary
    outcome = assess([*fleet, (1, no_limit, 0.1)], loads, target=0.001)
    for key in ("lole_h", "lole_d", "eens_mwh"):
        assert outcome.summary[key] == pytest.approx(0.1 * alone[key])
    assert outcome.summary["firm_mw"] == pytest.approx(alone["firm_mw"], abs=0.2) and alone["firm_mw"] > 10
    assert outcome.pages()


def test_a_max_typed_for_no_limit_that_never_fails_is_all_to_spare():
    summary = assess([*FLEET, (1, 1e9, 0)], LOADS).summary
    assert (summary["lole_h"], summary["spare_mw"]) == (0, pytest.approx(1e9, rel=2e-5))


def test_a_net_load_below_zero_is_never_lost():
    outcome = assess([(2, 50, 0.1)], [-2000, 80], target=0.05)
    assert column(outcome, "risk", "lolp") == pytest.approx([0, 0.19])
    assert outcome.summary["firm_mw"] == pytest.approx(30)


def test_a_load_that_is_always_below_zero_leaves_its_surplus_to_spare():
    outcome = assess([(2, 50, 0.1)], [-20, -30], target=0.001)
    assert (outcome.summary["lole_h"], outcome.summary["spare_mw"]) == (0, pytest.approx(20))
    assert outcome.pages()
