from dataclasses import replace

import numpy as np
import pytest

from meritbook.errors import NoPlan
from meritbook.problems.maintain.case import Plan
from meritbook.problems.maintain.model.build import Formulation
from meritbook.problems.maintain.verify import audit
from tests.problems.maintain.cases import case_of, solved

GOOD = Plan({0: 2, 1: 1}, np.array([[1000, 1000, 0, 1000], [1000, 0, 0, 200], [500, 500, 500, 0]], float))


def moved(period, *changes):
    energy_mwh = GOOD.energy_mwh.copy()
    energy_mwh[:, period] += changes
    return replace(GOOD, energy_mwh=energy_mwh)


def test_a_good_plan_passes_at_its_cost():
    checked = audit(case_of(settings={"objective": "cost"}), GOOD)
    assert (checked.breaches, checked.objective) == ([], 141_000)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (replace(GOOD, firsts={0: 2}), "Gas1 has no outage"),
        (replace(GOOD, firsts={0: 2, 1: 3}), "not inside the horizon"),
        (replace(GOOD, firsts={0: 0, 1: 0}), "Period 1 has 200 MW in service"),
        (replace(GOOD, firsts={0: 2, 1: 2}), "Period 3 has a crew of 7"),
        (moved(0, 0, 0, 1), "Period 1 gets 2,501 MWh"),
        (moved(0, 1, 0, -1), "Coal1 gives 1,001 MWh in period 1"),
        (moved(2, 1, 0, -1), "Coal1 gives 1 MWh in period 3"),
        (moved(3, 0, 1, -1), "Oil1 gives -1 MWh"),
        (moved(3, 0, np.nan, 0), "Gas1 gives nan"),
    ],
)
def test_a_broken_plan_is_caught(plan, words):
    assert words in " ".join(audit(case_of(), plan).breaches)


@pytest.mark.parametrize(
    "row",
    [
        "energy,Gas,,1199",
        "hours,Oil,7.6,",
        "share,Ours,,0.73",
        "emissions,all,,3599",
        "capacity,Ours,1,",
        "outages,all,,1",
    ],
)
def test_a_missed_limit_is_caught(row):
    (breach, *_) = audit(case_of(Limits=f"Limit,Measure,Units,Min,Max\nL,{row}"), GOOD).breaches
    assert 'The limit "L" is missed' in breach


def test_an_outage_outside_its_window_or_the_given_plan_is_caught():
    case = case_of(Plan="Unit,First\nGas1,1")
    case = replace(case, units=(replace(case.units[0], latest=1), *case.units[1:]))
    early, unplanned = audit(case, GOOD).breaches
    assert "outside its Earliest and Latest" in early
    assert "not where Plan puts it" in unplanned


def test_a_plan_from_a_faulty_model_is_never_shown(monkeypatch):
    monkeypatch.setattr(Formulation, "plan", lambda *_: moved(0, 0, 0, 50))
    with pytest.raises(NoPlan, match="independent check"):
        solved()
