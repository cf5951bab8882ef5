"""How `adequacy` plugs into the command line, the API and the ribbon."""

from meritbook.problems import Problem
from meritbook.problems.adequacy.inputs import prepare
from meritbook.problems.adequacy.solve import solve
from meritbook.problems.adequacy.tables import SCHEMA, TEMPLATE

PROBLEM = Problem("adequacy", SCHEMA, prepare, solve, template=TEMPLATE)
