import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meritbook.problems.common.reliability.outages import (
    Group,
    SteppedFleet,
    empty_fleet,
    outage_table,
    with_groups,
)
from meritbook.problems.common.reliability.tangents import grid_step_mw, shortfall_planes

SIZES = st.sampled_from([10, 25, 12.5, 7.31, 100 / 3])
RATES = st.sampled_from([0, 0.02, 0.3, 1])


def by_hand(units, load_mw):
    lost = short = 0.0
    for works in product((0, 1), repeat=len(units)):
        chance = math.prod(1 - rate if up else rate for up, (_, rate) in zip(works, units, strict=True))
        missing = load_mw - sum(up * mw for up, (mw, _) in zip(works, units, strict=True))
        lost, short = lost + chance * (missing > 1e-9), short + chance * max(missing, 0)
    return lost, short


@given(st.lists(st.tuples(SIZES, RATES), max_size=9), st.integers(0, 30))
def test_a_table_matches_every_state_listed(units, fives):
    table = outage_table([Group(*unit) for unit in units])
    assert table.risk(5.0 * fives) == pytest.approx(by_hand(units, 5.0 * fives), abs=1e-9)


def test_capacity_equal_to_the_load_meets_it():
    assert outage_table([Group(0.1, 0.5), Group(0.7, 0.5)]).chance_below(0.8) == 0.75


def test_a_large_fleet_on_steps_is_binomial():
    groups = [Group(0.35, 0.1, 200)]
    assert isinstance(empty_fleet(groups), SteppedFleet)
    exact = sum(math.comb(200, up) * 0.9**up * 0.1 ** (200 - up) for up in range(170))
    assert outage_table(groups).chance_below(170 * 0.35) == pytest.approx(exact, rel=1e-10)


def test_sizes_off_any_grid_are_flagged_and_stay_close():
    groups = [Group(math.sqrt(100 * n + 1), 0.1) for n in range(1, 17)]
    fleet = with_groups(empty_fleet(groups, max_levels=200_000), groups)
    assert fleet.rounded_to_mw == 0.01
    assert fleet.table().shortfall_mw(380) == pytest.approx(outage_table(groups).shortfall_mw(380), rel=1e-5)


@given(st.lists(st.tuples(st.sampled_from([0, 10, 25]), st.floats(0, 40), RATES), min_size=1, max_size=5))
def test_a_plane_touches_at_its_fleet_and_is_below_any_other(units):
    here, there, rates = np.array(units, float).T
    whole = np.eye(1, len(units), len(units) - 1)
    heights, slopes = shortfall_planes(here, 1 - rates, whole, np.array([42.0]), grid_step_mw([10, 25], 42))
    touched, other = (by_hand(list(zip(sizes, rates, strict=True)), 42)[1] for sizes in (here, there))
    assert heights[0, 0] - slopes[0, 0] @ here == pytest.approx(touched, abs=1e-9)
    assert heights[0, 0] - slopes[0, 0] @ there <= other + 1e-9
