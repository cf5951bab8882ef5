"""What a typed Mapping can say."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook.tables.mapping.syntax import Reference, SourceError, bracketed, parse_source, quoted
from tests.tables.reading import faults, mapping, read, settled, warnings

FLEET = "Tag,Big,Frac,HR,Kind,Node,State\nA,100,0.4,10,coal,7,on\nB,50,20%,8,gas,9,off"
KINDS = "Sort,P\nGas,5\ncoal,2"
NAMED = ("Units | Unit | Tag", "Units | Max (MW) | Big")


@pytest.mark.parametrize(
    ("source", "costs"),
    [
        ("[Frac] * [Big]", [40, 10]),
        ("=Frac*Big", [40, 10]),
        ("Frac * capacity()", [40, 10]),
        ("(HR - 2) ^ 2 / 4 + -1", [15, 8]),
        ("12.5", [12.5, 12.5]),
        ("10% * Big", [10, 5]),
        ("row()", [1, 2]),
        ("sum([Big]:[HR])", [110.4, 58.2]),
        ("Big / total(Big) * 3", [2, 1]),
        ("max(HR, 9)", [10, 9]),
        ('if(and(State = "ON", Big > 60), 1, 2)', [1, 2]),
        ("HR * lookup(Kind, Kinds![Sort], Kinds![P])", [20, 40]),
        ("lookup(Kind, Kinds!A2:A3, Kinds!B2:B3)", [2, 5]),
        ("Kinds![P] + 1", [6, 3]),
        ("column(4)", [10, 8]),
    ],
)
def test_formulas(source, costs):
    rows = mapping(*NAMED, f"Units | Variable cost | {source}")
    assert settled(Units=FLEET, Kinds=KINDS, Mapping=rows)["Units"].values("variable_cost") == pytest.approx(
        costs
    )


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("[Big] * [Frak]", ["Mapping!C4", 'Did you mean "Frac"']),
        ("[Big] * (2", ["Mapping!C4", '")" is missing']),
        ("[Big] / ([HR] - 8)", ["Units!B3", "division by zero"]),
        ("[Big] * [Kind]", ["Units!E2", '"coal"']),
        ("Load![Load (MW)] * 2", ["3 rows", "row for row"]),
        ("9 ^ 9 ^ 9 ^ 9", ["out of range"]),
        ("__import__('os').getcwd()", ["Mapping!C4"]),
        ("(" * 500 + "1" + ")" * 500 + " * 2", ["too long"]),
        ("filter(Units, 1)", ["blank Column"]),
    ],
)
def test_a_faulty_source_names_its_cell(source, said):
    found = faults(read(Units=FLEET, Mapping=mapping(*NAMED, f"Units | Variable cost | {source}")))
    assert all(words in found for words in said), found


def test_a_header_outranks_the_formula_that_it_looks_like():
    inputs = settled(Units="Unit,Max (MW),x,y,x/y\nA,9,6,3,7", Mapping=mapping("Units | Variable cost | x/y"))
    assert inputs["Units"].values("variable_cost") == [7]


def test_a_column_that_a_formula_uses_as_a_cost_is_not_counted_again():
    units = "Unit,Pmax,Heat rate (GJ/MWh),Fuel price\nA,100,10,2"
    inputs = settled(Units=units, Mapping=mapping("Units | Variable cost | [Heat rate] * [Fuel price]"))
    assert (inputs["Units"].values("variable_cost"), inputs["Units"].has("fuel_price")) == ([20], False)


def test_a_filter_keeps_rows_in_step_with_a_table_read_by_order():
    rows = mapping(*NAMED, 'Units | | filter(Units, State <> "on")', "Units | Variable cost | Kinds![P] * 1")
    units = settled(Units=FLEET, Kinds=KINDS, Mapping=rows)["Units"]
    assert [(row["unit"], row["variable_cost"], str(row.cell("max_mw"))) for row in units] == [
        ("B", 2, "Units!B3")
    ]


LONG = "Hour,Area,V\n1,N,1\n1,S,2\n1,All,3\n2,N,4\n2,S,5\n2,All,9"


@pytest.mark.parametrize(
    ("sheet", "rows", "loads"),
    [
        ("Hour,E,W\n1,1,2\n2,4,5", ["Load | Load (MW) | E", "Load | Load (MW) | W"], [3, 9]),
        ("Hour,E,W\n1,1,2\n2,4,5", ["Load | Load (MW) | Load!B2:C3"], [3, 9]),
        ("Hour,E (GW),W (GW)\n1,1,2\n2,4,5", ["Load | Load (MW) | [E] + [W]"], [3000, 9000]),
        ("Hour,Mon,Tue\n1,1,2\n2,4,5", ["Load | Load (MW) | Load!B2:C3"], [1, 4, 2, 5]),
        ("Name,V\na,1\nb,2\nTotal,3", ["Load | Load (MW) | total(V)"], [3]),
        (LONG, ['Load | | group(filter(Load, Area <> "All"), Hour)', "Load | Load (MW) | V"], [3, 9]),
        (LONG, ["Load | | pivot(Load, Area, V, Hour)", "Load | Load (MW) | N + S"], [3, 9]),
        ("Z,1,2\nN,1,4\nS,2,5", ["Load | | transpose(Load)", "Load | Load (MW) | sum(N, S)"], [3, 9]),
        ("x,3\ny,9", ["Load | | noheader(Load)", "Load | Load (MW) | column(2)"], [3, 9]),
    ],
)
def test_loads(sheet, rows, loads):
    assert settled(Load=sheet, Mapping=mapping(*rows))["Load"].values("load_mw") == loads


def test_figures_in_different_measures_are_not_added():
    inputs = read(Load="Hour,E (GW),W (MW)\n1,1,2", Mapping=mapping("Load | Load (MW) | sum([E], [W])"))
    assert "different measures" in faults(inputs)


def test_a_blank_zone_is_a_blank_load_at_its_own_cell():
    found = read(Load="Hour,E,W\n1,1,\n2,4,5", Mapping=mapping("Load | Load (MW) | E + W"))["Load"].fields[
        "load_mw"
    ]
    assert (found.values, str(found.cells[0])) == ([None, 9], "Load!C2")


def test_each_part_of_a_table_has_its_own_rows():
    steps = "Unit,Lo,Hi,C lo,C hi\nCoal,0,100,0,900"
    point = (
        "Curves | | Steps",
        "Curves | Unit | Unit",
        "Curves | Output (MW) | {0}",
        "Curves | Cost (per h) | C {0}",
    )
    rows = mapping(*(row.format(end) for end in ("lo", "hi") for row in point))
    curves = settled(Steps=steps, Mapping=rows)["Curves"]
    assert [(row["output_mw"], row["cost"]) for row in curves] == [(0, 0), (100, 900)]


def test_a_header_that_looks_like_a_cell_stays_a_header():
    series = "Period,G1\n1,1\n2,1\n3,0"
    inputs = settled(Units="Unit,Max (MW),VOM\nG1,9,1", Availability=series, Commitment=series)
    assert inputs["Commitment"].series["G1"].values == [1, 1, 0]


def test_a_row_for_last_months_sheet_holds_for_this_months():
    inputs = read(Load=None, Mapping=mapping("Load | | meter july"), **{"meter august": "Hour,Load\n1,5"})
    assert inputs["Load"].values("load_mw") == [5]
    assert '"meter august" is read in its place' in warnings(inputs)
    assert "no sheet" in faults(read(Mapping=mapping("Load | | Lod")))


@given(st.text(min_size=1).map(lambda text: " ".join(text.split())).filter(bool))
@settings(max_examples=60, deadline=None)
def test_any_name_is_read_back(name):
    assert parse_source(f"{quoted(name)}!{bracketed(name)}") == Reference(name, name, bracketed=True)


@given(
    st.lists(
        st.sampled_from(
            [
                *"[]()!:,+-*/^=<\"' ",
                "Big",
                "Kinds",
                "1",
                "sum(",
                "total(",
                "lookup(",
                "column(",
                "if(",
                "filter(",
                "pivot(",
                "Units",
                "A1",
                "row()",
                "[Kind]",
            ]
        ),
        max_size=9,
    ).map("".join),
    st.sampled_from(["", "Max (MW)", "Unit"]),
)
@settings(max_examples=150, deadline=None)
def test_any_source_gives_a_table_or_a_fault(source, column):
    try:
        parse_source(source)
    except SourceError as error:
        assert str(error)
    inputs = read(Units=FLEET, Kinds=KINDS, Mapping=mapping(f"Units | {column} | {source}"))
    assert inputs.faults or len(inputs["Units"])
