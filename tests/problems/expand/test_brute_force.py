"""Every search against every plan listed one by one."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook.errors import Infeasible
from tests.problems.expand.oracle import ROUTES, Trial, only


def check(trial, route):
    best = trial.best_cost()
    with only(route):
        if best == math.inf:
            with pytest.raises(Infeasible, match=r"[Yy]ear \d"):
                trial.solve()
            return
        outcome = trial.solve()
    assert (outcome.proof.status, outcome.proof.objective) == ("optimal", pytest.approx(best, rel=2e-7))
    if actions := [row.values() for row in outcome.tables["plan"]]:
        again = trial.solve(Plan=actions).proof
        assert (again.status, again.objective) == ("optimal", pytest.approx(best, rel=2e-7))


@pytest.mark.parametrize(("mode", "route"), ROUTES)
@settings(max_examples=settings().max_examples // 3)
@given(seed=st.integers(0, 10**6), edgy=st.booleans())
def test_the_optimum_matches_brute_force_and_its_plan_costs_the_same_when_given(mode, route, seed, edgy):
    trial = Trial(seed, mode)
    check(trial.at_the_edges(seed) if edgy else trial, route)


@pytest.mark.parametrize("route", ["enumeration", "candidates", "decomposition"])
def test_a_peak_shorter_than_the_lole_limit_needs_no_capacity(route):
    trial = Trial(0, "system")
    trial.hours, trial.loads, trial.limit, trial.margin = (20, 8740), [(900, 40)] * 3, 24, None
    trial.stations, trial.existing = [(2, 1, 30, 0, 30), (1, 0.95, 50, 0, 30)], []
    assert trial.best_cost() < math.inf
    check(trial, route)


def with_huge(trial, what):
    """1e9 or more where an analyst would type it to mean "never" or "no limit"."""
    first, *_, last = trial.sizes
    if what == "size":
        trial.sizes[0, 1e9] = [3e7, *trial.sizes[first][1:]]
        trial.existing = [*trial.existing[:1], (0, 1e9, 1)]
    elif what == "penalty":
        trial.penalty = 1e9
    elif what == "downtime":
        trial.downtime = 1e9
    elif what == "lives":
        trial.stations = [(*station[:4], 10**9) for station in trial.stations]
        trial.existing = [(at, mw, 10**9) for at, mw, _ in trial.existing]
        trial.limit = trial.limit and 1e9
    else:
        trial.sizes[last][0] = trial.sizes[first][3] = trial.sizes[first][4] = 1e12
    return trial


@pytest.mark.parametrize(("mode", "route"), ROUTES)
@pytest.mark.parametrize("what", ["size", "penalty", "downtime", "lives", "costs"])
@settings(max_examples=settings().max_examples // 30)
@given(seed=st.integers(0, 10**6))
def test_a_huge_number_for_no_limit_still_gives_the_optimum(mode, route, what, seed):
    trial = with_huge(Trial(seed, mode), what)
    trial.years = 2
    check(trial, route)
