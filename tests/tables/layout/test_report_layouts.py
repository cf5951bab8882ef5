"""Tables as reports, papers and system operators lay them out."""

import pytest

from meritbook import problems
from meritbook.tables.layout.summaries import sums_up
from meritbook.tables.reader import read_inputs
from tests.support import book_of
from tests.tables.reading import clean, faults, read, warnings

HEAD, ROWS = "Plant,Capacity,VOM", "Coal,100,10\nGas,50,20"
IN_KW = "Coal,100000,10\nGas,50000,20"
FLEETS = {
    "total in another column": f"Region,{HEAD}\nN,Coal,100,10\nN,Gas,50,20\nTotal,2 plants,150,15",
    "whole fleet": f"{HEAD}\n{ROWS}\nWhole fleet,150,13.3",
    "total on top": f"{HEAD}\nTotal,150,13\n{ROWS}",
    "rounded total": f"{HEAD}\n{ROWS}\nTotal,151,13",
    "averages": f"{HEAD}\n{ROWS}\nAverage,75,15\nWeighted average,,13.3",
    "extremes": f"{HEAD}\n{ROWS}\n\nMaximum,100,20\nMinimum,50,10",
    "subtotals": f"{HEAD}\nCoal,100,10\nTotal coal,100,10\nGas,50,20\nSubtotal,50,20\nGrand total,150,13",
    "numbered columns": f"{HEAD}\n1,2,3\n{ROWS}",
    "bracketed columns": f"{HEAD}\n(1),(2),(3)\n{ROWS}",
    "merged measure": "Plant,Min,Max,VOM\n,kW,,$/MWh\nCoal,0,100000,10\nGas,0,50000,20",
    "measures after a gap": f"{HEAD}\n\n,kW,$/MWh\n{IN_KW}",
    "measure in a footnote": f"{HEAD}\n{IN_KW}\n\n* Capacity (kW)",
    "measure among facts": f"Units:,kW\n\n{HEAD}\n{IN_KW}",
    "a figure in the title": f"A system of 2 GW\n{HEAD}\n{ROWS}\nNote: Coal was derated by 500 kW",
    "turned, measures last": "Parameter,Coal,Gas,Unit\nCapacity,100000,50000,kW\nVOM,10,20,$/MWh",
    "turned, with sources": "Parameter,Coal,Gas,Source\nCapacity,100,50,Report\nVOM,10,20,Estimate",
    "starred": f"{HEAD}\nCoal,100*,10\nGas,50,20\n* derated",
    "qualified measures": f"Plant,Capacity (MW net),VOM (2023 $/MWh)\n{ROWS}",
    "small money": "Plant,Capacity (10³ kW),VOM (paise/kWh)\nCoal,100,1\nGas,50,2",
    "mills": f"Plant,Capacity (MWac),VOM (mills/kWh)\n{ROWS}",
    "a reactance": "Type,Capacity,VOM,Unit X p.u.\nCoal,100,10,0.3\nGas,50,20,0.3",
    "named by type": f"Type,Capacity,VOM\n{ROWS}",
}


@pytest.mark.parametrize("layout", FLEETS)
def test_fleets(layout):
    units = clean(read(Units=None, Sheet1=FLEETS[layout]))["Units"]
    found = [(row["unit"], row["max_mw"], row["variable_cost"]) for row in units]
    assert found == [("Coal", 100, 10), ("Gas", 50, 20)]


def test_a_unit_that_only_looks_like_a_total_stays():
    units = clean(read(Units=f"{HEAD}\n{ROWS}\nTotal Leuna,400,20\nPeak,100,20\nOil,650,90"))
    assert units["Units"].values("max_mw") == [100, 50, 400, 100, 650]
    assert "Units!A6: this row is read as data" in warnings(units)
    assert "Units!A2: this row is read as data" in warnings(read(Units=f"{HEAD}\nThermal,150,\n{ROWS}"))


def test_station_and_unit_make_one_name():
    inputs = clean(read(Units="Station,Unit,Capacity\nAba,1,100\n,2,50\nTema,1,30\nTotal,,180"))
    assert inputs["Units"].values("unit") == ["Aba 1", "Aba 2", "Tema 1"]
    assert "Not used" not in warnings(inputs)


