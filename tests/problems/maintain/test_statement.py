"""The model in other hands: written to a file, or solved by CBC."""

import pytest

from meritbook.problems.maintain.model.statement import formulate
from meritbook.solver import other_solvers
from meritbook.solver.control import Control
from meritbook.solver.lp_problem import model_file
from tests.problems.maintain.cases import case_of, solved
from tests.solver.test_lp_problem import solved_alone

OBJECTIVES = ["profit", "cost", "level reserve"]
TABLES = {
    "Units": """
        Unit,Max (MW),Variable cost (per MWh),Maintenance (periods),Crew,Bonus (per MWh),Bonus limit (MWh)
        G-1,100.5,10,1,4,,
        G_1,97,30,2,3 1,8,900
        Öl 3,200,50,0,,,
    """,
    "Limits": "Limit,Measure,Units,Min,Max,Penalty\nDry,energy,G-1,,2500,\nFirm,capacity,all,250,,3",
}


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_solver_alone_finds_the_same_optimum_in_the_file(objective, suffix, tmp_path):
    given, path = {"objective": objective}, tmp_path / f"model{suffix}"
    statement = formulate(case_of(settings=given, **TABLES), Control())
    assert all(statement.model.variable_names) and all(statement.model.constraint_names)
    path.write_bytes(model_file(statement, suffix))
    optimum, _, rows = solved_alone(path)
    exactness = 1e-6 if objective == "profit" else 1e-9
    assert optimum == pytest.approx(solved(given, **TABLES).proof.objective, rel=exactness)
    assert {"reserve_margin_4", "crew_1", "min_Firm_2"} <= set(rows)
    assert ("chords" in statement.description) == (objective == "profit")


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_cbc_places_the_outages(objective, monkeypatch):
    asked, ask = [], other_solvers.ask_solver
    monkeypatch.setattr(other_solvers, "ask_solver", lambda *given: asked.append(1) or ask(*given))
    theirs = solved({"objective": objective, "solver": "cbc", "gap": 1e-6}, **TABLES).proof
    assert asked and theirs.status == "optimal"
    assert theirs.objective == pytest.approx(solved({"objective": objective}, **TABLES).proof.objective)
