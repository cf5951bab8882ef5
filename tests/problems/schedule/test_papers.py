"""The example workbooks against the figures in their papers, and what their sheets show."""

import openpyxl
import pandas as pd
import pytest

import meritbook
from meritbook.app.templates import EXAMPLES
from meritbook.problems.common.fuel_colours import fuel_colour
from tests.support import ROOT

GHANA, MALAYSIA = (ROOT / "workbooks" / f"schedule-{name}.xlsx" for name in ("ghana", "malaysia"))


def ghana_frames():
    return {file.stem: pd.read_csv(file) for file in (EXAMPLES / "schedule" / "ghana").glob("*.csv")}


def test_ghana_s_own_schedule_gives_its_table_5_and_its_tariff():
    running = {"H1": 6, "H2": 4, "T1": 3, "T2": 1, "T3": 1, "T6": 0}
    running |= {"T4": [0] * 7 + [1] * 7 + [4] * 4 + [5] * 5 + [1], "T5": [0] * 5 + [1] * 19}
    commitment = pd.DataFrame({"Period": range(1, 25), **running})
    result = meritbook.schedule(ghana_frames() | {"Commitment": commitment}, gap=0)
    assert result.objective == pytest.approx(4_806_868.40, abs=0.01)
    assert result.summary["optimum"] == pytest.approx(4_747_445.49, abs=0.01)
    assert result.summary["mean_price"] == pytest.approx(67.75, abs=0.005)
    prices = result.tables["prices"].set_index("period")[["price", "from_mw", "to_mw", "marginal_unit"]]
    assert prices.loc[2].tolist() == [34.05, 1380, 1530, "H1"]
    assert prices.loc[6].tolist() == [69.8, 1575, 1615, "H2"]
    assert prices.loc[20].tolist() == [220.22, 1769.5, 1785.5, "T3"]


def test_malaysia_s_merit_order_sets_and_hybrid():
    result = meritbook.schedule(MALAYSIA, gap=0, all_day_sets="yes", method="hybrid")
    assert result.tables["merit_order"].cost_at_max.tolist() == pytest.approx(
        [85.6, 99.7, 117.7, 127.8, 143.5, 196.1], abs=0.1
    )
    sets = result.tables["sets"]
    assert (len(sets), sets.off[0]) == (9, "C1")
    assert result.summary["optimum"] == pytest.approx(2_850_377.87, abs=0.01)
    assert result.objective <= sets.cost[0] + 0.01


def test_malaysia_s_table_6_is_on_the_reserve_sheet(tmp_path):
    frames = {file.stem: pd.read_csv(file) for file in (EXAMPLES / "schedule" / "malaysia").glob("*.csv")}
    frames["Commitment"] = pd.DataFrame({"Period": range(1, 25)} | dict.fromkeys(frames["Units"].Unit, 1))
    meritbook.schedule(frames).save(tmp_path / "out.xlsx")
    header, first = list(openpyxl.load_workbook(tmp_path / "out.xlsx")["Reserve"].values)[4:6]
    shown = {name: round(mw) for name, mw in zip(header[3:9], first[3:9], strict=True)}
    assert shown == {"GT11": 140, "GT12": 176, "GT13": 211, "GT14": 281, "C1": 351, "C2": 491}


def test_the_result_has_native_charts_keeps_text_as_text_and_solves_again(tmp_path):
    frames = ghana_frames()
    frames["Units"].loc[0, "Unit"] = "=G1"
    first = meritbook.schedule(frames)
    first.save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert [len(book[name]._charts) for name in ("Summary", "Prices")] == [2, 2]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=G1"} == {"s"}
    assert "costs GHS 4.75 million" in book["Summary"]["A3"].value
    assert book["Dispatch"].freeze_panes == "C6"
    assert meritbook.schedule(tmp_path / "out.xlsx").objective == pytest.approx(first.objective)


def test_a_unit_has_one_colour_on_every_page(tmp_path):
    meritbook.schedule(GHANA).save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    stack, merit = (chart.series[0].graphicalProperties for chart in book["Summary"]._charts)
    fills = [
        book["Unit commitment"]["C6"].fill.fgColor.rgb[2:],
        book["Unit totals"]["A6"].fill.fgColor.rgb[2:],
    ]
    assert {stack.solidFill.srgbClr, merit.solidFill.srgbClr, *fills} == {fuel_colour("Hydro").lstrip("#")}
