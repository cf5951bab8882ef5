"""Small inputs that the tests of `expand` share."""

import re

from meritbook import problems
from meritbook.app.templates import EXAMPLES
from meritbook.tables.reader import read_inputs
from tests.support import book_of, run_tables

EXAMPLE = EXAMPLES / "expand" / "two-regions"
PLAN = "Year,Station,Size (MW),Action\n"
DEMAND = "Year,Season,Hours,Region,Load (MW)\n"
TABLES = {
    "Stations": "Station,Technology,Max new units,Reliability,Fuel cost (per MWh),Min load,Lifetime (years)\n"
    "S,Gas,1,0.9,10,0.5,1",
    "Sizes": "Technology,Size (MW),Install cost,Start cost,Extension cost\nGas,100,1000,7,500",
    "Existing": "Station,Size (MW),Last year\nS,100,1",
    "Demand": DEMAND + "1,All,8760,R,100\n2,All,8760,R,100",
    "Settings": "Setting,Value\nunmet penalty,100\ndowntime penalty,50",
}


def expand(settings=None, **tables):
    return run_tables("expand", settings, **TABLES | tables).outcome


def with_room(room):
    tables = {path.stem: path.read_text(encoding="utf-8") for path in EXAMPLE.glob("*.csv")}
    tables["Stations"] = re.sub(r"(New \w+,\w+,\w+),\d+", rf"\1,{room}", tables["Stations"])
    return tables


def case_of(settings=None, **tables):
    chosen = "".join(f"\n{name},{value}" for name, value in (settings or {}).items())
    tables |= {"Settings": "Setting,Value" + chosen} if settings else {}
    problem = problems.load("expand")
    return problem.prepare(read_inputs(book_of(**TABLES | tables), problem.schema))
