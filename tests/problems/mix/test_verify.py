"""The verifier notices a plan that is tampered with."""

from dataclasses import replace

import numpy as np
import pytest

from meritbook.problems.mix.search.whole import solve_whole
from meritbook.problems.mix.verify import Audit
from meritbook.solver.control import Control
from tests.problems.mix.systems import case_of, random_system


@pytest.fixture(scope="module")
def audit():
    case = case_of(**random_system(2, 12))
    found = Audit(case, solve_whole(case, (), Control(gap=0)).plan)
    assert list(found.breaches()) == []
    return found


@pytest.mark.parametrize(
    ("name", "added", "rule"),
    [
        ("output_mw", 0.01, "the balance of"),
        ("output_mw", 1e4, "the range of"),
        ("output_mw", 1e4, "the Energy limit of River"),
        ("output_mw", np.nan, "the balance of"),
        ("charge_mw", 1e4, "the Charge of"),
        ("discharge_mw", 1e4, "the Discharge of"),
        ("level_mwh", 1, "the energy balance of"),
        ("level_mwh", 1e6, "the level of"),
        ("spill_mw", 1, "the spill of Battery"),
        ("sent_mw", 1e4, "the Limit of Link"),
        ("sent_back_mw", 1e4, "the Limit back of"),
        ("bought_mw", 1e4, "the Buy limit"),
        ("sold_mw", 1e4, "the Sell limit"),
        ("unserved_mw", 1e4, "the limit on unserved load"),
    ],
)
def test_one_changed_period_is_found(audit, name, added, rule):
    first, last = audit.plan.dispatch
    values = getattr(last, name).copy()
    values[:, -1] += added
    changed = Audit(audit.case, replace(audit.plan, dispatch=(first, replace(last, **{name: values}))))
    assert any(rule in breach and breach.startswith("2035") for breach in changed.breaches())


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"emission_limit_t": 1.0}, "Emission limit"),
        ({"renewable_share": 1.0}, "Renewable share"),
        ({"reserve_margin": 3.0}, "Reserve margin"),
    ],
)
def test_a_tighter_rule_for_a_year_is_found_broken(audit, change, rule):
    case = replace(audit.case, years=tuple(replace(year, **change) for year in audit.case.years))
    assert rule in " ".join(Audit(case, audit.plan).breaches())


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"earliest": 2040}, "Earliest"),
        ({"max_a_year_mw": 0.1}, "Max a year"),
        ({"max_new_mw": 0.1}, "Max new"),
        ({"size_mw": 9999.0}, "Size"),
        ({"storage_h": 99.0}, "Storage (h)"),
        ({"lifetime": 1}, "2035"),
    ],
)
def test_tighter_terms_for_building_are_found_broken(audit, change, rule):
    case = replace(audit.case, candidates=tuple(replace(each, **change) for each in audit.case.candidates))
    assert rule in " ".join(Audit(case, audit.plan).breaches())


def test_a_unit_may_not_reopen(audit):
    closed_mw = audit.plan.closed_mw.copy()
    closed_mw[:, 0] = 10, 0
    assert "May close of Coal" in " ".join(
        Audit(audit.case, replace(audit.plan, closed_mw=closed_mw)).breaches()
    )
