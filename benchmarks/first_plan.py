"""Cancel a schedule as soon as it has a plan, and print when the verified plan was in hand: FILE."""

import json
import sys
from pathlib import Path

from meritbook import problems
from meritbook.app.inputs import open_input, read_book
from meritbook.app.run import watched
from meritbook.problems.schedule.search.optimise import optimise
from meritbook.solver.control import Control, Watch, relative_gap

problem, watch = problems.load("schedule"), Watch()
case = problem.prepare(read_book(problem, open_input(problem, [Path(sys.argv[1])])))
plan = watched(
    lambda: optimise(case, Control(0.0, watch=watch)), watch, lambda: watch.best and watch.cancel()
)
print(json.dumps({"seconds": watch.elapsed_s, "gap": relative_gap(plan.audit.cost, plan.bound)}), flush=True)
