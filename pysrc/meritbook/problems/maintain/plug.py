"""How `maintain` plugs into the command line, the API and the ribbon."""

from meritbook.problems import Problem
from meritbook.problems.maintain.inputs import prepare
from meritbook.problems.maintain.solve import solve
from meritbook.problems.maintain.tables import SCHEMA

PROBLEM = Problem("maintain", SCHEMA, prepare, solve)
