"""How `schedule` plugs into the command line, the API and the ribbon."""

from dataclasses import replace

from meritbook.problems import Problem
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.inputs import prepare
from meritbook.problems.schedule.pglib import read_pglib
from meritbook.problems.schedule.solve import default_time_limit_s, solve
from meritbook.problems.schedule.tables import SCHEMA
from meritbook.tables.checked import Inputs


def _prepare(inputs: Inputs) -> Case:
    return replace(prepare(inputs), week_shown=inputs.settings["week_shown"])


PROBLEM = Problem(
    "schedule",
    SCHEMA,
    _prepare,
    solve,
    importers={".json": read_pglib},
    default_time_limit_s=default_time_limit_s,
)
