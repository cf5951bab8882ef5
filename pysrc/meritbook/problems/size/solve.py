"""One `size` run: the best array, and each type's best beside it."""

import math
from functools import partial
from typing import Any

from meritbook.errors import refuse_unverified
from meritbook.problems.size.case import Case
from meritbook.problems.size.explain import explain, unranked_types
from meritbook.problems.size.pages import draw_pages
from meritbook.problems.size.search import best_array, rank_types
from meritbook.problems.size.verify import Audit
from meritbook.results.outcome import Outcome, Proof
from meritbook.solver.control import Control


def solve(case: Case, control: Control) -> Outcome:
    """The verified best array of this case, with its tables and pages."""
    ranking = rank_types(case)
    if not ranking:
        raise explain(case)
    best, bound = best_array(case, ranking[0], control)
    refuse_unverified(best.breaches())
    if math.isfinite(bound) and 0 < best.cost * (1 + 1e-6) < bound:
        refuse_unverified(["The solver's bound is above the cost of a valid array."])
    proof = Proof.of(best.cost, min(bound, best.cost), control)
    control.watch.best, control.watch.bound = proof.objective, proof.bound
    messages = [*proof.shortfall(control), *unranked_types(case)]
    tables = {
        "ranking": [_described(audit) for audit in ranking],
        "array": [{"type": option.type, "units": units} for option, units in best.bought],
        "years": [
            {"year": number, "average_mw": year.average_mw, "peak_mw": year.peak_mw}
            | {"unserved_mw": best.unserved_mw(year), "chance_short": best.chance_short(year.peak_mw)}
            | best.costs_in(year)
            for number, year in enumerate(case.years, start=1)
        ],
    }
    summary = {key: value for key, value in _described(best).items() if key != "cost"}
    return Outcome(proof, summary, tables, messages, partial(draw_pages, best, ranking, proof))


def _described(audit: Audit) -> dict[str, Any]:
    return {
        "type": audit.type,
        "units": sum(audit.array),
        "cost": audit.cost,
        **audit.costs,
        "capacity_mw": audit.capacity_mw,
        "break_even": audit.break_even,
        "chance_short": audit.chance_short(audit.case.peak_mw),
    }
