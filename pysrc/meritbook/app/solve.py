"""One case solved within its own settings for the gap, the time limit and the solver."""

import math
import time
from dataclasses import replace
from typing import Any

from meritbook.errors import Fault, InputError
from meritbook.parallel.task import inside_task
from meritbook.problems import Problem
from meritbook.results.outcome import Outcome
from meritbook.solver.control import HIGHS, Control, Watch
from meritbook.tables.checked import Inputs
from meritbook.tables.common import GAP, SOLVER, TIME_LIMIT
from meritbook.words import figure, listing


def solve_inputs(problem: Problem[Any], inputs: Inputs, watch: Watch, cluster: str | None = None) -> Outcome:
    """Prepare, solve and verify one case."""
    began = time.monotonic()
    case = problem.prepare(inputs)
    own_limit_s = None if inputs.settings.has(TIME_LIMIT.key) else problem.default_time_limit_s(case)
    control = replace(control_of(inputs, began, own_limit_s), watch=watch, cluster=cluster)
    # Beside other scenarios the cores are taken.
    outcome = problem.solve(case, replace(control, cores=1) if inside_task.get() else control)
    outcome.messages += inputs.warnings
    if own_limit_s:
        outcome.defaults[TIME_LIMIT.name] = figure(own_limit_s)
    return outcome


def control_of(inputs: Inputs, began: float, own_limit_s: float | None = None) -> Control:
    """How long and how hard to solve, and with which solver, by the input's settings."""
    settings = inputs.settings
    gap = settings[GAP.key] if GAP in settings.declared else 0.0
    limit_s = settings[TIME_LIMIT.key] if TIME_LIMIT in settings.declared else math.inf
    return Control(gap, began + (own_limit_s or limit_s), solver=_solver(inputs))


def _solver(inputs: Inputs) -> str:
    typed = inputs.settings.given.get(SOLVER.key) or HIGHS
    if typed.strip().lower() == HIGHS:
        return HIGHS
    from meritbook.solver.other_solvers import find_solver, installed_solvers

    if solver := find_solver(typed):
        return solver
    choices = listing(list(installed_solvers()), joint="or")
    said = f'No solver called "{typed}" is installed here. Set "solver" to {choices}.'
    raise InputError(Fault(said, inputs.settings.cells.get(SOLVER.key)))