def test_fuel_prices_are_looked_up_by_fuel():
    units = "Plant,Fuel,Capacity,VOM\nA,LNG,1,0\nB,coal,1,0\nC,water,1,0\nD,lng,1,0"
    inputs = clean(read(Units=units, Fuels="Fuel,Price ($/GJ),Stock\nCoal,2,9\nLNG,5,9"))
    assert inputs["Units"].values("fuel_price") == [5, 2, None, 5]
    assert str(inputs["Units"].fields["fuel_price"].cells[0]) == "Fuels!B3"
    assert '"Stock" (Fuels!C1)' in warnings(inputs)


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Ramp rate (MW/15min)", 10, "ramp_up", 40),
        ("Heat rate (GJ/MWh HHV)", 9, "heat_rate_at_max", 9000),
        ("ci ($/MW2h)", 3, "cost_quadratic", 3),
    ],
)
def test_more_measures(header, cell, key, value):
    assert clean(read(Units=f"Unit,Pmax,{header}\nA,100,{cell}"))["Units"].values(key) == [
        pytest.approx(value)
    ]


@pytest.mark.parametrize(
    ("units", "said"),
    [
        ("Unit,Pmax\nA,100¹", "Units!B2"),
        ("Unit,Min (kW),Max\nA,0,100000", '"Max" has no measure'),
        ("Unit,Pmax,Min load\nA,50,0.4", "may be a share"),
        ("name,p_nom,ramp_limit_up\nA,50,0.5", "may be a share"),
        ("name,p_nom,p_min (MVAr)\nA,100,0.4", "no measure that Meritbook knows"),
    ],
)
def test_figures_that_would_be_misread_are_faults(units, said):
    assert said in faults(read(Units=units))


def test_an_installed_capacity_beside_a_count_is_asked_about():
    assert "size of one unit" in faults(read(Units="Plant,No. of units,Installed capacity\nA,2,100"))


@pytest.mark.parametrize(
    ("header", "labels", "hours"),
    [
        ("From,To", "00:00,04:00|04:00,12:00|12:00,24:00", [4, 8, 12]),
        (
            "Start time,End time",
            "2030-01-15 00:00,2030-01-15 04:00|2030-01-15 04:00,2030-01-15 12:00|"
            "2030-01-15 12:00,2030-01-16 00:00",
            [4, 8, 12],
        ),
        ("Hours", "0-4|4-12|12-24", [4, 8, 12]),
        ("Hour", "1-4|5-12|13-24", [4, 8, 12]),
        ("Time", "12am-6am|6am-6pm|6pm-12am", [6, 12, 6]),
        ("Time", "00:00-00:59|01:00-01:59|02:00-02:59", [1] * 3),
        ("Hour ending", "0100|0200|0300", [1] * 3),
        ("Time", "0000 hrs|0030 hrs|0100 hrs", [0.5] * 3),
        ("Time", "00.00|00.30|01.00", [0.5] * 3),
        ("Hour", "0.5|1|1.5", [0.5] * 3),
        ("Time (min)", "0|15|30", [0.25] * 3),
        ("Time (h)", "0|4|8", [4] * 3),
        ("Half hour", "1|2|3", [0.5] * 3),
        ("Date,Settlement period", "2030-01-15,1|2030-01-15,2|2030-01-15,3", [0.5] * 3),
        ("Date,Hour,Minute", "2030-01-15,0,30|2030-01-15,0,45|2030-01-15,1,0", [0.25] * 3),
        ("Date,Hour,Interval", "2030-01-15,1,3|2030-01-15,1,4|2030-01-15,2,1", [0.25] * 3),
        ("Block,Time", "1,00:00-00:15|2,00:15-00:30|3,00:30-00:45", [0.25] * 3),
        ("Timestamp", "15JAN2030:00:00:00|15JAN2030:00:30:00|15JAN2030:01:00:00", [0.5] * 3),
        ("Timestamp", "203001150000|203001150030|203001150100", [0.5] * 3),
        ("Timestamp", "1894665600|1894667400|1894669200", [0.5] * 3),
        ("Period", "2|4|6", [1] * 3),
    ],
)
def test_lengths_of_periods(header, labels, hours):
    rows = "\n".join(f"{label},{at}" for at, label in enumerate(labels.split("|"), start=1))
    load = clean(read(Load=f"{header},Demand (MW)\n{rows}"))["Load"]
    assert (load.values("load_mw"), load.values("duration_h")) == ([1, 2, 3], hours)


def test_a_wild_interval_is_a_fault():
    assert "Load!B3" in faults(
        read(Load=f"Date,Hour,Interval,Load\n2030-01-15,1,2,5\n2030-01-15,1,{'9' * 30},5")
    )


def test_times_that_are_not_understood_are_pointed_out():
    assert "each period lasts 1 h" in warnings(read(Load="Time,Load\n15 Jan 00:00,1\n15 Jan 00:30,2"))


