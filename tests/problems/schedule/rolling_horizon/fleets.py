"""Small made-up cases for the tests of windows."""

import math
from datetime import datetime, timedelta

from hypothesis import strategies as st

from meritbook.errors import Infeasible
from tests.support import run_tables


def lines(header, rows):
    return "\n".join([header, *(",".join("" if v is None else str(v) for v in row) for row in rows)])


def loads(*mw):
    return lines("Load (MW)", zip(mw))


def solved(settings=None, **tables):
    return run_tables("schedule", {"gap": 0, **(settings or {})}, **tables).outcome


def cost_or_none(settings, tables):
    try:
        return solved(settings, **tables).proof.objective
    except Infeasible:
        return None


def season(days, step_h=1):
    """Two zones with a slow unit, a dam and a battery. The rain comes early and the load late."""
    hours = range(0, 24 * days, step_h)
    stamps = [f"{datetime(2024, 1, 1) + timedelta(hours=hour):%Y-%m-%d %H:%M}" for hour in hours]
    south = [round(90 + 40 * math.sin(hour * math.pi / 12) + 50 * hour / 24 / days) for hour in hours]
    return {
        "Units": """
            Unit,Zone,Min (MW),Max (MW),Variable cost (per MWh),Min up (h),Min down (h),Ramp up (MW/h)
            Coal,North,40,110,20,18,12,8
            Gas,South,0,150,60,,,
        """,
        "Storage": """
            Unit,Zone,Charge (MW),Discharge (MW),Energy (MWh),Efficiency,Initial (MWh)
            Dam,North,0,50,20000,1,1000
            Battery,South,10,10,60,0.9,30
        """,
        "Lines": "From,To,Limit (MW)\nNorth,South,120",
        "Load": lines(
            "Period,North (MW),South (MW)", ((at, 20, mw) for at, mw in zip(stamps, south, strict=True))
        ),
        "Inflow": lines("Period,Dam", ((at, 20 * (n < len(stamps) / 3)) for n, at in enumerate(stamps))),
    }


@st.composite
def mixed_cases(draw, periods):
    """Settings and tables that mix every rule which reaches from one window into the next."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    count = draw(periods)
    units = [
        (
            *(f"G{n}", pick(1, 2), pick(10, 0, 30), pick(60, 90), pick(10, 25, 40) + n, pick(0, 200)),
            *(pick(None, 500), 3, pick(0, 2, 3.5), pick(0, 2, 3), pick(None, 25), pick(None, 35)),
            *(pick(None, None, 40), pick(None, None, 1, -1), pick(None, None, 25 * count), pick(0, 1)),
        )
        for n in range(pick(2, 3))
    ]
    units.append(("Peaker", 1, 0, pick(150, 20), 150, *[None] * 11))
    header = (
        "Unit,Count,Min (MW),Max (MW),Variable cost (per MWh),Hot start cost,Cold start cost,Cold after (h),"
        "Min up (h),Min down (h),Ramp up (MW/h),Ramp down (MW/h),Stop limit (MW),Initial (h),"
        "Energy limit (MWh),Emissions (t/MWh)"
    )
    rows = [(pick(60, 25, 90, 130), pick(1, 1, 0.5, 2)) for _ in range(count)]
    tables = {"Units": lines(header, units), "Load": lines("Load (MW),Duration (h)", rows)}
    if pick(False, True):
        tables["Storage"] = lines(
            "Unit,Charge (MW),Discharge (MW),Energy (MWh),Efficiency,Initial (MWh),Final (MWh)",
            [("Store", pick(20, 0), 30, 80, pick(1, 0.8), pick(0, 40), pick(None, 60))],
        )
        tables["Inflow"] = lines("Period,Store", ((n + 1, pick(0, 15)) for n in range(count)))
    settings = {
        "initial state": pick("free", "off", "cyclic"),
        "reserve": pick(None, "10%"),
        "unserved cost": pick(None, 900),
        "emission limit": pick(None, None, 40 * count),
    }
    return {name: value for name, value in settings.items() if value is not None}, tables
