import pickle

import pytest

from tests.support import book_of
from tests.tables.reading import LOAD, UNITS, clean, faults, read, read_book, warnings

UNIT_LAYOUTS = {
    "title and footnote": "Fleet 2030\n\n,Name,Pmax,VOM\n,Coal,100,10\n\n,Gas,50,20\n,Total,150,\n\n,Source: "
    "us",
    "facts above": "Author:,me\nYear:,2030\nName,Capacity,Cost\nCoal,100,10\nGas,50,20",
    "measures below": "Name,Capacity,Cost\n,GW,c/kWh\nCoal,0.1,1\nGas,0.05,2",
    "measures below, with a dash": "Name,Capacity,Cost\n-,[kW],[$/MWh]\nCoal,100000,10\nGas,50000,20",
    "measures above": ",GW,$/kWh\nName,Capacity,Cost\nCoal,0.1,0.01\nGas,0.05,0.02",
    "measures said twice": "Name,Capacity (GW),Cost (per MWh)\n,GW,\nCoal,0.1,10\nGas,0.05,20",
    "merged headers": "Unit,Output (GW),,Variable\n,Min,Max,cost\nCoal,0,0.1,10\nGas,0,0.05,20",
    "group headings": ",Technical,,Economic\nUnit,Min,Max,VOM\nCoal,0,100,10\nGas,0,50,20",
    "on its side": ",Coal,Gas\nFuel,coal,gas\nPmax,100,50\n\nVOM,10,20",
    "on its side with measures": "Parameter,Unit,Coal,Gas\nCapacity,GW,0.1,0.05\nCost,$/MWh,10,20",
    "spacer column": "Unit,Pmax,,VOM\nCoal,100,,10\nGas,50,,20",
    "sections": "Unit,Pmax,VOM\nBaseload\nCoal,100,10\nSubtotal,100,\nPeakers\nGas,50,20",
    "repeated header": "Unit,Pmax,VOM\nCoal,100,10\nUnit,Pmax,VOM\nGas,50,20",
    "two lists": "Thermal\nUnit,Pmax,VOM\nCoal,100,10\n\nPeaking\nName,Capacity,Cost\nGas,50,20",
    "text numbers": 'Unit,MaxProd,Cost\nCoal,100 MW,$10.00\nGas," 50 ",€ 20',
    "title's measure": "Capacities in GW\nUnit,Pmax,VOM\nCoal,0.1,10\nGas,0.05,20",
    "unknown table below": "Unit,Pmax,VOM\nCoal,100,10\nGas,50,20\n\nBudget,Spent,Left\nRoof,5,6",
    "unlabelled total": "Unit,Pmax,VOM\nCoal,100,10\nGas,50,20\n,150,",
}


@pytest.mark.parametrize("sheet", ["Sheet1", "Units"])
@pytest.mark.parametrize("layout", UNIT_LAYOUTS)
def test_units_are_found(layout, sheet):
    book = book_of(Load=LOAD, **{sheet: UNIT_LAYOUTS[layout]})
    units = clean(read_book(book))["Units"]
    found = [(row["unit"], row["max_mw"], row["variable_cost"]) for row in units]
    assert found == [("Coal", 100, 10), ("Gas", 50, 20)]


@pytest.mark.parametrize(
    "sheet",
    [
        f"{UNITS}\n\n{LOAD}",
        f"{LOAD}\n{UNITS}",
        f"GENERATORS\n{UNITS}\n\nHour,1,2,3,4\nDemand,80,120,90,",
        "Unit,Pmax,VOM,Hour,Demand\nCoal,100,10,1,80\nGas,50,20,2,120\n,,,3,90",
        "Demand,,Unit,Pmax,VOM\n80,,Coal,100,10\n120,,Gas,50,20\n90",
        f"{UNITS}\n\nSetting,Value\ngap,1%\n\n{LOAD}",
    ],
)
def test_two_tables_on_one_sheet(sheet):
    inputs = read(Units=None, Load=None, Sheet1=sheet)
    assert inputs["Units"].values("max_mw") == [100, 50]
    assert inputs["Load"].values("load_mw")[:3] == [80, 120, 90]


def test_unit_data_is_joined_by_name():
    inputs = clean(read(Units="Unit,Max (MW)\nCoal,100\nGas,50", Costs="Plant,VOM\nGas,20\nCoal,10"))
    assert inputs["Units"].values("variable_cost") == [10, 20]
    assert str(inputs["Units"].fields["variable_cost"].cells[0]) == "Costs!B3"
    misspelt = read(Units="Unit,Max (MW)\nCoal,100\nGas,50", Costs="Plant,VOM\nGass,20\nCoal,10")
    assert 'Did you mean "Gas"' in faults(misspelt)