@pytest.mark.parametrize(
    "sheet",
    [
        "Hour,Load,Hour,Load\n1,80,3,90\n2,120,,",
        "Hour,Load\n1,80\n2,120\n3,90\nPeak,120\nAverage,96.7\nStd dev,17",
        "Hour,Load\nH1,80\nH2,120\nH3,90\nPeak,120\nTotal,290",
        "Date,Hour,Load\n2030-01-14,23,80\n2030-01-14,24,120\n2030-01-14,Total,200\n2030-01-15,1,90",
        "Hour,Load,Unit\n1,80000,kW\n2,120000,kW\n3,90000,kW",
        "Hour,MW Load,Wind forecast (MW)\n1,80,1\n2,120,1\n3,90,1",
        "Hour,mw\n1,80\n2,120\n3,90",
    ],
)
def test_loads(sheet):
    assert clean(read(Load=None, Sheet1=sheet))["Load"].values("load_mw") == [80, 120, 90]


def grid(title):
    hours = ",".join(f"{hour:02}:00" for hour in range(1, 25))
    return f"{title}\n\nDate,Day,{hours}\n2030-01-14,Mon{',5000' * 24}\nMax,{',5000' * 24}"


def test_a_titled_grid_with_a_row_of_peaks():
    assert clean(read(Load=None, Sheet1=grid("Hourly demand (kW)")))["Load"].values("load_mw") == [5] * 24


@pytest.mark.parametrize(
    "sheet", [grid("Prices"), "Hour,Wind forecast (MW)\n1,8", "Hour,Load shed (MW)\n1,8"]
)
def test_another_quantity_is_not_taken_for_the_load(sheet):
    assert "Load" in faults(read(Load=None, Sheet1=sheet))


def test_availability_with_a_row_for_each_unit():
    inputs = clean(read(Availability="Unit,1,2,3\nGas,25,50,10\nCoal,1,2,3"))
    assert inputs["Availability"].series["Gas"].values == [25, 50, 10]


def read_for(problem, **sheets):
    return clean(read_inputs(book_of(**sheets), problems.load(problem).schema))


@pytest.mark.parametrize(
    ("sheet", "head"), [("Settings", ""), ("Settings", "Parameter,Value,UoM\n"), ("Site", "")]
)
def test_quotes_on_their_side_and_settings_with_measures(sheet, head):
    quotes = "Supplier quotes\n\n,Unit,CAT,MTU\nRated power,kW,500,800\nPurchase price,k$,100,150"
    site = f"{head}Peak load,2000,kW\nDiscount rate,8,%\nYears,10,years"
    inputs = read_for("size", Quotes=quotes, **{sheet: site})
    assert inputs.settings.given == {"peak_load_mw": 2, "discount_rate": 0.08, "years": 10}
    assert [(row["type"], row["capacity_mw"]) for row in inputs["Options"]] == [("CAT", 0.5), ("MTU", 0.8)]


def test_outages_in_weeks_where_the_periods_are_weeks():
    fleet = "Plant,Capacity,Outage duration (weeks)\nCoal,100,2"
    inputs = read_for("maintain", Fleet=fleet, Forecast="Week no,Peak (MW)\n1,80\n2,90")
    assert (inputs["Units"].values("maintenance"), inputs["Periods"].values("peak_mw")) == ([2], [80, 90])


@pytest.mark.parametrize(
    ("load", "periods", "note"),
    [
        ("Load (MW),Duration (h)\n50,1\n50,1\n50,1\n50,1\n70,4", 5, "is read as a period"),
        ("Load (MW)\n10\n10\n10\n10\n40", 5, "is read as a period"),
        ("Load (MW)\n" + "10\n" * 24 + "240", 24, "is taken for a total"),
        pytest.param("Load (MW)\n" + "10\n" * 500 + "5000", 500, "is taken for a total", id="long"),
    ],
)
def test_a_last_row_that_adds_up_by_chance_stays_a_period(load, periods, note):
    inputs = clean(read(Load=load))
    assert len(inputs["Load"]) == periods
    assert note in warnings(inputs)


@pytest.mark.parametrize("loss", [-9, "-9", "−9", "(9)", "9-"])
def test_a_total_is_found_in_a_long_column_that_turns_negative_late(loss):
    assert sums_up(600, range(600), [["10"] * 300 + [loss] * 300 + ["300"]])


def test_a_long_column_of_decimal_commas_is_not_parsed_cell_by_cell(monkeypatch):
    monkeypatch.setattr("meritbook.tables.values.parse_number", None)
    inputs = clean(read(Load="Load (MW)\n" + '"12,5"\n"1,250"\n7\n' * 100))
    assert inputs["Load"].values("load_mw") == [12.5, 1.25, 7] * 100


def test_maintain_knows_the_spellings_that_schedule_does():
    book = book_of(Units="Plant,Net capacity,VOM\nCoal,100,10", Load="Hour,System demand\n1,80\n2,90")
    inputs = clean(read_inputs(book, problems.load("maintain").schema))
    assert (inputs["Units"].values("variable_cost"), inputs["Load"].values("load_mw")) == ([10], [80, 90])
