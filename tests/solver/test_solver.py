import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from meritbook.solver.conflict import smallest_conflict
from meritbook.solver.control import Control
from meritbook.solver.decompose import Decomposition
from meritbook.solver.engine import Ending, Engine, Solution
from meritbook.solver.model import Model, weighted
from meritbook.solver.race import Race
from meritbook.solver.restrict import restrict

EXACT = Control(gap=0.0)


def random_blocks(seed):
    """Six blocks of three variables, tied by two rows."""
    dice, model = np.random.default_rng(seed), Model()
    blocks = [[model.variable(0, 4, integer=nth == 0) for nth in range(3)] for _ in range(6)]
    for block in blocks:
        model.at_most(zip(block, dice.integers(1, 4, 3).tolist(), strict=True), 7)
        model.at_least([(block[0], 2), (block[1], -1)])
    model.equal(zip(model.variables, dice.integers(1, 4, 18).tolist(), strict=True), 20)
    model.at_least(zip(model.variables, dice.integers(0, 3, 18).tolist(), strict=True), 12)
    model.add_cost(weighted(zip(model.variables, dice.integers(1, 20, 18).tolist(), strict=True), 100))
    return model.compile()


def test_the_objective_s_constant_is_in_the_bound():
    model = Model()
    x = model.variable(0, 10, integer=True)
    model.require(2 * x >= 3)
    model.add_cost(x + 1000)
    found = Engine(model.compile()).solve(EXACT)
    assert (found.ending, found.objective, found.bound) == (Ending.SOLVED, 1002, 1002)


def test_a_variable_that_stands_twice_counts_twice():
    model = Model()
    x = model.variable()
    assert model.value(weighted([(x, 1), (x, 2)]), np.array([5.0])) == 15


def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(ValueError, match="mip_gap"):
        Engine(random_blocks(0), options={"mip_gap": 0.1})


@given(st.integers(0, 10**6), st.lists(st.integers(0, 3), min_size=4, max_size=4))
def test_a_restriction_has_the_optimum_of_the_whole_with_those_bounds(seed, fixed):
    matrix, columns = random_blocks(seed), np.array([0, 3, 4, 9])
    whole = Engine(matrix)
    whole.set_bounds(columns, fixed, fixed)
    fix, values = np.isin(np.arange(18), columns), np.zeros(18)
    values[columns] = fixed
    part = restrict(matrix, fix, values)
    found = Engine(part.matrix).solve(EXACT) if part else Solution(Ending.INFEASIBLE)
    assert found.objective == pytest.approx(whole.solve(EXACT).objective)
    assert found.values is None or matrix.objective(part.whole(found.values)) == pytest.approx(
        found.objective
    )


@given(st.integers(0, 10**6), st.floats(-50, 50))
def test_the_decomposition_s_bounds_are_true_and_reach_the_relaxation_s(seed, guess):
    matrix, bounds = random_blocks(seed), []
    relaxed = Engine(matrix, relaxed=True).solve(EXACT).objective
    assume(np.isfinite(relaxed))
    parts = Decomposition(matrix, np.arange(18) // 3, np.full(len(matrix.rows), round(guess)), EXACT)
    found = parts.solve(1e-6, bounds.append)
    assert max(bounds) <= relaxed + 1e-6
    assert (found.bound, found.objective) == pytest.approx((relaxed, relaxed), rel=1e-5)


def test_a_race_ends_when_one_runner_s_bound_proves_another_s_solution():
    matrix = random_blocks(1)
    best, stuck = Engine(matrix).solve(EXACT), threading.Event()
    race = Race(matrix, Control(gap=0.01))
    found = race.run(
        [lambda: race.offer(best.values), lambda: race.raise_bound(0.995 * best.objective), stuck.wait]
    )
    stuck.set()
    assert (found.ending, found.objective) == (Ending.SOLVED, pytest.approx(best.objective))


@given(st.sets(st.integers(0, 19), min_size=1))
def test_a_conflict_has_nothing_to_spare(guilty):
    assert smallest_conflict(range(20), lambda kept: not guilty <= set(kept)) == sorted(guilty)


def test_an_engine_solves_after_another_library_has_used_highs_with_more_threads():
    def after_another():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 3)
        other.minimize(other.addVariable(0, 4))
        return Engine(random_blocks(1)).solve(EXACT)

    with ThreadPoolExecutor(1) as pool:
        found = pool.submit(after_another).result()
    assert (found.ending, found.objective) == (Ending.SOLVED, Engine(random_blocks(1)).solve(EXACT).objective)
