"""Other units of power or money scale the result, and change nothing else."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook.errors import Infeasible
from tests.problems.expand.cases import DEMAND, PLAN, expand
from tests.problems.expand.oracle import ROUTES, Trial, only

# With all MW scaled, a price per MWh is either kept, or scaled against them.
FACTORS = [(1e3, 1), (1e-3, 1), (1, 1e3), (1, 1e-3), (1e3, 1e3), (1e-3, 1e-3), (1e-6, 1e-9), (1e6, 1e9)]
MONEY = {"objective", "cost", "investment", "fixed", "start", "fuel", "downtime", "unmet_penalty"}


def figures(trial, mw=1, money=1):
    """Every value of the result, back in the first units."""
    try:
        outcome = trial.scaled(mw, money).solve()
    except Infeasible:
        return {"status": "infeasible"}
    tables = outcome.tables | {"summary": [outcome.summary | {"objective": outcome.proof.objective}]}
    found = {"status": outcome.proof.status}
    for name, rows in tables.items():
        for at, row in enumerate(rows):
            for key, value in row.items():
                factor = money if key in MONEY else mw if key.endswith(("_mw", "_mwh")) else None
                found[f"{name} {at} {key}"] = value / factor if factor and value else value
    return found


def near(figures):
    return {
        k: pytest.approx(v, rel=1e-9, abs=1e-7) if isinstance(v, float) else v for k, v in figures.items()
    }


@pytest.mark.parametrize(("mode", "route"), ROUTES)
@settings(max_examples=settings().max_examples // 12)
@given(seed=st.integers(0, 10**6), edgy=st.booleans(), factors=st.sampled_from(FACTORS))
def test_scaling_all_mw_or_all_money_scales_the_result(mode, route, seed, edgy, factors):
    trial = Trial(seed, mode).at_the_edges(seed) if edgy else Trial(seed, mode)
    with only(route):
        assert figures(trial, *factors) == near(figures(trial))


@pytest.mark.parametrize("mode", ["none", "station", "system"])
def test_a_few_watts_and_billions_scale_too(mode):
    trial = Trial(4, mode)
    assert figures(trial, 1e-9, 1e-15) == near(figures(trial))


def test_a_margin_missed_by_a_watt_in_a_hundred_is_missed():
    tables = {
        "Sizes": "Technology,Size (MW)\nGas,0.0001",
        "Existing": "Station,Size (MW),Last year\nS,0.0001,1",
        "Demand": DEMAND + "1,All,8760,R,0.0001\n2,All,8760,R,0.0001",
    }
    with pytest.raises(Infeasible, match=r"has 0\.0001000 MW, and the reserve margin needs 0\.0001010 MW"):
        expand({"reserve margin": 0.01}, Plan=PLAN + "2,S,0.0001,extend", **tables)
