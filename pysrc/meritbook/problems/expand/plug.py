"""How `expand` plugs into the command line, the API and the ribbon."""

from meritbook.problems import Problem
from meritbook.problems.expand.inputs import prepare
from meritbook.problems.expand.solve import solve
from meritbook.problems.expand.tables import SCHEMA

PROBLEM = Problem("expand", SCHEMA, prepare, solve)
