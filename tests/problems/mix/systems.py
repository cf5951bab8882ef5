"""Small systems for `mix`: some to work out on paper, and random ones with every feature."""

import numpy as np

from meritbook import problems
from meritbook.app.inputs import read_book
from tests.support import book_of, run_tables

EXACT = {"gap": 0, "unserved cost": 1000}
FLAT_LOAD = "Duration (h),Load (MW)\n8760,100"
CANDIDATE = "Candidate,Build cost (per MW),Lifetime (years)"
SCREENING = {
    "Candidates": f"{CANDIDATE},Variable cost (per MWh)\nBase,3000000,20,20\nPeak,800000,20,90",
    "Load": "Duration (h),Load (MW)\n10,234\n990,150\n7760,100",
}


def solved(settings=None, **tables):
    return run_tables("mix", EXACT | (settings or {}), **tables).outcome


def case_of(settings=None, **tables):
    problem = problems.load("mix")
    return problem.prepare(read_book(problem, book_of(**tables), EXACT | (settings or {})))


def random_system(seed, periods=24, mw=1.0, money=1.0):
    """Two zones over two planning years. `mw` scales every power and energy, and `money` every price."""
    rng = np.random.default_rng(seed)

    def maybe(value, chance=0.5):
        return value if rng.random() < chance else ""

    def by_period(header, *columns):
        rows = (",".join(map(str, row)) for row in zip(range(1, periods + 1), *columns, strict=True))
        return "\n".join([f"Period,{header}", *rows])

    def shape(low, high):
        return rng.uniform(low, high, periods).round(2)

    def price(low, high):
        return round(rng.uniform(low, high)) * money

    sun = (np.maximum(np.sin((np.arange(periods) % 6 - 1) * np.pi / 4), 0) * shape(0.4, 1)).round(2)
    return {
        "Settings": f"Setting,Value\ndiscount rate,{rng.choice([0, 0.06])}",
        "Load": by_period(
            "Duration (h),A (MW),B (MW)", [4] * periods, shape(120, 260) * mw, shape(80, 200) * mw
        ),
        "Profiles": by_period("Sun,Wind", sun, shape(0.02, 0.8)),
        "Units": "Unit,Zone,Count,Min (MW),Max (MW),Variable cost (per MWh),Emissions (t/MWh),Outage rate,"
        "Fixed cost (per MW-year),May close,Must run,Renewable,Energy limit (MWh)\n"
        f"Coal,A,2,{15 * mw},{90 * mw},{price(20, 40)},0.9,0.08,{price(3e4, 1.5e5)},yes,{maybe('yes')},,\n"
        f"River,B,1,,{60 * mw},{2 * money},,,,,,yes,{periods * 90 * mw}",
        "Storage": "Unit,Zone,Charge (MW),Discharge (MW),Energy (MWh),Efficiency,Loss (per h),Flows into,"
        "Min discharge (MW),Discharge efficiency\n"
        f"Upper,A,0,{40 * mw},{900 * mw},,,{maybe('Lower')},{maybe(2 * mw)},0.9\n"
        f"Lower,A,{10 * mw},{30 * mw},{200 * mw},0.8,{maybe(0.001)},,,",
        "Inflow": by_period("Upper", shape(3, 25) * mw),
        "Lines": f"From,To,Limit (MW),Limit back (MW),Loss\nA,B,{50 * mw},{maybe(20 * mw)},{maybe(0.03)}",
        "Markets": "Market,Zone,Buy limit (MW),Sell limit (MW),Price (per MWh),Fee (per MWh)\n"
        f"Abroad,B,{20 * mw},{30 * mw},{price(30, 90)},{money}",
        "Candidates": f"{CANDIDATE},Zone,Variable cost (per MWh),Emissions (t/MWh),Outage rate,"
        "Size (MW),Profile,Renewable,Max new (MW),Energy cost (per MWh),Storage (h),Efficiency,To zone\n"
        f"CCGT,{price(8e5, 12e5)},30,B,{price(40, 60)},0.37,0.05,{maybe(70 * mw)},,,,,,,\n"
        f"GT,{price(4e5, 7e5)},25,A,{120 * money},0.6,,,,,,,,,\n"
        f"PV,{price(6e5, 9e5)},25,B,,,,,Sun,yes,,,,,\n"
        f"Turbines,{price(12e5, 18e5)},25,A,,,,,Wind,yes,{maybe(300 * mw)},,,,\n"
        f"Battery,{price(2e5, 3e5)},{rng.choice([5, 15])},B,,,,,,,,{9e4 * money},{maybe(4)},0.88,\n"
        f"Link,{price(2e5, 6e5)},40,A,,,,,,,,,,,B",
        "Years": "Year,Load scale,Reserve margin,Emission limit (t),Renewable share\n"
        f"2030,1,{maybe(0.1)},{maybe(9e5 * mw)},{maybe(0.3)}\n"
        f"2035,1.3,{maybe(0.1)},{maybe(3e5 * mw, 0.8)},{maybe(0.7)}",
    }
