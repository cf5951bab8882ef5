"""Random mixtures of a control room's rules, against brute force and against the long way round."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from meritbook import Infeasible, problems
from meritbook.problems.schedule.rolling_horizon.dispatch import with_commitment_kept
from meritbook.problems.schedule.search.optimise import optimise
from meritbook.problems.schedule.search.prices import find_prices
from meritbook.solver.control import Control
from meritbook.tables.reader import read_inputs
from tests.problems.schedule.brute_force_operations import least_cost
from tests.problems.schedule.control_rooms import random_control_room
from tests.problems.schedule.fleets import book_of_rows

A_FEW = settings(max_examples=settings.default.max_examples // 4, suppress_health_check=list(HealthCheck))


@st.composite
def rooms(draw, sizes):
    """Each size is the units' counts, the periods, and how many of the units are one plant's modes."""
    return random_control_room(draw(st.randoms(use_true_random=True)), *draw(st.sampled_from(sizes)))


def case_of(tables, chosen):
    problem = problems.load("schedule")
    return problem.prepare(read_inputs(book_of_rows(**tables), problem.schema, chosen))


def cost_of(case):
    try:
        return optimise(case, Control(0.0)).audit.cost
    except Infeasible:
        return None


def same(cost):
    return None if cost is None else pytest.approx(cost, rel=1e-6, abs=1e-3)


@given(
    rooms([((1, 1), 3, 0), ((2,), 3, 0), ((1, 1), 4, 2), ((1, 1, 1), 2, 2), ((2, 1), 2, 0), ((2, 2), 2, 2)])
)
def test_the_optimum_is_that_of_brute_force(drawn):
    assert cost_of(case_of(*drawn)) == same(least_cost(*drawn))


@A_FEW
@given(rooms([((3, 1), 4, 0)]))
def test_a_group_costs_what_its_single_machines_do(drawn):
    case = case_of(*drawn)
    merged = cost_of(case)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("meritbook.problems.schedule.model.groups.concave_corners", lambda unit: [0.0])
        assert cost_of(case) == same(merged)


@A_FEW
@given(rooms([((1, 1, 2), 4, 2)]), st.sampled_from([(1e-3, 1e3), (1e3, 1e-3)]))
def test_the_optimum_is_the_same_in_other_measures(drawn, factors):
    case = case_of(*drawn)
    scale, cost = type(case.base)(*factors), cost_of(case)
    scaled = scale.multiply(case).with_suitable_base()
    assert cost_of(scaled) == same(cost and cost * scale.money)


@settings(A_FEW, max_examples=A_FEW.max_examples // 2)
@given(rooms([((1, 2), 3, 0)]), st.integers(0, 2))
def test_a_reserve_price_is_the_cost_of_one_more_mw(drawn, period):
    tables, chosen = drawn
    assume("Reserves" in tables and not {"Storage", "Lines"} & set(tables))  # a new plan could turn those
    tables.pop("Constraints", None)
    chosen["unserved cost"] = 300
    case = case_of(tables, chosen)
    assume(cost_of(case) is not None)
    kept = with_commitment_kept(case, optimise(case, Control(0.0)).plan)
    schedule, first = optimise(kept, Control(0.0)), kept.reserves[0]
    assume(not first.largest_unit[period])
    more = replace(first, need_mw=first.need_mw + 0.01 * (np.arange(case.periods) == period))
    cost = cost_of(replace(kept, reserves=(more, *kept.reserves[1:])))
    assume(cost is not None)
    price = find_prices(schedule, Control(0.0)).reserve_price[0, period]
    assert price * case.horizon.duration_h[period] == pytest.approx(
        (cost - schedule.audit.cost) / 0.01, abs=0.05
    )
