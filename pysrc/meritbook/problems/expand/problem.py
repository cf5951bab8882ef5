"""What the command line, the API and the ribbon need to know of `expand`."""

from collections import Counter

from meritbook.problems import Problem
from meritbook.problems.common.criteria import money_criterion
from meritbook.problems.expand.case.read import prepare
from meritbook.problems.expand.digest import digest
from meritbook.problems.expand.formulate import formulate
from meritbook.problems.expand.solve import solve
from meritbook.problems.expand.tables import SCHEMA
from meritbook.results.comparison import Outline
from meritbook.results.outcome import Outcome
from meritbook.tables.checked import Inputs
from meritbook.words import figure


def _outline(outcome: Outcome, inputs: Inputs) -> Outline:
    actions = Counter(
        f"{row['action']} {figure(row['size_mw'])} MW at {row['station']} in year {row['year']}"
        for row in outcome.tables["plan"]
    )
    return Outline(actions=actions)


PROBLEM = Problem(
    "expand", SCHEMA, prepare, solve, money_criterion, _outline, formulate=formulate, digest=digest
)
