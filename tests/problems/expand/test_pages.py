from tests.problems.expand.cases import TABLES
from tests.support import run_tables


def test_the_report_does_not_say_that_two_years_of_demand_are_one():
    basis = run_tables("expand", **TABLES).report().pages[-1]
    names = [row[0] for row in basis.blocks[1].rows]
    assert "discount rate" in names and "years" not in names
