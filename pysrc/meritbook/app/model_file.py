"""A problem's model written as an LP or MPS file, for the analyst to read or to solve elsewhere."""

import math
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from meritbook import __version__
from meritbook.app.solve import control_of
from meritbook.errors import InputError
from meritbook.problems import Problem
from meritbook.render.files import replace_own_file
from meritbook.solver.lp_problem import COMMENT_MARKS, model_file
from meritbook.tables.checked import Inputs
from meritbook.tables.common import SCENARIOS

WRITTEN_BY = "Written by Meritbook"


def write_model(problem: Problem[Any], inputs: Inputs, path: Path) -> list[str]:
    """Write the model of the unchanged case. Returns what to tell the user."""
    suffix = path.suffix.lower()
    if suffix not in COMMENT_MARKS:
        raise InputError(f'A model cannot be written as "{path.name}". End the name in .lp or .mps.')
    if problem.formulate is None:
        raise InputError(f"{problem.name} optimises nothing, so it has no model to write.")
    control = control_of(inputs, time.monotonic(), own_limit_s=math.inf)  # the time limit is for solving
    statement = problem.formulate(problem.prepare(inputs), control)
    description = statement.description
    if len(inputs[SCENARIOS.name]):
        description += " The scenarios are not in it."
    heading = f"{WRITTEN_BY} {__version__} for {problem.name}."
    content = model_file(replace(statement, description=f"{heading} {description}"), suffix)
    set_aside = replace_own_file(path, content, lambda present: present[2:].startswith(WRITTEN_BY.encode()))
    return [*set_aside, f'The model is in "{path}". {description}']
