import random
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import meritbook
from meritbook.app.templates import EXAMPLES
from meritbook.errors import Infeasible, InputError
from tests.support import run_tables

HEADER = (
    "Type,Capacity (MW),Investment (per unit),Fuel cost (per MW-year),Fixed O&M (per unit-year),"
    "Variable O&M (per MW-year),Unavailability cost (per MW-year),Outage rate\n"
)
LOADS = {"average load": 9.3, "peak load": 11.2}


def pgt10(unavailability=203310, settings=LOADS, **tables):
    options = f"{HEADER}PGT10,8.1,1697500,183900,8100,3000,{unavailability},0.1"
    return run_tables("size", settings, Options=options, **tables).outcome


def test_the_papers_first_case(tmp_path):
    result = meritbook.size(EXAMPLES / "size" / "site")
    assert (result.objective, result.summary["type"], result.summary["units"]) == (9058470, "PG5371", 2)
    assert list(result.tables["ranking"].cost) == pytest.approx([9058470, 9682800, 9781000, 10841300])
    meritbook.size(EXAMPLES / "size" / "site", years=10, mix_types="yes").save(tmp_path / "out.xlsx")


def test_one_more_unit_pays_just_above_the_break_even():
    settings = LOADS | {"years": 6, "load growth": 0.03, "discount rate": 0.08}
    price = pgt10(1000, settings).summary["break_even"]
    assert [pgt10(price * factor, settings).summary["units"] for factor in (0.999, 1.001)] == [2, 3]


def test_the_chance_of_falling_short_counts_several_units_out():
    assert pgt10(2033100).summary["chance_short"] == pytest.approx(0.1**3 + 3 * 0.9 * 0.1**2)


def test_loads_come_from_a_load_table_by_duration():
    outcome = pgt10(settings={}, Load="Load (MW),Duration (h)\n11.2,1\n8.35,2")
    assert outcome.proof.objective == pytest.approx(5779631)


def test_too_few_units_says_how_many_are_needed():
    with pytest.raises(Infeasible, match=r"year 3.*Raise max units to 3"):
        pgt10(settings=LOADS | {"max units": 2, "years": 3, "load growth": 0.25})


@pytest.mark.parametrize(
    ("settings", "said"), [({}, "peak load"), (LOADS | {"peak load": 5}, "is above peak")]
)
def test_missing_or_crossed_loads_are_refused(settings, said):
    with pytest.raises(InputError, match=said):
        pgt10(settings=settings)


def cost_by_hand(units, growth):
    cost = sum(unit[1] for unit in units)
    for year in range(3):
        left, running = 14 * growth**year, 0
        for mw, _, fuel, fixed, variable, _ in sorted(units, key=lambda unit: unit[2] + unit[4]):
            running += fixed + min(left, mw) * (fuel + variable)
            left -= min(left, mw)
        spare = sum(unit[0] for unit in units) - 24 * growth**year
        if spare < 0:
            return None
        largest_mw, price = max((unit[0], unit[5]) for unit in units)
        cost += (1.02 / 1.1) ** year * (running + price * max(0, largest_mw - spare))
    return cost


@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([-0.1, 0, 0.1]))
def test_the_optimum_matches_brute_force(seed, mix, growth):
    chance = random.Random(seed)
    types = [
        (chance.choice(sizes), *(chance.randrange(top) for top in (900, 40, 30, 20, 150)))
        for sizes in ([12, 20], [6, 12, 20], [4.5, 9, 30])
    ]
    costs = [
        cost_by_hand([unit for unit, n in zip(types, counts, strict=True) for _ in range(n)], 1 + growth)
        for counts in product(range(5), repeat=3)
        if 0 < sum(counts) <= 4 and (mix or counts.count(0) == 2)
    ]
    settings = {"average load": 14, "peak load": 24, "max units": 4, "years": 3, "mix types": mix, "gap": 0}
    settings |= {"load growth": growth, "discount rate": 0.1, "cost escalation": 0.02}
    options = HEADER + "\n".join(f"T{at},{','.join(map(str, unit))}," for at, unit in enumerate(types))
    proof = run_tables("size", settings, Options=options).outcome.proof
    assert proof.status == "optimal"
    assert proof.objective == pytest.approx(min(cost for cost in costs if cost is not None))
