import re
import subprocess
import sys
from itertools import product

import numpy as np
import pandas as pd
import pytest

from meritbook.app.templates import EXAMPLES
from meritbook.problems.common.reliability.outages import OutageTable
from meritbook.problems.expand.case import Running, Unit
from meritbook.problems.expand.verify import outages
from meritbook.problems.expand.verify.audit import Audit
from meritbook.problems.expand.verify.outages import Alike, failure_states
from tests.problems.expand.cases import PLAN, case_of, expand
from tests.support import column

KEPT, NEW = Unit(0, 0, 0, 2, 0), Unit(0, 0, 0, 1)


@pytest.mark.parametrize(
    ("plan", "run", "said"),
    [
        ((KEPT, NEW, NEW), Running((1,), 90), "Max new units"),
        ((KEPT, NEW._replace(end_year=2)), Running((1,), 90), "life"),
        ((NEW,), Running((0,), 0), "each existing unit"),
        ((KEPT,), Running((2,), 90), "does not have"),
        ((KEPT,), Running((1,), 91), "expected output"),
        ((KEPT,), Running((1,), 44), "expected output"),
    ],
)
def test_the_verifier_rejects_a_broken_plan(plan, run, said):
    assert not Audit(case_of(), (KEPT,), [[[Running((1,), 90)]]] * 2).faults
    assert said in Audit(case_of(), plan, [[[run]]] * 2).faults[0]


def test_the_verifier_loads_none_of_the_code_that_finds_a_plan():
    code = "import sys, meritbook.problems.expand.verify.audit; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "expand.verify.outages" in loaded
    assert not re.findall(r"expand\.(?:model|search)|common\.reliability|pulp|highspy", loaded)


def test_a_fault_in_the_models_outage_arithmetic_does_not_reach_the_cost(monkeypatch):
    right = OutageTable.risk
    monkeypatch.setattr(OutageTable, "risk", lambda *args: [part / 2 for part in right(*args)])
    outcome = expand({"reliability": "system"}, Plan=PLAN + "2,S,100,extend")
    assert outcome.proof.objective == pytest.approx(500 + 2 * 8760 * (10 * 90 + 100 * 10))
    assert column(outcome, "years", "lole_h") == pytest.approx([876, 876])


@pytest.mark.parametrize(
    ("sizes_mw", "limits", "within"),
    [
        ((0.1, 0.7, 0.3, 0.2), {}, 1e-12),
        ((10.1234567, 47, 1e9, 3), {}, 1e-12),
        ((10.1234567, 47, 1e9, 3), {"_MAX_LISTED": 0, "_MAX_STEPS": 100_000}, 1e-3),
    ],
    ids=["on a grid", "listed", "on a coarse grid"],
)
def test_failure_states_match_those_listed_one_by_one(sizes_mw, limits, within, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(outages, name, value)
    groups = [Alike(mw, chance, 3) for mw, chance in zip(sizes_mw, (0.9, 0.8, 0.5, 1), strict=True)]
    sizes, chances = (np.repeat([group[at] for group in groups], 3) for at in range(2))
    works = np.array(list(product((0, 1), repeat=12)))
    chance, working_mw = np.where(works, chances, 1 - chances).prod(axis=1), (works @ sizes).round(9)
    load_mw = sizes_mw[1] * np.array([0, 1, 2, 3]).round(9)
    lost, unserved_mw = failure_states(groups, load_mw.max()).loss(load_mw)
    assert lost == pytest.approx([chance[working_mw < round(mw, 9)].sum() for mw in load_mw], rel=within)
    assert unserved_mw == pytest.approx(
        [chance @ np.maximum(mw - working_mw, 0) for mw in load_mw], rel=within
    )


def test_failure_states_give_the_published_lole_of_the_ieee_test_system():
    units, load = (pd.read_csv(EXAMPLES / "adequacy" / "rts79" / f"{name}.csv") for name in ("Units", "Load"))
    rows = units[["Max (MW)", "Outage rate", "Count"]].itertuples(index=False)
    load_mw = load["Load (MW)"].to_numpy()
    lost, _ = failure_states([Alike(mw, 1 - rate, n) for mw, rate, n in rows], load_mw.max()).loss(load_mw)
    assert lost.sum() == pytest.approx(9.39418, abs=1e-4)
