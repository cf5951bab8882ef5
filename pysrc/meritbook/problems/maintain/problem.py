"""What the command line, the API and the ribbon need to know of `maintain`."""

from meritbook.problems import Problem
from meritbook.problems.common.criteria import money_criterion
from meritbook.problems.maintain.case.prepare import prepare
from meritbook.problems.maintain.digest import digest
from meritbook.problems.maintain.model.statement import formulate
from meritbook.problems.maintain.solve import solve
from meritbook.problems.maintain.tables import SCHEMA
from meritbook.results.comparison import Criterion, Outline
from meritbook.results.outcome import Outcome
from meritbook.tables.checked import Inputs


def _criterion(inputs: Inputs) -> Criterion:
    objective = inputs.settings["objective"]
    if objective == "level reserve":
        return Criterion("Sum of squared reserves", "MW²")
    return money_criterion(inputs, "Profit" if objective == "profit" else "Cost")


def _outline(outcome: Outcome, inputs: Inputs) -> Outline:
    outline = Outline()
    for row in outcome.tables.get("generation", []):
        outline.energy_mwh[row["unit"]] = outline.energy_mwh.get(row["unit"], 0.0) + row["energy_mwh"]
    for row in outcome.tables["maintenance"]:
        span = "–".join(map(str, dict.fromkeys((row["first"], row["last"]))))
        outline.choices[f"{row['unit']} out in"] = span
    return outline


PROBLEM = Problem(
    "maintain", SCHEMA, prepare, solve, _criterion, _outline, formulate=formulate, digest=digest
)
