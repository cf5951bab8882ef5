"""Markets, constraints, stores and lines give the same plan in kW as in GW, and in any currency."""

import pytest

from tests.support import column, run_tables


def outcome_at(mw, money, settings):
    tables = {
        "Units": "Unit,Zone,Min (MW),Max (MW),Heat rate at max (kJ/kWh),Fuel price (per GJ)\n"
        f"Gas,A,{20 * mw},{150 * mw},8000,{3 * money}\nOil,B,{10 * mw},{200 * mw},10000,{7 * money}",
        "Load": f"A (MW),B (MW)\n0,{60 * mw}\n0,{170 * mw}\n{10 * mw},{140 * mw}",
        "Lines": "From,To,Limit (MW),Emergency limit (MW),Reactance,Loss\n"
        + f"A,B,{50 * mw},{70 * mw},1,\n" * 2
        + f"A,B,{25 * mw},,,5%",
        "Markets": "Market,Zone,Buy limit (MW),Sell limit (MW),Price (per MWh)\n"
        f"Pool,B,{20 * mw},{9 * mw},{45 * money}",
        "Storage": "Unit,Zone,Charge (MW),Discharge (MW),Energy (MWh),Min level (MWh),Initial (MWh),"
        f"Cycle cost (per MWh)\nBattery,B,{20 * mw},{20 * mw},{25 * mw},{5 * mw},cyclic,{2 * money}",
        "Constraints": "Constraint,Measure,Units,Max,Penalty\n"
        f"Pipe,fuel,Gas,{1900 * mw},\nWear,hours,Oil,1,{90 * mw * money}",
    }
    return run_tables("schedule", {"gap": 0, "security": "n-1", **settings}, **tables).outcome


@pytest.mark.parametrize("settings", [{}, {"window": 1, "look ahead": 1}])
def test_scale_changes_nothing(settings):
    plain = outcome_at(1, 1, settings)
    for mw, money in ((1e-3, 1e6), (1e6, 1e-3)):
        scaled = outcome_at(mw, money, settings)
        assert scaled.proof.objective / (mw * money) == pytest.approx(plain.proof.objective)
        pipe, wear = column(scaled, "constraints", "shadow_price")
        assert [pipe / money, wear / (mw * money)] == pytest.approx(
            column(plain, "constraints", "shadow_price"), abs=1e-4
        )
