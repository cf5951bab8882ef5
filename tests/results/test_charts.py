from datetime import datetime, timedelta

import pytest

from meritbook.problems.common import fuel_colours as fuels
from meritbook.render.axes import category_labels
from meritbook.results.block_chart import Step, block_chart
from meritbook.results.page import Chart, Format, Heading, Series, Table


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_blocks_are_as_wide_and_as_high_as_their_steps(scale):
    steps = [Step("Coal", 430 * scale, 20), Step("Gas", 170 * scale, 55), Step("Coal", 90 * scale, 60)]
    chart = block_chart("", steps, {"Coal": "#000000", "Gas": "#FF0000"}, {"Peak": 500 * scale}, "MW", "")
    rows = chart.data.rows
    slice_mw = rows[1][0]
    for column, height, width in ((1, 20, 430), (2, 55, 170), (1, 60, 90)):
        assert sum(row[column] == height for row in rows) * slice_mw == pytest.approx(
            width * scale, abs=slice_mw
        )
    assert [row[0] for row in rows if row[3]] == [pytest.approx(500 * scale)]
    assert chart.label_every * slice_mw == pytest.approx(100 * scale)


@pytest.mark.parametrize(
    ("count", "minutes", "labels"),
    [
        (24, 60, (2, Format.TIME)),
        (96, 15, (8, Format.TIME)),
        (48, 60, (6, Format.DAY_TIME)),
        (168, 60, (24, Format.DAY)),
    ],
)
def test_a_time_axis_is_labelled_at_round_hours_or_days(count, minutes, labels):
    rows = [[datetime(2030, 1, 1) + timedelta(minutes=minutes * at), 1] for at in range(count)]
    table = Table("", [Heading("Period", Format.DATE_TIME), Heading("Load")], rows)
    assert category_labels(Chart("", table, [Series("#000000")])) == labels


def test_each_fuel_has_its_usual_colour():
    expected = {
        fuels.COAL: ["Lignite", "Steinkohle", "Carbón"],
        fuels.GAS: ["NG", "Natural gas", "CCGT2"],
        fuels.OIL: ["Gas oil", "HFO", "Oil CT"],
        fuels.STORAGE: ["Pumped hydro", "Battery"],
        fuels.SOLAR: ["PV", "Solar thermal"],
        fuels.BIOMASS: ["Biogas"],
        None: ["Boiler", "Unit 7", ""],
    }
    assert {text: fuels.fuel_colour(text) for texts in expected.values() for text in texts} == {
        text: colour for colour, texts in expected.items() for text in texts
    }
    shades = fuels.fuel_shades({"A": "Gas", "B": "Gas", "C": "Gas", "Windy hill": "Coal", "X": "", "Y": ""})
    assert (shades["A"], shades["Windy hill"], len(set(shades.values()))) == (fuels.GAS, fuels.COAL, 6)
