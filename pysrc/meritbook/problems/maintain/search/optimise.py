"""The best plan of a case, verified, with a bound that holds for the whole case."""

import math
from dataclasses import replace

from meritbook.errors import Infeasible, NoPlan, refuse_unverified
from meritbook.problems.maintain.case import Firsts
from meritbook.problems.maintain.model.scaling import Scaled
from meritbook.problems.maintain.search.anneal import anneal
from meritbook.problems.maintain.search.branch_and_price import branch_and_price, list_patterns
from meritbook.problems.maintain.search.incumbent import Costed, Incumbent
from meritbook.problems.maintain.search.lagrangian import price_periods
from meritbook.problems.maintain.search.outer_approximation import Refined, refine
from meritbook.problems.maintain.search.ties import favour_reserve
from meritbook.solver.control import HIGHS, Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats, Rows

QUICK_SWEEPS = 60
LONGER_SWEEPS = (300, 1500)
FEW_PLANS = 1e9  # up to here the full model is quicker than more annealing
SOLVER_SHARE = 0.7  # of the gap; the rest is for what the tangents miss


def optimise(scaled: Scaled, control: Control, start: Firsts | None = None) -> tuple[Incumbent, Costed]:
    """The finished search and its best plan. Raises `NoPlan`, or a bare `Infeasible` for `explain`."""
    best = Incumbent(scaled, control)
    case, formulation = scaled.case, best.formulation
    control.watch.best = control.watch.bound = None
    control.watch.stage = "bounding"
    plans = math.prod(len(case.units[index].firsts) for index in case.maintained)
    precision = min(max(control.gap / 4, 1e-6), 1e-4) if plans > 1 else 0.0
    refining = control.within(control.remaining_s / 3) if plans > 1 else control
    root = refine(formulation.matrix, formulation.squares, precision, control, refining=refining)
    if root is Ending.INFEASIBLE:
        raise Infeasible
    if isinstance(root, Refined):
        best.raise_bound(root.bound)
        if plans > 1:
            best.offer(start)
            if control.solver == HIGHS:
                _search(best, root.duals, plans > FEW_PLANS, control)
        else:
            best.take(root)
        if not best.finished:
            _solve_in_full(best, root.tangents, control)
        if plans > 1:
            best.polish()
            favour_reserve(best, control)
    return best, _checked(best, control)


def _search(best: Incumbent, duals: Floats, many_plans: bool, control: Control) -> None:
    case = best.formulation.case
    priced = price_periods(best.formulation, duals)
    control.watch.stage = "placing outages"
    best.offer(anneal(case, priced, QUICK_SWEEPS, control))
    longer = list(LONGER_SWEEPS) if many_plans else []
    if longer and best.costed is None:
        best.offer(anneal(case, priced, longer.pop(0), control))
    if not best.finished and (patterns := list_patterns(case, priced)):
        branch_and_price(case, priced, patterns, best, control.within(control.remaining_s / 2))
    while longer and not best.finished:
        if best.costed:  # a whole plan's shadow prices are a better guide than the relaxation's
            priced = price_periods(best.formulation, best.costed.dispatch.duals)
        best.offer(anneal(case, priced, longer.pop(0), control))


def _solve_in_full(best: Incumbent, tangents: Rows, control: Control) -> None:
    """The mixed-integer model, again and again with tangents at the plans it finds."""
    formulation = best.formulation
    control.watch.stage = "closing the gap"
    searching = replace(control, gap=SOLVER_SHARE * control.gap)
    matrix = formulation.matrix.with_rows(formulation.squares.spread).with_rows(tangents)
    if best.costed:
        matrix = matrix.with_rows(best.costed.dispatch.tangents)
    options: dict[str, float] = {}
    while not best.finished:
        # The bound in hand may be tighter than the solver's own, and prove a plan sooner.
        options["objective_target"] = best.bound + searching.gap * abs(best.bound)
        start = best.costed.dispatch.values if best.costed else None
        found = Engine(matrix, options=options).solve(searching, start, on_bound=best.raise_bound)
        if found.ending is Ending.INFEASIBLE and best.costed is None:
            raise Infeasible
        best.raise_bound(found.bound)
        if found.values is None:
            return
        best.latest = None
        best.offer(formulation.firsts(found.values))
        cuts = formulation.squares.cuts(found.values, 1e-9 * abs(found.objective))
        cuts = cuts.joined(best.latest) if best.latest else cuts
        if not len(cuts):
            # No tangent was missing, so what is left is the solver's own tolerance.
            if "mip_feasibility_tolerance" in options:
                return
            options["mip_feasibility_tolerance"] = 1e-9
        matrix = matrix.with_rows(cuts)


def _checked(best: Incumbent, control: Control) -> Costed:
    if best.costed is None:
        refuse_unverified(best.breaches)
        if control.stopped:
            raise NoPlan(f"{control.why_stopped()} before any plan was found. Allow a longer time limit.")
        raise NoPlan(
            "The solver gave up before it found a plan. Look for a huge or tiny number in the input."
        )
    if best.bound > best.cost + 1e-6 * abs(best.cost) + 1e-5:
        refuse_unverified(["Its true objective is beyond the model's bound."])
    return best.costed
