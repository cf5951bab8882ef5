"""The size of the numbers changes nothing: not their measure, and not a figure typed for no limit."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook.errors import Infeasible
from tests.problems.maintain.cases import UNITS, solved
from tests.problems.maintain.random_cases import some_case, tables_of
from tests.support import column, run_tables

OBJECTIVES = ["profit", "cost", "level reserve"]
FACTORS = [(1e3, 1), (1e-3, 1), (1, 1e3), (1, 1e-3), (1e-6, 1e-3), (1e6, 1e3)]
few = settings(max_examples=settings().max_examples // 5)


def outcome_or_none(objective, units, periods, limits, margin):
    given = {"objective": objective, "gap": 0, "reserve margin": margin}
    try:
        return run_tables("maintain", given, **tables_of(units, periods, limits)).outcome
    except Infeasible:
        return None


def times(row, **factors):
    return {key: value and value * factors[key] if key in factors else value for key, value in row.items()}


def measure_factor(limit, mw):
    return mw if limit["measure"] in ("energy", "emissions", "capacity") else 1


@pytest.mark.parametrize("objective", OBJECTIVES)
@few
@given(random=st.randoms(use_true_random=True))
def test_scaling_all_mw_or_all_money_scales_the_result_and_nothing_else(objective, random):
    units, periods, limits, margin = some_case(random)
    plain = outcome_or_none(objective, units, periods, limits, margin)
    for mw, money in random.sample(FACTORS, 2):
        total = mw**2 if objective == "level reserve" else mw * money
        scaled = outcome_or_none(
            objective,
            [times(unit, max=mw, bonus_limit=mw, cost=money, bonus=money) for unit in units],
            [times(period, peak=mw, energy=mw, price=money, slope=money) for period in periods],
            [
                times(each, bound=measure_factor(each, mw), penalty=total / measure_factor(each, mw))
                for each in limits
            ],
            margin,
        )
        assert (scaled is None) == (plain is None)
        if plain is None:
            continue
        assert (scaled.proof.status, len(scaled.messages)) == (plain.proof.status, len(plain.messages))
        assert scaled.proof.objective / total == pytest.approx(plain.proof.objective)
        assert scaled.tables["maintenance"] == plain.tables["maintenance"]
        energies = [energy / mw for energy in column(scaled, "generation", "energy_mwh")]
        assert energies == pytest.approx(column(plain, "generation", "energy_mwh"))
        for record, expected in zip(scaled.tables["limits"], plain.tables["limits"], strict=True):
            factor = measure_factor(record, mw)
            back = times(record, slack=1 / factor, shadow_price=factor / total)
            assert (back["slack"], back["shadow_price"]) == pytest.approx(
                (expected["slack"], expected["shadow_price"])
            )


@few
@given(random=st.randoms(use_true_random=True), no_limit=st.sampled_from([1e9, 1e12]))
def test_a_max_typed_for_no_limit_costs_what_an_ample_one_does(random, no_limit):
    units, periods, limits, margin = some_case(random)
    limits = [
        each
        for each in limits
        if each["measure"] != "hours" and (each["measure"], each["side"]) != ("capacity", "max")
    ]
    ample, unlimited = (
        outcome_or_none("cost", [units[0] | {"max": max_mw}, *units[1:]], periods, limits, margin)
        for max_mw in (2000, no_limit)
    )
    assert (unlimited is None) == (ample is None)
    if ample:
        assert unlimited.proof.status == "optimal"
        assert unlimited.proof.objective == pytest.approx(ample.proof.objective)


@pytest.mark.parametrize("length", [0, 1])
def test_a_max_typed_for_no_limit_does_not_drown_the_levelling(length):
    outcome = solved(
        {"objective": "level reserve"},
        Units=f"Unit,Max (MW),Maintenance (periods)\nImport,1e9,{length}\nA,40,1\nB,20,1\nC,100,0",
        Periods="Peak (MW)\n90\n50\n70\n20\n90",
    )
    assert outcome.proof.status == "optimal"
    assert column(outcome, "maintenance", "first") == [[4, 2], [4, 2, 3]][length]


@pytest.mark.parametrize("no_limit", [1e9, 1e12, 1e15])
def test_a_small_system_can_buy_from_a_grid_with_no_limit(no_limit):
    outcome = solved(
        {"objective": "profit"},
        Units=f"Unit,Max (MW),Variable cost (per MWh),Maintenance (periods)\nGrid,{no_limit},10,1\n"
        "Diesel,0.0055,300,1",
        Periods="Duration (h),Energy (MWh),Peak (MW),Price at peak (per MWh),Price slope (per MWh per h)\n"
        "10,0.04,0.005,50,-1\n10,0.03,0.006,50,-1",
    )
    assert column(outcome, "maintenance", "first") == [1, 2]
    assert outcome.proof.objective == pytest.approx(0.03 * 40 - 0.04 * 250 - 0.04**2 / 0.011)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("measure", ["energy", "hours", "emissions", "capacity", "outages"])
def test_limits_typed_for_no_limit_bind_nothing(objective, measure):
    given = {"objective": objective}
    outcome = solved(given, Limits=f"Limit,Measure,Max\nNone,{measure},1e9")
    assert outcome.proof.objective == pytest.approx(solved(given).proof.objective)


def test_a_cap_on_a_trace_pollutant_holds():
    limits = "Limit,Measure,Units,Max\nCap,emissions,Coal1,{}"
    trace = solved(Units=UNITS.replace("10,1,1,4", "10,1e-10,1,4"), Limits=limits.format(2e-7))
    assert trace.proof.objective == pytest.approx(solved(Limits=limits.format(2000)).proof.objective)
