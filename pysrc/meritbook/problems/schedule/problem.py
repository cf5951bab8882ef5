"""What the command line, the API and the ribbon need to know of `schedule`."""

from dataclasses import replace

from meritbook.problems import Problem
from meritbook.problems.common.criteria import money_criterion
from meritbook.problems.common.follow_ups import FollowUps
from meritbook.problems.common.maintenance_plan import add_maintenance_plan
from meritbook.problems.schedule.daily.horizons import next_day, start_at
from meritbook.problems.schedule.daily.query import prepare_why, query_at, solve_why
from meritbook.problems.schedule.daily.run import DailyCase, prepare, solve
from meritbook.problems.schedule.model.statement import state_model
from meritbook.problems.schedule.pglib import read_pglib
from meritbook.problems.schedule.rolling_horizon.layout import window_ends
from meritbook.problems.schedule.solve import default_time_limit_s
from meritbook.problems.schedule.tables import SCHEMA
from meritbook.problems.schedule.tables.daily import ACTUAL_OUTPUT, LOAD_ERROR
from meritbook.results.comparison import Outline
from meritbook.results.outcome import Outcome
from meritbook.solver.control import Control
from meritbook.solver.model import Statement
from meritbook.tables.checked import Inputs


def _formulate(case: DailyCase, control: Control) -> Statement:
    return state_model(case.plain(), control, in_windows=len(window_ends(case)) > 1)


def _outline(outcome: Outcome, inputs: Inputs) -> Outline:
    outline, hours = Outline(), inputs[inputs.leading].values("duration_h")
    for row in outcome.tables["dispatch"]:
        energy_mwh = row["output_mw"] * hours[row["period"] - 1]
        outline.energy_mwh[row["unit"]] = outline.energy_mwh.get(row["unit"], 0.0) + energy_mwh
        outline.starts += row["starts"]
    return outline


PROBLEM = Problem(
    "schedule",
    replace(SCHEMA, tables=(*SCHEMA.tables, ACTUAL_OUTPUT), settings=(*SCHEMA.settings, LOAD_ERROR)),
    prepare,
    solve,
    money_criterion,
    _outline,
    importers={".json": read_pglib},
    default_time_limit_s=default_time_limit_s,
    formulate=_formulate,
    hand_over=add_maintenance_plan,
    follow_ups=FollowUps(next_day, start_at, prepare_why, solve_why, query_at),
)
