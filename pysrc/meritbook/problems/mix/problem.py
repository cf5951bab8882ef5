"""What the command line, the API and the ribbon need to know of `mix`."""

from collections import defaultdict
from dataclasses import replace

from meritbook.problems import Problem
from meritbook.problems.common.criteria import money_criterion
from meritbook.problems.common.digest import system_digest
from meritbook.problems.mix.case.read import prepare
from meritbook.problems.mix.model.whole import formulate
from meritbook.problems.mix.solve import default_time_limit_s, solve
from meritbook.problems.mix.tables import SCHEMA, TEMPLATE
from meritbook.results.comparison import Criterion, Outline
from meritbook.results.outcome import Outcome
from meritbook.results.review import Digest
from meritbook.tables.checked import Inputs
from meritbook.words import figure


def _criterion(inputs: Inputs) -> Criterion:
    return money_criterion(inputs, "Present cost")


def _outline(outcome: Outcome, inputs: Inputs) -> Outline:
    """The MW of each candidate built in all, to three digits so that rounding is no change of plan."""
    built_mw: dict[str, float] = defaultdict(float)
    for row in outcome.tables["builds"]:
        built_mw[row["candidate"]] += row["mw"]
    choices = {f"Build {name}": f"{figure(float(f'{mw:.3g}'))} MW" for name, mw in built_mw.items()}
    return Outline(choices=choices)


def _digest(inputs: Inputs) -> Digest:
    """The units that exist, and Load before any Load scale."""
    digest = system_digest(inputs)
    return replace(digest, unit_noun="existing unit")


PROBLEM = Problem(
    "mix",
    SCHEMA,
    prepare,
    solve,
    _criterion,
    _outline,
    default_time_limit_s=default_time_limit_s,
    template=TEMPLATE,
    formulate=formulate,
    digest=_digest,
    known_by=("Candidates", "Years"),
)
