"""Small random cases that mix every rule, against trying every outage plan."""

import pytest
from hypothesis import event, given
from hypothesis import strategies as st

from meritbook.errors import Infeasible
from meritbook.problems.maintain.search import optimise
from tests.problems.maintain.oracle import best_objective
from tests.problems.maintain.random_cases import some_case, tables_of
from tests.support import run_tables


@pytest.mark.parametrize("objective", ["profit", "cost", "level reserve"])
@given(random=st.randoms(use_true_random=True))
def test_the_optimum_is_that_of_enumeration(objective, random):
    units, periods, limits, margin = some_case(random)
    expected = best_objective(units, periods, limits, objective, margin)
    event("no plan" if expected is None else "a plan")
    settings = {"objective": objective, "gap": 0, "reserve margin": margin}
    tables = tables_of(units, periods, limits)
    if expected is None:
        with pytest.raises(Infeasible, match=r"G\d|L\d|period \d"):
            run_tables("maintain", settings, **tables)
        return
    proofs = [run_tables("maintain", settings, **tables).outcome.proof]
    with pytest.MonkeyPatch.context() as patch:
        # Either half of the search must reach the optimum, or a false bound could hide behind a lucky plan.
        patch.setattr(optimise, "anneal", lambda *_: None)
        proofs.append(run_tables("maintain", settings, **tables).outcome.proof)
        patch.setattr(optimise, "list_patterns", lambda *_: None)
        proofs.append(run_tables("maintain", settings, **tables).outcome.proof)
    for proof in proofs:
        assert proof.status == "optimal"
        assert proof.objective == pytest.approx(expected, rel=3e-7, abs=1e-3)
