"""What the command line, the API and the ribbon need to know of `size`."""

from meritbook.problems import Problem
from meritbook.problems.common.criteria import money_criterion
from meritbook.problems.size.case import prepare
from meritbook.problems.size.digest import digest
from meritbook.problems.size.model import formulate
from meritbook.problems.size.solve import solve
from meritbook.problems.size.tables import SCHEMA
from meritbook.results.comparison import Outline
from meritbook.results.outcome import Outcome
from meritbook.tables.checked import Inputs


def _outline(outcome: Outcome, inputs: Inputs) -> Outline:
    return Outline(choices={"Buy": f"{outcome.summary['units']} × {outcome.summary['type']}"})


PROBLEM = Problem(
    "size", SCHEMA, prepare, solve, money_criterion, _outline, formulate=formulate, digest=digest
)
