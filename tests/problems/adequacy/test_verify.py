import numpy as np
import pytest

from meritbook.errors import NoPlan
from meritbook.problems.adequacy.case import Case, Failure, Line, Unit
from meritbook.problems.adequacy.verify import breaches, dispatch_breaches
from meritbook.problems.common.reliability.outages import OutageTable
from tests.support import run_tables


def found(mean_mw=18.0, chance=0.19, shortfall_mw=2.0, scale=1):
    case = Case(None, np.full((1, 2), 20.0 * scale), (Unit(np.full(2, 10.0 * scale), 0.1, 2),), 20, 1)
    figures = np.array([[18, mean_mw], [0.19, chance], [2, shortfall_mw]]) * [[scale], [1], [scale]]
    return breaches(case, *figures)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_check_names_a_period_whose_table_is_wrong(scale):
    assert found(scale=scale) == []
    assert found(mean_mw=18.1, scale=scale) == ["Period 2's outage table has the wrong mean capacity."]


@pytest.mark.parametrize(
    ("figures", "words"),
    [({"chance": 1.1}, "0 to 1"), ({"shortfall_mw": 1.9}, "is below"), ({"shortfall_mw": 3.9}, "too large")],
)
def test_a_risk_that_the_units_rule_out_is_caught(figures, words):
    (breach,) = found(**figures)
    assert words in breach


def test_indices_from_a_faulty_table_are_never_shown(monkeypatch):
    monkeypatch.setattr(OutageTable, "risk", lambda _, load_mw, __: (0 * load_mw, 0 * load_mw))
    with pytest.raises(NoPlan, match="independent check"):
        run_tables("adequacy", Units="Unit,Max (MW),Outage rate\nG,50,0.1", Load="Load (MW)\n49")


def test_a_simulated_loss_must_be_the_least_that_the_lines_allow():
    lines = [Line(0, 1, np.array([4.0]), np.array([9.0]), Failure())]
    assert dispatch_breaches(0, [10, -7], lines, 3, 20) == dispatch_breaches(0, [-12, 10], lines, 3, 20) == []
    assert "the least is 3 MW" in dispatch_breaches(0, [10, -7], lines, 7, 20)[0]


def test_indices_from_a_faulty_dispatch_are_never_shown(monkeypatch):
    monkeypatch.setattr("meritbook.problems.adequacy.model.network.Network.send", lambda *_: None)
    with pytest.raises(NoPlan, match="independent check"):
        run_tables(
            "adequacy",
            {"method": "simulate"},
            Units="Unit,Zone,Max (MW)\nG,A,50",
            Lines="From,To,Limit (MW)\nA,B,8",
            Load="A (MW),B (MW)\n1,5",
        )
