from tests.problems.expand.cases import DEMAND, TABLES, expand
from tests.support import run_tables


def test_the_report_does_not_say_that_two_years_of_demand_are_one():
    basis = run_tables("expand", **TABLES).report().pages[-1]
    names = [row[0] for row in basis.blocks[1].rows]
    assert "discount rate" in names and "years" not in names


def test_a_unit_of_a_few_kw_does_not_show_as_zero():
    outcome = expand(
        {"unmet penalty": 1e5},
        Sizes="Technology,Size (MW)\nGas,0.004",
        Existing="Station,Size (MW),Last year\nS,0.004,1",
        Demand=DEMAND + "1,All,8760,R,0.003\n2,All,8760,R,0.003",
    )
    for page in (
        page for page in outcome.pages() if page.name in ("Timeline", "Actions", "Stations by season")
    ):
        table = page.blocks[-1]
        shown = [
            heading.format.show(value) for heading, value in zip(table.headings, table.rows[0], strict=True)
        ]
        assert any(text.startswith("0.004") for text in shown), page.name
