from datetime import datetime

import pytest

from meritbook import problems
from meritbook.app.inputs import open_input
from meritbook.app.run import run_book
from meritbook.app.templates import EXAMPLES
from meritbook.results.page import Chart, Table, Text
from tests.problems.schedule.rolling_horizon.fleets import season, solved

TABLES = season(66, step_h=8)
WHOLE = {"window": 9999, "gap": 0.01}


def pages_of(outcome):
    return {page.name: page for page in outcome.pages()}


def blocks(page, kind):
    return [block for block in page.blocks if isinstance(block, kind)]


def under(table, heading):
    at = [each.text for each in table.headings].index(heading)
    return [row[at] for row in table.rows]


@pytest.fixture(scope="module")
def outcome():
    return solved(WHOLE, **TABLES)


def test_the_months_add_up_to_the_whole(outcome):
    costs, energy = blocks(pages_of(outcome)["Months"], Table)
    assert under(costs, "Month") == [datetime(2024, month, 1) for month in (1, 2, 3)]
    assert sum(under(costs, "Cost")) == pytest.approx(outcome.proof.objective)
    assert sum(energy.total[1:]) == pytest.approx(outcome.summary["energy_mwh"])
    january = [row["load_mw"] for row in outcome.tables["prices"] if row["period"] <= 31 * 3]
    assert sum(energy.rows[0][1:]) == pytest.approx(8 * sum(january))


def test_a_duration_curve_falls_from_the_peak_to_the_trough(outcome):
    curve = under(blocks(pages_of(outcome)["Duration curves"], Chart)[0].data, "Load in South")
    south = [row["load_mw"] for row in outcome.tables["prices"] if row["zone"] == "South"]
    assert curve == sorted(curve, reverse=True)
    assert (curve[0], curve[-1]) == (max(south), min(south))


def test_reports_get_no_table_of_every_period(outcome):
    lengths = {name: [len(t.rows) for t in blocks(page, Table)] for name, page in pages_of(outcome).items()}
    assert lengths["Dispatch"] == lengths["Flows"] == lengths["Stores by period"] == [198]
    on_paper = [page.name for page in outcome.pages() if page.shown_in != "sheets"]
    assert max(length for name in on_paper for length in lengths[name]) == 4


def test_the_week_shown_is_the_peaks_unless_one_is_chosen(outcome):
    assert pages_of(outcome)["Week"].title.startswith("Week 10,")
    week = pages_of(solved({**WHOLE, "week shown": 2}, **TABLES))["Week"]
    assert "From 2024-01-08 00:00 to 2024-01-14 16:00" in blocks(week, Text)[0].text
    assert len(blocks(week, Chart)[0].data.rows) == 21


def test_the_hydrothermal_example_shows_its_stores_and_its_line():
    problem = problems.load("schedule")
    outcome = run_book(problem, open_input(problem, [EXAMPLES / "schedule" / "hydrothermal"])).outcome
    pages = pages_of(outcome)
    assert outcome.proof.status == "optimal"
    assert min(under(blocks(pages["Summary"], Chart)[0].data, "Battery")) < 0
    totals = blocks(pages["Stores"], Table)[0]
    assert under(totals, "Discharged (MWh)")[0] == pytest.approx(under(totals, "Inflow (MWh)")[0])
    assert under(blocks(pages["Grid"], Table)[0], "Congested (h)") == [outcome.summary["congested_h"]]
    assert outcome.summary["congestion_cost"] > 0
