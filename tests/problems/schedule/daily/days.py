"""A small fleet and its days, for runs that lead on from one another."""

from datetime import datetime, timedelta

from meritbook import problems
from meritbook.app.run import Options, run_book
from tests.support import book_of

UNITS = """
    Unit,Min (MW),Max (MW),Variable cost (per MWh),Start cost,Min up (h),Min down (h),Initial (h)
    Coal,40,100,20,1000,4,4,10
    Gas,10,50,50,100,1,1,-5
    Oil,10,50,90,300,3,1,-5
"""


def dated(loads, first="2030-01-07 00:00", minutes=60):
    start, step = datetime.fromisoformat(first), timedelta(minutes=minutes)
    rows = (f"{start + at * step:%Y-%m-%d %H:%M},{mw}" for at, mw in enumerate(loads))
    return "\n".join(["Period,Load (MW)", *rows])


def numbered(loads):
    return "\n".join(["Load (MW)", *map(str, loads)])


def plan(load, after=None, settings=None, **tables):
    book = book_of(**{"Units": UNITS, "Load": load, **tables})
    options = Options(after=after and after.as_earlier())
    return run_book(problems.load("schedule"), book, {"gap": 0, **(settings or {})}, options=options)


def state(run, unit):
    rows = [row for row in run.outcome.tables["initial_state"] if row["unit"] == unit]
    return [
        (row["on"], row["hours"], row["output_mw"]) if row["machine"] else row["level_mwh"] for row in rows
    ]


def cost(run):
    return run.outcome.proof.objective
