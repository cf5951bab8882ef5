"""How `schedule` plugs into the command line, the API and the ribbon."""

from meritbook.problems import Problem
from meritbook.problems.schedule.inputs import prepare
from meritbook.problems.schedule.pglib import read_pglib
from meritbook.problems.schedule.solve import default_time_limit_s, solve
from meritbook.problems.schedule.tables import SCHEMA

PROBLEM = Problem(
    "schedule",
    SCHEMA,
    prepare,
    solve,
    importers={".json": read_pglib},
    default_time_limit_s=default_time_limit_s,
)
