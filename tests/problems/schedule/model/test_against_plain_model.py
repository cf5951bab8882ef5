"""Random cases with curves, availability, commitments, stores and lines, against a second model."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from meritbook import Infeasible, problems
from meritbook.app.run import run_book
from tests.problems.schedule.fleets import book_of_rows, random_system
from tests.problems.schedule.plain_model import least_cost

SIZES = [((2, 1), 5), ((3,), 5), ((1, 1, 1), 4), ((2, 1), 1), ((1, 1), 6)]


@given(st.sampled_from(SIZES), st.randoms(use_true_random=True))
def test_the_optimum_is_that_of_a_plain_model(size, random):
    tables, settings = random_system(random, *size)
    expected = least_cost(tables, settings)
    try:
        run = run_book(problems.load("schedule"), book_of_rows(**tables), {"gap": 0, **settings})
    except Infeasible:
        assert expected is None
    else:
        assert run.outcome.proof.status == "optimal"
        assert run.outcome.proof.objective == pytest.approx(expected, abs=0.01)
