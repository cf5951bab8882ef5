import pytest

from meritbook.errors import InputError
from tests.support import run_tables

LOAD = "Load (MW)\n100"
UNIT = "Unit,Max (MW),Heat rate at max (kJ/kWh)"


def run(headers, values, **tables):
    return run_tables("schedule", Units=f"{UNIT},{headers}\nA,200,10000,{values}", Load=LOAD, **tables)


@pytest.mark.parametrize(
    ("headers", "values", "per_gj"),
    [
        ("Fuel price (per t),Heat content (GJ/t)", "100,25", 4),
        ("Coal price ($/tonne),Calorific value (kcal/kg)", "100,6000", 100 / 25.1208),
        ("Fuel cost (EUR/kg),LHV (MJ/kg)", "0.5,40", 12.5),
        ("Fuel price ($/l),Heat content (MJ/l)", "0.9,36", 25),
        ("Fuel price (per litre),Heat content (GJ/m3)", "0.9,36", 25),
        ("Gas price (€/m³),Heating value (kWh/Nm3)", "0.36,10", 10),
        ("Fuel price (USD/1000 m3),Heat content (MJ/m3)", "380,38", 10),
        ("Fuel price ($/bbl),Heat content (MMBtu/bbl)", "60,6", 10 / 1.05505585262),
        ("Fuel price (per GJ),Heat content (GJ/t)", "4,25", 4),
    ],
)
def test_fuel_is_priced_as_it_is_bought(headers, values, per_gj):
    outcome = run(headers, values).outcome
    assert outcome.proof.objective == pytest.approx(1000 * per_gj)
    assert outcome.review.digest.dearest_per_mwh == pytest.approx(10 * per_gj)
    assert not outcome.review.left_out


@pytest.mark.parametrize(
    ("headers", "values", "said"),
    [
        ("Fuel price (per t)", "100", r"D2: A: .*no Heat content \(GJ/t\)"),
        ("Fuel price (per t),Heat content (MJ/litre)", "100,36", r"no Heat content \(GJ/t\)"),
        ("Fuel price (per t),Heat content (GJ/t)", "100,0", "E2"),
        ("Fuel price (per GJ),Fuel price (per t),Heat content (GJ/t)", "4,100,25", "both"),
        ("Fuel price,Heat content (GJ/t)", "100,25", "does not say what it is the price of"),
        ("Fuel price ($),Heat content (GJ/t)", "100,25", "does not say what it is the price of"),
    ],
)
def test_a_price_that_could_mean_two_things_is_refused(headers, values, said):
    with pytest.raises(InputError, match=said):
        run(headers, values)


def test_a_scenario_on_fuel_price_changes_each_unit_s_own_kind_of_price():
    units = (
        f"{UNIT},Fuel price (per t),Heat content (GJ/t),Fuel price (per litre),Heat content (MJ/litre)\n"
        "Coal,60,10000,100,25,,\nDiesel,60,10000,,,0.9,36"
    )
    scenarios = "Scenario,Table,Row,Column,Set to,Multiply by\n"
    scenarios += "Dear,Units,,Fuel price,,2\nCoal,Units,Coal,Fuel price,50,"
    outcome = run_tables("schedule", Units=units, Load=LOAD, Scenarios=scenarios).outcome
    costs = [row["objective"] for row in outcome.tables["scenarios"]]
    assert costs == pytest.approx([12_400, 24_800, 11_200])
