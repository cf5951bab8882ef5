"""Seven days, each started from the one before, must be one plan of the whole week."""

from dataclasses import fields

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from meritbook import problems
from meritbook.app.inputs import read_book
from meritbook.problems.schedule.case import Plan
from meritbook.problems.schedule.daily import run as daily
from meritbook.problems.schedule.verify import audit
from tests.problems.schedule.daily.days import cost, dated, plan
from tests.support import book_of

PERIODS_A_DAY = 4
HOURS = st.sampled_from([0, 6, 13, 30, 55])
STORES = """
    Unit,Charge (MW),Discharge (MW),Energy (MWh),Efficiency,Initial (MWh),Final (MWh),\
Loss (per h),Flows into,Yield,Delay (h)
    Cell,20,20,200,0.9,50,{final},0.002,,,
    Upper,0,30,400,1,200,100,0,Lower,0.8,{delay}
    Lower,0,25,150,1,20,0,0,,,
"""


@st.composite
def weeks(draw):
    def row(name, count, low, high, per_mwh, plant=""):
        up, down, ramp = draw(HOURS), draw(HOURS), draw(st.sampled_from(["", 4, 8]))
        cells = name, count, low, high, per_mwh, 100, 200, 900, up, down, ramp, ramp, plant, plant and 40
        return ",".join(map(str, cells))

    units = [
        "Unit,Count,Min (MW),Max (MW),Variable cost (per MWh),Stop cost,Hot start cost,Cold start cost,"
        "Min up (h),Min down (h),Ramp up (MW/h),Ramp down (MW/h),Mode of,Switch cost",
        row("Steam", 2, 10, 70, 30),
        row("1x1", 1, 10, 50, 26, "Block"),
        row("2x1", 1, 55, 110, 22, "Block"),
        "Diesel,1,0,400,200,,,,,,,,,",
    ]
    periods = 7 * PERIODS_A_DAY
    load = dated(draw(st.lists(st.integers(0, 320), min_size=periods, max_size=periods)), minutes=360)
    return {
        "Units": "\n".join(units),
        "Load": load,
        "Storage": STORES.format(final=draw(st.integers(0, 100)), delay=draw(st.sampled_from([0, 9, 30]))),
        "Inflow": "Upper" + "\n12" * periods,
        "Markets": "Market,Buy limit (MW),Price (per MWh)\nDump,0,-5",  # so that every day has a plan
    }


def joined(plans):
    """Arrays have a column for each period."""
    return Plan(**{each.name: np.hstack([getattr(p, each.name) for p in plans]) for each in fields(Plan)})


@settings(
    max_examples=max(3, settings().max_examples // 15), phases=[Phase.generate]
)  # shrinking takes minutes
@given(weeks(), st.sampled_from(["free", "off"]), st.sampled_from(["none", "5%"]))
def test_seven_chained_days_verify_as_one_week(week, initial_state, reserve):
    common, studies, runs = {"initial state": initial_state, "reserve": reserve, "gap": "1%"}, [], [None]
    solve = daily.find_study
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(daily, "find_study", lambda *given: studies.append(solve(*given)) or studies[-1])
        for day in (f"2030-01-{7 + at:02}" for at in range(7)):
            tables = {name: text for name, text in week.items() if name != "Load"}
            runs.append(plan(week["Load"], runs[-1], {**common, "start": day, "end": day}, **tables))
    schedule = problems.load("schedule")
    whole = schedule.prepare(read_book(schedule, book_of(**week), common))
    checked = audit(whole, joined([study.plan for study in studies]))
    assert checked.breaches == []
    assert checked.cost == pytest.approx(sum(map(cost, runs[1:])))
    assert checked.level_mwh == pytest.approx(np.hstack([each.audit.level_mwh for each in studies]), abs=1e-3)
