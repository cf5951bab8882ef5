"""A column that a Mapping row uses for one of ours, and whose header names another."""

import pytest

from tests.tables.reading import mapping, settled

FLEET = "Unit,Pmax,Min down,Ramp,Start cost,Heat rate (Btu/kWh),Fuel price (per MMBtu)\nA,200,3,50,70,9000,2"


@pytest.mark.parametrize(
    ("row", "key", "value"),
    [
        ("Cold after (h) | [Min down] + 2", "min_down_h", 3),
        ("Min up (h) | Min down", "min_down_h", 3),
        ("Start limit | Pmax", "max_mw", 200),
        ("Start limit | [Ramp] + 10", "ramp_down", 50),
        ("Cold start cost | [Start cost] * 2", "start_cost", 70),
        ("Start cost | [Fuel price (per MMBtu)] * 30", "fuel_price", pytest.approx(2 / 1.055056)),
    ],
)
def test_it_is_still_read_under_its_own_header(row, key, value):
    assert settled(Units=FLEET, Mapping=mapping(f"Units | {row}"))["Units"].values(key) == [value]


@pytest.mark.parametrize(
    ("rows", "key"),
    [
        (["Variable cost | [Heat rate (Btu/kWh)] * [Fuel price (per MMBtu)] / 1000"], "fuel_price"),
        (["Variable cost | [Heat rate (Btu/kWh)] * 0.002"], "heat_rate_at_max"),
        (["Ramp up | [Ramp] * 60"], "ramp_down"),
        (["Min up (h) | Min down", "Min down (h) | (none)"], "min_down_h"),
    ],
)
def test_it_is_not_read_where_that_would_be_wrong(rows, key):
    units = settled(Units=FLEET, Mapping=mapping(*(f"Units | {row}" for row in rows)))["Units"]
    assert units.spec.column(key) and key not in units.fields


def test_a_unit_is_not_derated_twice():
    rows = mapping("Units | Max (MW) | [Size] * [Availability]")
    units = settled(Units="Unit,Size,Availability,Variable cost\nA,200,0.9,5", Mapping=rows)["Units"]
    assert units.values("max_mw") == [180] and "availability" not in units.fields


def test_a_fuel_price_for_starts_alone_stays_unread():
    fleet = "Unit,Pmax,VOM,Start cost (GJ),Fuel price (per GJ)\nA,200,5,30,2"
    units = settled(Units=fleet)["Units"]
    assert units.values("start_cost") == [60] and "fuel_price" not in units.fields
