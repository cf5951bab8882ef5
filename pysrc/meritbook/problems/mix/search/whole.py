"""The whole model handed to HiGHS at once, which is quickest for a few thousand periods."""

from collections.abc import Sequence
from functools import partial

from meritbook.errors import NoPlan
from meritbook.problems.mix.case import Case
from meritbook.problems.mix.explain import explain
from meritbook.problems.mix.model.capacities import FirmFloor, present_value
from meritbook.problems.mix.model.whole import WholeModel
from meritbook.problems.mix.search.break_even import break_even
from meritbook.problems.mix.search.found import Found
from meritbook.problems.mix.search.scaling import Base, ScaledEngine
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending

FINISHING_S = 20.0


def solve_whole(case: Case, floors: Sequence[FirmFloor], control: Control) -> Found:
    """Raises `Infeasible` or `NoPlan`."""
    control.watch.stage = "solving every period at once"
    model = WholeModel(case, floors)
    matrix = model.program.compile()
    make = partial(ScaledEngine, matrix, Base.of(case), float(case.hours.mean()))
    engine = make()
    found = engine.solve(control)
    bound = found.bound
    if found.ending is Ending.INFEASIBLE:
        raise explain(case, floors, control)
    if found.values is not None and matrix.integer.any():
        engine = make(relaxed=True)
        engine.fix_whole_numbers(found.values)
        found = engine.solve(control.finishing(FINISHING_S))
    if found.values is None:
        if not control.stopped:
            raise NoPlan("The solver gave up on this model. Look for a huge or a tiny number in the input.")
        raise NoPlan(f"{control.why_stopped()} before any plan was found. Raise the time limit.")
    prices: list[float | None] = [None] * len(case.years)
    for at, (year, weight) in enumerate(zip(case.years, present_value(case), strict=True)):
        if year.emission_limit_t is not None and found.duals is not None:
            prices[at] = max(0.0, float(-found.duals[model.operations[at].usage_rows[0]] / weight))
    plan = model.plan(found.values)
    return Found(plan, bound, prices, partial(break_even, case, plan, model.investment, engine))
