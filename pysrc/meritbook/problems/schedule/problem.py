"""What the command line, the API and the ribbon need to know of `schedule`."""

from dataclasses import replace

from meritbook.problems import Problem
from meritbook.problems.common.criteria import money_criterion
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.inputs import prepare
from meritbook.problems.schedule.pglib import read_pglib
from meritbook.problems.schedule.solve import default_time_limit_s, solve
from meritbook.problems.schedule.tables import SCHEMA
from meritbook.results.comparison import Outline
from meritbook.results.outcome import Outcome
from meritbook.tables.checked import Inputs


def _prepare(inputs: Inputs) -> Case:
    return replace(prepare(inputs), week_shown=inputs.settings["week_shown"])


def _outline(outcome: Outcome, inputs: Inputs) -> Outline:
    outline, hours = Outline(), inputs["Load"].values("duration_h")
    for row in outcome.tables["dispatch"]:
        energy_mwh = row["output_mw"] * hours[row["period"] - 1]
        outline.energy_mwh[row["unit"]] = outline.energy_mwh.get(row["unit"], 0.0) + energy_mwh
        outline.starts += row["starts"]
    return outline


PROBLEM = Problem(
    "schedule",
    SCHEMA,
    _prepare,
    solve,
    money_criterion,
    _outline,
    importers={".json": read_pglib},
    default_time_limit_s=default_time_limit_s,
)
