"""The setting `solver`, with the CBC that comes with PuLP."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

from meritbook import InputError, NoPlan
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.model import Model, weighted
from meritbook.solver.other_solvers import find_solver
from tests.support import run_tables

CBC = find_solver("CBC")


def thirds():
    model = Model()
    whole, part = model.variable(0, 10, integer=True), model.variable()
    model.require(2 * whole >= 3)
    model.require(3 * part >= whole)
    model.add_cost(whole + part + 1000)
    return model


def market_split():
    """Small, always feasible, and far too hard to prove."""
    dice, model = np.random.default_rng(0), Model()
    picks = [model.binary() for _ in range(60)]
    for weights in dice.integers(0, 100, (6, 60)).tolist():
        over, under = model.variable(), model.variable()
        model.equal([*zip(picks, weights, strict=True), (over, -1), (under, 1)], sum(weights) // 2)
        model.add_cost(weighted([(over, 1), (under, 1)]))
    return model.compile()


def test_the_optimum_comes_at_full_precision_even_with_a_space_in_the_temporary_path(tmp_path, monkeypatch):
    (folder := tmp_path / "my files").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    found = Engine(thirds().compile()).solve(Control(gap=0.0, solver=CBC))
    assert found.ending is Ending.SOLVED
    assert [found.objective, found.bound] == pytest.approx([1002 + 2 / 3] * 2, rel=1e-10)


def test_a_change_to_the_engine_reaches_the_solver():
    model = thirds()
    engine = Engine(model.compile())
    engine.add_rows(model.rows([model.variables[0] <= 1]))
    assert engine.solve(Control(solver=CBC)).ending is Ending.INFEASIBLE


def test_a_time_limit_gives_a_plan_and_claims_no_bound():
    found = Engine(market_split()).solve(Control(solver=CBC).within(3))
    assert (found.ending, found.bound) == (Ending.STOPPED, -np.inf) and found.values is not None


def test_a_cancel_ends_the_solver_s_own_process():
    control = Control(solver=CBC).within(100)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(Engine(market_split()).solve, control)
        while not (running := [child for child in psutil.Process().children(True) if is_cbc(child)]):
            assert not solving.done()
            time.sleep(0.05)
        control.watch.cancel()
        assert solving.result().ending is Ending.STOPPED
    psutil.wait_procs(running, 2)
    assert not any(map(is_cbc, running))


def is_cbc(process):
    try:
        return process.name().startswith("cbc") and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_solver_that_fails_is_named_with_its_reason():
    with pytest.raises(NoPlan, match=r"CPLEX_CMD failed: .*cannot execute"):
        Engine(thirds().compile()).solve(Control(solver="CPLEX_CMD"))


def test_a_solver_that_is_not_installed_names_its_cell_and_the_choices():
    units, settings = "Unit,Max (MW),Variable cost\nA,100,10", "Setting,Value\nsolver,abacus"
    with pytest.raises(InputError, match=r'Settings!B2: No solver called "abacus".*highs.*cbc'):
        run_tables("schedule", Units=units, Load="Load (MW)\n70", Settings=settings)
