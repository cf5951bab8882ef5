import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meritbook.errors import NoPlan
from meritbook.problems.common.reliability.outages import outage_table
from meritbook.problems.common.reliability.risk import Supply, assess
from meritbook.solver.control import Control


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(0, 8), st.sampled_from([0, 2, 11]))
def test_shared_tables_match_one_table_for_each_period(seed, derated, windy):
    chance = np.random.default_rng(seed)
    supplies = [Supply(np.full(24, 40.0), 0.1, 3), Supply(chance.integers(0, 200, 24) / 10, 0.0)]
    for _ in range(derated):
        first = chance.integers(24)
        supplies.append(Supply(np.where(abs(np.arange(24) - first) < 4, chance.choice([0, 7.5]), 20.0), 0.05))
    supplies += [Supply(chance.integers(0, 100, 24) / 10, 0.2) for _ in range(windy)]
    load_mw, hours = chance.integers(80, 130, 24) + 15.0 * derated, chance.choice([0.5, 2.0], 24)
    risk = assess(supplies, load_mw, hours, Control())
    tables = [outage_table([supply.group(at) for supply in supplies]) for at in range(24)]

    def risks(firm_mw):
        return np.array([table.risk(mw - firm_mw) for table, mw in zip(tables, load_mw, strict=True)]).T

    assert np.allclose([risk.chance, risk.shortfall_mw], risks(0), atol=1e-10)
    (firm_mw,) = risk.deficits.firm_mw(np.array([0.05]))
    assert risks(firm_mw)[0] @ hours <= 0.05 + 1e-9
    assert risks(firm_mw - 0.01)[0] @ hours > 0.05


def test_a_cancel_stops_the_assessment():
    control = Control()
    control.watch.cancel()
    with pytest.raises(NoPlan, match="cancelled"):
        assess([Supply(np.ones(1), 0.1)], np.ones(1), np.ones(1), control)
