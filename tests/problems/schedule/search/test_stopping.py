"""Stopping a long solve."""

import random

import pytest

from meritbook import NoPlan, problems
from meritbook.app.run import run_book, watched
from meritbook.solver.control import Watch
from tests.problems.schedule.fleets import book_of_rows, random_unit


def hard_book():
    dice = random.Random(1)
    units = [random_unit(dice, f"G{index}", 1) | {"Must run": "no"} for index in range(60)]
    capacity = sum(unit["Max (MW)"] for unit in units)
    return book_of_rows(
        Units=units, Load=[{"Load (MW)": capacity * dice.uniform(0.4, 0.7)} for _ in range(48)]
    )


def test_ctrl_c_returns_the_best_verified_plan_and_says_so():
    watch, settings = Watch(), {"gap": 0, "unserved cost": 900, "reserve": 0.1}

    def interrupt_at_the_first_plan():
        if watch.best is not None and not watch.cancelled:
            raise KeyboardInterrupt

    run = watched(
        lambda: run_book(problems.load("schedule"), hard_book(), settings, watch),
        watch,
        interrupt_at_the_first_plan,
    )
    assert run.outcome.proof.status == "feasible"
    assert run.outcome.proof.bound < run.outcome.proof.objective
    assert "cancelled, so this is the best plan found so far" in run.outcome.messages[0]


def test_a_time_limit_that_leaves_no_plan_says_so():
    with pytest.raises(NoPlan, match="time limit was reached before any plan"):
        run_book(problems.load("schedule"), hard_book(), {"time limit": 1e-6})
