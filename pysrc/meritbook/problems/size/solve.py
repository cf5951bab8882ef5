"""One `size` run: the best array, and each type's best beside it."""

import math
from functools import partial
from typing import Any

from meritbook.errors import Infeasible, refuse_unverified
from meritbook.problems.common.reliability.outages import TOLERANCE_MW
from meritbook.problems.size.inputs import Case, Option
from meritbook.problems.size.model import optimise
from meritbook.problems.size.pages import draw_pages
from meritbook.problems.size.verify import Audit
from meritbook.results.outcome import Outcome, Proof
from meritbook.solver.control import Control
from meritbook.words import counted, figure, listing


def solve(case: Case, control: Control) -> Outcome:
    ranking = _rank_types(case)
    if not ranking:
        raise _explain(case)
    array, bound = optimise(case, control)
    # The ranking comes first, so that a tie goes the same way on every page.
    best = min([ranking[0], *([Audit(case, array)] if array else [])], key=lambda audit: round(audit.cost, 6))
    refuse_unverified(best.breaches())
    if math.isfinite(bound) and bound > best.cost + 1e-6 * max(best.cost, 1):
        refuse_unverified(["The solver's bound is above the cost of a valid array."])
    proof = Proof.of(best.cost, min(bound, best.cost), control)
    control.watch.best, control.watch.bound = proof.objective, proof.bound
    messages = proof.shortfall(control)
    if small := [option.type for option in case.options if _units_needed(case, option) > case.max_units]:
        messages.append(
            f"Not ranked, since {counted(case.max_units, 'unit')} cannot cover the peak: {listing(small)}."
        )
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


def _units_needed(case: Case, option: Option) -> int:
    return max(1, math.ceil((case.peak_mw - TOLERANCE_MW) / option.capacity_mw))


def _rank_types(case: Case) -> list[Audit]:
    """Each type's best array, cheapest first. One spare ends all unavailability, so a second never pays."""
    ranking = []
    for option in case.options:
        needed = _units_needed(case, option)
        arrays = [
            Audit(case, tuple(units * (each is option) for each in case.options))
            for units in (needed, needed + 1)
            if units <= case.max_units
        ]
        ranking += sorted(arrays, key=lambda audit: audit.cost)[:1]
    return sorted(ranking, key=lambda audit: audit.cost)


def _explain(case: Case) -> Infeasible:
    largest = max(case.options, key=lambda option: option.capacity_mw)
    year = 1 + [year.peak_mw for year in case.years].index(case.peak_mw)
    return Infeasible(
        f"The peak load of {figure(case.peak_mw)} MW in year {year} cannot be covered: max units is "
        f"{case.max_units}, and that many of the largest type, {largest.type}, give "
        f"{figure(case.max_units * largest.capacity_mw)} MW. Raise max units to "
        f"{_units_needed(case, largest):,}, or offer a larger type."
    )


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
