import pytest

import meritbook
from tests.problems.expand.cases import DEMAND, EXAMPLE, PLAN, expand
from tests.support import column


def test_the_comparison_gives_the_papers_three_cases(tmp_path):
    result = meritbook.expand(EXAMPLE, gap=0)
    cases = result.tables["comparison"]
    assert list(cases.cost) == pytest.approx([1267701121, 1437907910, 1411854865], abs=200)
    assert cases.availability[0] == 1 > cases.availability[2] > cases.availability[1]
    result.save(tmp_path / "out.xlsx")


def test_a_lole_limit_holds_in_every_year(tmp_path):
    result = meritbook.expand(EXAMPLE, gap=0, reliability="system", lole_limit=24)
    assert result.objective == pytest.approx(1504824313, abs=200)
    assert result.tables["years"].lole_h.max() <= 24
    result.save(tmp_path / "out.xlsx")


def test_a_backup_unit_by_hand():
    outcome = expand(Demand=DEMAND + "1,All,8760,R,60\n1,All,8760,Q,39", Plan=PLAN + "1,S,100,install")
    assert outcome.proof.objective == pytest.approx(1000 + 7 + 8760 * (10 * 99 + 50 * 0.01))
    assert column(outcome, "operation", "backup") == [1]
    assert column(outcome, "years", "lole_h") == pytest.approx([87.6])