def test_an_excel_table_names_its_contents():
    book = book_of(Load=LOAD, Sheet1="Name,Pmax\nCoal,100\n\nOther\nName,Pmax\nCoal,70")
    assert "Units could be" in faults(read_book(book))
    book.names["tblUnits"] = "Sheet1!$A$1:$B$2"
    assert clean(read_book(book))["Units"].values("max_mw") == [100]


@pytest.mark.parametrize("turned", [False, True])
def test_day_by_hour_grid(turned):
    rows = [["Date", *range(1, 25)], *([f"2030-01-0{d}", *range(100 * d, 100 * d + 24)] for d in (1, 2))]
    rows = zip(*rows, strict=True) if turned else rows
    load = clean(read(Load="\n".join(",".join(map(str, row)) for row in rows)))["Load"]
    assert load.values("load_mw") == [*range(100, 124), *range(200, 224)]
    assert [row.label for row in load][23:25] == ["2030-01-01 23:00", "2030-01-02 00:00"]


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Ramp Rate MW/Min", "2", "ramp_down", 120),
        ("Min Up Time Hr", "3", "min_up_h", 3),
        ("min_down_time (min)", "90", "min_down_h", 1.5),
        ("Heat rate (Btu/kWh)", "10000", "heat_rate_at_max", 10550.56),
        ("Heat rate MMBtu/MWh", "10", "heat_rate_at_max", 10550.56),
        ("Efficiency %", "40", "heat_rate_at_max", 9000),
        ("Efficiency", "40%", "heat_rate_at_max", 9000),
        ("Fuel cost $/MMBTU", "1.055056", "fuel_price", 1),
        ("Fuel cost (€/MWh)", "7", "cost_linear", 7),
        ("Start-up cost ($'000)", "2", "start_cost", 2000),
        ("Start cost (thousands)", "2", "start_cost", 2000),
        ("Start cost ($/start)", "2", "start_cost", 2),
        ("Heat rate", "10000", "heat_rate_at_max", 10000),
        ("CO2 (kg/MWh)", "900", "emissions", 0.9),
        ("a ($/MW²h)", "0.1", "cost_quadratic", 0.1),
        ("a ($/h)", "5", "cost_constant", 5),
    ],
)
def test_headers_and_measures(header, cell, key, value):
    units = clean(read(Units=f"Unit,Max (MW),{header}\nCoal,100,{cell}"))["Units"]
    assert units.values(key) == [pytest.approx(value)]


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Load": "Hour,Forecast load,Actual load\n1,5,6"}, ["Forecast load", "Actual load", "Mapping"]),
        ({"Units": "Unit,Pmax,a,b,c\nG,9,1,2,3"}, ['"a" could be', '"c" could be', "Mapping"]),
        ({"Units": "Unit,Pmax,Ramp rate (t/min)\nG,9,1"}, ["Units!C1", "t/min"]),
        ({"Units": "Unit,Pmax,Min %\nG,9,1"}, ["Units!C1"]),
        ({"Units": "Unit,Capacity (MVA)\nG,9"}, ["MVA"]),
        ({"Units": "Unit,Pmax,Heat rate\nG,9,10.5"}, ["too low"]),
        ({"Units": f"{UNITS}\nGas,1,1"}, ["Units!A4", "Units!A3"]),
        ({"Units": f"{UNITS}\nOil,,"}, ["Units!B4", "blank"]),
        ({"Units": "Unit,Pmax,VOM ($/MMBtu)\nG,9,3"}, ["$/MMBtu"]),
        ({"Units": "Unit,Pmax,VOM\nA,1,1\n\nB,tbd,tbd\nC,5,5"}, ["Units!B4", "Units!C4"]),
        ({"Load": None, "A": LOAD, "B": LOAD}, ["A!A1:B4", "B!A1:B4"]),
        ({"Availability": "Period,Gass\n1,5"}, ["Availability!B1", 'Did you mean "Gas"']),
        ({"Settings": "Setting,Value\nresreve,5%"}, ['Did you mean "reserve"']),
        ({"Settings": "Setting,Value\ngap,1%\ngap,2%"}, ["Settings!B3", "Settings!B2"]),
        ({"Mapping": "Table,Column,Source\nUnits,Min (MW),Lowest"}, ["Mapping!C2", "Lowest"]),
        ({"Mapping": "Table,Column,Source\nUnit s,Mn,Unit"}, ["Mapping!B2"]),
    ],
)
def test_doubts_are_faults(sheets, said):
    found = faults(read(**sheets))
    assert all(words in found for words in said), found


