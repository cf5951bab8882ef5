"""The best array of each type, by trying it, and the best of all, by solving the model."""

from dataclasses import replace

from meritbook.problems.common.per_unit import base, per_unit
from meritbook.problems.size.case import Array, Case, Option, Year
from meritbook.problems.size.model import build
from meritbook.problems.size.verify import Audit
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine

EXACT_S = 3.0  # nearly every site is proven well within this, so the asked gap is only a fallback
COST_DIGITS = 11  # arrays whose costs agree this far are tied


def rank_types(case: Case) -> list[Audit]:
    """Each type's best array, cheapest first. One spare ends all unavailability, so a second never pays."""
    ranking = []
    for option in case.options:
        needed = case.units_needed(option)
        arrays = [
            Audit(case, tuple(units * (each is option) for each in case.options))
            for units in (needed, needed + 1)
            if units <= case.max_units
        ]
        ranking += sorted(arrays, key=_cost)[:1]
    return sorted(ranking, key=_preference)


def best_array(case: Case, single_type: Audit, control: Control) -> tuple[Audit, float]:
    """The best array found, given the best of one type, and a bound on the cost of any."""
    mw, money = base(case.peak_mw, 1), base(single_type.cost, 1e5)
    array, bound = _solve(_in_per_unit(case, mw, money), control)
    # The ranking comes first, so that a tie goes the same way on every page.
    found = [single_type, *([_without_needless_units(Audit(case, array))] if array else [])]
    # The solver's tolerance can pass an array that is a hair short of the peak.
    valid = [audit for audit in found if not audit.breaches()]
    return min(valid or found, key=_cost), bound * money


def _cost(audit: Audit) -> float:
    return float(f"{audit.cost:.{COST_DIGITS}g}")


def _preference(audit: Audit) -> tuple[float, float, int]:
    """At equal cost, the array that leaves less unserved with a unit out, then the one with fewer units."""
    unserved = max(map(audit.unserved_mw, audit.case.years)) / audit.case.peak_mw
    return _cost(audit), round(unserved, 9), sum(audit.array)


def _without_needless_units(audit: Audit) -> Audit:
    """A type that costs nothing to own may have been bought past any use."""
    for at in reversed(range(len(audit.array))):
        while audit.array[at] and sum(audit.array) > 1:
            fewer = Audit(audit.case, tuple(units - (each == at) for each, units in enumerate(audit.array)))
            if fewer.breaches() or _cost(fewer) > _cost(audit):
                break
            audit = fewer
    return audit


def _solve(case: Case, control: Control) -> tuple[Array | None, float]:
    model, units = build(case)
    engine = Engine(model.compile(), options={"mip_feasibility_tolerance": 1e-9})
    found = engine.solve(replace(control.within(EXACT_S), gap=0.0))
    if found.ending is Ending.STOPPED and not control.stopped:
        found = engine.solve(control, found.values)
    if found.values is None:
        return None, found.bound
    return tuple(round(count) for count in found.values[model.columns(units)].tolist()), found.bound


def _in_per_unit(case: Case, mw: float, money: float) -> Case:
    options = tuple(
        Option(
            option.type,
            per_unit(option.capacity_mw, mw),
            per_unit(option.investment, money),
            per_unit(option.fuel_cost, money / mw),
            per_unit(option.fixed_om, money),
            per_unit(option.variable_om, money / mw),
            per_unit(option.unavailability_cost, money / mw),
            option.outage_rate,
        )
        for option in case.options
    )
    years = tuple(Year(y.weight, per_unit(y.average_mw, mw), per_unit(y.peak_mw, mw)) for y in case.years)
    return replace(case, options=options, years=years)
