"""Random fleets against brute force, and the model's short cuts against the long way."""

from dataclasses import replace
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from meritbook import Infeasible, problems
from meritbook.problems.schedule.model import reserve
from meritbook.problems.schedule.search.optimise import optimise
from meritbook.problems.schedule.search.prices import find_prices
from meritbook.solver import search
from meritbook.solver.control import Control
from meritbook.tables.reader import read_inputs
from tests.problems.schedule.brute_force import least_cost
from tests.problems.schedule.fleets import book_of_rows, cases, run_rows

EXACT = Control(gap=0.0)


def case_of(units, load, settings):
    problem = problems.load("schedule")
    return problem.prepare(read_inputs(book_of_rows(Units=units, Load=load), problem.schema, settings))


def proven_cost(case, control=EXACT):
    try:
        schedule = optimise(case, control.within(300))
    except Infeasible:
        return None
    assert control.proves(schedule.audit.cost, schedule.bound)
    return schedule.audit.cost


def same(cost):
    return None if cost is None else pytest.approx(cost, rel=1e-6, abs=1e-4)


@given(cases([((1, 1), 4), ((1, 1), 5), ((2,), 4), ((1, 1, 1), 3), ((2, 1), 3), ((1, 1), 1)]))
def test_the_optimum_is_that_of_brute_force(drawn):
    assert proven_cost(case_of(*drawn)) == same(least_cost(*drawn))


@given(cases([((3, 2), 7), ((4, 1), 8)]))
@pytest.mark.slow
def test_a_group_costs_what_its_single_machines_do(drawn):
    units, load, settings = drawn
    # A fuel of its own would not keep a machine out of its group, but a trace of emissions does.
    singles = [
        unit | {"Unit": f"{unit['Unit']}-{nth}", "Count": 1, "Emissions (t/MWh)": nth}
        for unit in units
        for nth in range(unit["Count"])
    ]
    assert proven_cost(case_of(*drawn)) == same(proven_cost(case_of(singles, load, settings)))


@given(cases([((2, 1, 1), 4)]), st.sampled_from([0.15, "largest unit"]))
def test_both_forms_of_the_reserve_agree(drawn, rule):
    units, load, settings = drawn
    case = case_of(units, load, settings | {"reserve": rule, "unserved cost": 300})
    listed = proven_cost(case)
    with mock.patch.object(reserve, "MAX_COMBINATIONS", 0):
        assert proven_cost(case) == same(listed)


@given(cases([((1, 2, 1, 1), 8)]), st.sampled_from([1, 2]), st.sampled_from([0, 10**9]))
def test_the_fast_search_proves_the_same_optimum(drawn, cores, large_rows):
    case = case_of(*drawn)
    plain = proven_cost(case)
    with mock.patch.multiple(search, MAX_ROWS_FOR_HIGHS_ALONE=0, MIN_ROWS_TO_DECOMPOSE=large_rows):
        assert proven_cost(case, replace(EXACT, cores=cores)) == same(plain)


@given(cases([((1, 1, 1), 4), ((2, 1), 5)]), st.integers(0, 3))
def test_a_price_is_the_cost_of_one_more_mwh_all_through_its_range(drawn, period):
    units, load, settings = drawn
    # A case whose own commitment is kept: single machines, so that no other pattern has the same counts.
    singles = [
        unit | {"Unit": f"{unit['Unit']}-{n}", "Count": 1} for unit in units for n in range(unit["Count"])
    ]
    case = case_of(singles, load, {"initial state": settings["initial state"], "unserved cost": 300})
    if proven_cost(case) is None:
        return
    on = optimise(case, EXACT).plan.on.astype(float)
    kept = replace(
        case, units=tuple(replace(unit, committed=row) for unit, row in zip(case.units, on, strict=True))
    )
    schedule = optimise(kept, EXACT)
    prices = find_prices(schedule, EXACT)
    price, now_mw = prices.price[0, period], case.load_mw[0, period]
    ends = prices.from_mw[0, period], now_mw + 0.01, prices.to_mw[0, period]
    for load_mw in (mw for mw in ends if mw == mw):
        moved = case.load_mw.copy()
        moved[0, period] = load_mw
        extra = price * (load_mw - now_mw) * case.horizon.duration_h[period]
        assert proven_cost(replace(kept, load_mw=moved)) == pytest.approx(
            schedule.audit.cost + extra, abs=1e-3
        )


@given(cases([((1, 2, 1), 6)]), st.sampled_from(["priority list", "hybrid"]))
def test_a_heuristic_gives_a_plan_wherever_there_is_one_and_never_beats_the_optimum(drawn, method):
    units, load, settings = drawn
    best = proven_cost(case_of(*drawn))
    if best is None:
        with pytest.raises(Infeasible, match=r"MW|cannot (all )?hold"):
            run_rows(units, load, settings | {"method": method})
    else:
        outcome = run_rows(units, load, settings | {"method": method}).outcome
        assert outcome.summary["optimum"] == same(best)
        assert outcome.proof.objective >= best - 1e-4
