"""One case solved within its own settings for the gap, the time limit and the solver."""

import math
import time
from dataclasses import replace
from typing import Any

from meritbook.parallel.task import inside_task
from meritbook.problems import Problem
from meritbook.results.outcome import Outcome
from meritbook.solver.control import Control, Watch
from meritbook.tables.checked import Inputs
from meritbook.tables.common import GAP, TIME_LIMIT
from meritbook.words import figure


def solve_inputs(problem: Problem[Any], inputs: Inputs, watch: Watch, cluster: str | None = None) -> Outcome:
    began = time.monotonic()
    case = problem.prepare(inputs)
    settings = inputs.settings
    gap = settings[GAP.key] if GAP in settings.declared else 0.0
    limit_s = settings[TIME_LIMIT.key] if TIME_LIMIT in settings.declared else math.inf
    own_limit_s = None if settings.has(TIME_LIMIT.key) else problem.default_time_limit_s(case)
    control = Control(gap, began + (own_limit_s or limit_s), watch, cluster)
    # Beside other scenarios the cores are taken.
    outcome = problem.solve(case, replace(control, cores=1) if inside_task.get() else control)
    outcome.messages += inputs.warnings
    if own_limit_s:
        outcome.defaults[TIME_LIMIT.name] = figure(own_limit_s)
    return outcome
