"""Why? asks about the very case that a carried-on plan was solved for."""

from dataclasses import replace

import pytest

import meritbook
from meritbook.errors import Infeasible, InputError
from meritbook.problems.schedule.daily import carry_over, query
from tests.problems.schedule.daily.days import cost, dated, numbered, plan

UNITS = """Unit,Min (MW),Max (MW),Variable cost (per MWh),Energy limit (MWh),Emissions (t/MWh)
Coal,1,100,20,,0
Gas,0,100,50,{},1
Oil,10,100,90,,0"""
LOADS = [100, 110, 150, 150]  # Gas gives 0, 60, 300 and 300 MWh
DAY = dated(LOADS, minutes=360)
NOON, EVENING = "2030-01-07 12:00", "2030-01-07 18:00"
LIMITS = {
    "constraint": {"Constraints": "Constraint,Measure,Units,Per,Max\nPipe,energy,Gas,day,900"},
    "energy": {"Units": UNITS.format(900)},
    "emissions": {"Settings": "Setting,Value\nemission limit,900"},
}
# Without Coal, Gas can give only the 240 MWh that its limit has to spare, and Oil gives the other 360.
WITHOUT_COAL = 240 * (50 - 20) + 360 * (90 - 20)


def saved(run, path):
    meritbook.Result(run).save(path)
    return path


def extra_cost(source, unit, period):
    return meritbook.why(source, unit, period).summary["extra_cost"]


@pytest.fixture(autouse=True)
def no_second_solve(monkeypatch):
    monkeypatch.setattr(query, "find_study", lambda *_: pytest.fail("The plan in hand was solved again."))


@pytest.mark.parametrize("limit", LIMITS)
def test_a_saved_plan_keeps_what_was_left_of_a_limit(limit, tmp_path):
    tables = {"Units": UNITS.format("")} | LIMITS[limit]
    noon = plan(DAY, plan(DAY, **tables), {"start": NOON}, **tables)
    book = saved(noon, tmp_path / "noon.xlsx")
    assert extra_cost(book, "Coal", "18:00") == pytest.approx(WITHOUT_COAL)
    for start in (NOON, EVENING):
        again = meritbook.schedule(book, after=book, start=start)
        assert extra_cost(again, "Coal", "18:00") == pytest.approx(WITHOUT_COAL)


def test_limits_for_the_rest_alone_stay_so_when_it_is_planned_again():
    rest, units = dated(LOADS[2:], NOON, 360), UNITS.format(840)
    noon = plan(rest, plan(DAY, Units=units), Units=units)
    for run in (noon, plan(rest, noon, {"start": EVENING}, Units=units)):
        assert extra_cost(meritbook.Result(run), "Coal", "18:00") == pytest.approx(WITHOUT_COAL)


def test_a_trip_in_numbered_periods(tmp_path):
    load, units = numbered(LOADS), UNITS.format("")
    trip = plan(load, plan(load, Units=units), {"start": 3}, Units=units, Outages="Unit,From,To\nCoal,3,3")
    assert cost(trip) == pytest.approx(100 * 50 + 50 * 90 + 100 * 20 + 50 * 50)
    assert extra_cost(saved(trip, tmp_path / "trip.xlsx"), "Oil", "4") == pytest.approx(10 * (90 - 50))


def test_a_number_in_outages_still_counts_the_rows_before_start(tmp_path):
    units = UNITS.format("")
    trip = plan(DAY, plan(DAY, Units=units), {"start": NOON}, Units=units, Outages="Unit,From,To\nGas,4,4")
    with pytest.raises(Infeasible, match="Gas's Outages"):
        meritbook.why(saved(trip, tmp_path / "trip.xlsx"), "Oil", "18:00")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [({"emission_limit_t": 1.0}, "breaks the emission limit"), ({"carbon_price": 1.0}, "would now cost")],
)
def test_a_plan_that_does_not_fit_the_rebuilt_case_gets_no_figure(change, complaint, monkeypatch):
    tables = {"Units": UNITS.format(900)}
    noon = meritbook.Result(plan(DAY, plan(DAY, **tables), {"start": NOON}, **tables))
    monkeypatch.setattr(carry_over, "with_what_is_left", lambda case, *_: replace(case, **change))
    with pytest.raises(InputError, match=f"gives no figure.*{complaint}"):
        meritbook.why(noon, "Oil", "18:00")
