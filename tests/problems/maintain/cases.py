"""Cases small enough to work out by hand."""

from meritbook import problems
from meritbook.tables.reader import read_inputs
from tests.support import book_of, run_tables

UNITS = """
Unit,Company,Fuel,Max (MW),Variable cost (per MWh),Emissions (t/MWh),Maintenance (periods),Crew
Coal1,Ours,Coal,100,10,1,1,4
Gas1,Ours,Gas,100,30,0.5,2,3 1
Oil1,Theirs,Oil,200,50,0,0,
"""
PERIODS = """
Period,Duration (h),Energy (MWh),Peak (MW),Price at peak (per MWh),Price slope (per MWh per h),Crew limit
1,10,2500,280,80,-2,5
2,10,1500,180,70,-2,5
3,10,500,80,60,-2,5
4,10,1200,150,70,-2,5
"""


def solved(settings=None, **tables):
    tables = {"Units": UNITS, "Periods": PERIODS, **tables}
    settings = {"objective": "cost", "gap": 0, **(settings or {})}
    return run_tables("maintain", settings, **{name: text for name, text in tables.items() if text}).outcome


def case_of(book=None, settings=None, **tables):
    problem = problems.load("maintain")
    book = book or book_of(**{"Units": UNITS, "Periods": PERIODS, **tables})
    return problem.prepare(read_inputs(book, problem.schema, settings))