def test_what_is_not_read_is_listed():
    inputs = clean(read(Units="Unit,Pmax,RMP,VOM\nCoal,100,5,1", Wires="Foo,Bar\nx,1"))
    assert '"RMP" (Units!C1)' in warnings(inputs)
    assert "Wires!A1:B2" in warnings(inputs)


def test_a_unit_may_be_named_anything():
    names = ["=G1", "Load", "1", "G-1", "G_1", "Max", "Period 2", "Total"]
    units = "Unit,Max (MW)\n" + "\n".join(f"{name},{at + 1}" for at, name in enumerate(names))
    limits = f"Period,{','.join(names)}\n1,{','.join(map(str, range(8)))}"
    inputs = clean(read(Units=units, Availability=limits))
    assert inputs["Units"].values("unit") == names
    assert {name: found.values[0] for name, found in inputs["Availability"].series.items()} == dict(
        zip(names, range(8), strict=True)
    )
    assert pickle.loads(pickle.dumps(inputs))["Units"].values("unit") == names


@pytest.mark.parametrize("sheet", ["Hour,Gas (kW)\n1,5000\n2,6000\n3,7000", "Period,1,2,3\nGas,5,6,7"])
def test_series_in_other_layouts(sheet):
    assert clean(read(Availability=sheet))["Availability"].series["Gas"].values == [5, 6, 7]


def test_another_problems_setting_is_a_warning_unless_set_by_hand():
    assert "another problem" in warnings(clean(read(Settings="Setting,Value\nmax units,3")))
    assert "no setting" in faults(read({"max units": 3}))


def test_settings_without_a_header_and_with_measures():
    inputs = clean(read(Settings="time limit (min),2\nreserve,10%"))
    assert inputs.settings.given == {"time_limit_s": 120, "reserve": 0.1}


@pytest.mark.parametrize("source", ["LD", "Raw!LD", "Raw!B2:B4", "Raw!$B$1:$B$4", "Raw!B:B", "Mine"])
def test_mapping_outranks_guesses(source):
    mapping = f"Table,Column,Source\nLoad,Load (GW),{source}\nUnits,Variable cost,(none)"
    book = book_of(Units=UNITS, Raw="Hour,LD,Demand\n1,1,7\n2,2,8\n3,3,9", Mapping=mapping)
    book.names["Mine"] = "Raw!$B$2:$B$4"
    inputs = clean(read_book(book))
    assert inputs["Load"].values("load_mw") == [1000, 2000, 3000]
    assert inputs["Load"].values("period") == ["1", "2", "3"]
    assert not inputs["Units"].has("variable_cost")


def test_mapping_chooses_between_two_tables_and_reads_bare_ranges():
    mapping = "Table,Column,Source\nLoad,,B\nUnits,Unit,Bare!A1:A2\nUnits,Max (MW),Bare!B1:B2"
    inputs = clean(read(Units=None, Load=None, A=LOAD, B="Hour,Load\n1,7", Bare="x,1\ny,2", Mapping=mapping))
    assert inputs["Load"].values("load_mw") == [7]
    assert [(row["unit"], row["max_mw"]) for row in inputs["Units"]] == [("x", 1), ("y", 2)]


HOURS = ",".join(map(str, range(1, 25)))


@pytest.mark.parametrize(
    ("sheet", "periods", "hours"),
    [
        (f"Date,Hour ending\n,{HOURS}\n2030-01-05,{HOURS}", 24, 1),
        ("Hour,Mon,Tue\n" + "\n".join(f"{hour},{hour},9" for hour in range(1, 25)), 48, 1),
        ("Hours,MW\n1,1\n2,2", 2, 1),
        ("Block,Demand,Hours\nNight,1,8\nDay,2,16", 2, 8),
    ],
)
def test_more_layouts_of_load(sheet, periods, hours):
    load = clean(read(Load=sheet))["Load"]
    assert (len(load), load.values("load_mw")[:2], load.values("duration_h")[0]) == (periods, [1, 2], hours)


def test_two_currencies_are_pointed_out():
    units = "Unit,Pmax,VOM ($/MWh),Start cost ({})\nCoal,100,10,5"
    assert "Neither is converted" in warnings(read(Units=units.format("EUR")))
    assert warnings(read(Units=units.format("USD"))) == ""
