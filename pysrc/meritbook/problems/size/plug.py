"""How `size` plugs into the command line, the API and the ribbon."""

from meritbook.problems import Problem
from meritbook.problems.size.inputs import prepare
from meritbook.problems.size.solve import solve
from meritbook.problems.size.tables import SCHEMA

PROBLEM = Problem("size", SCHEMA, prepare, solve)
