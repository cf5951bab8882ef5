"""Every unit at its mean capacity. That is the whole of `none`, and a first plan and bound for the others."""

from meritbook.problems.expand.case import Case
from meritbook.problems.expand.explain import explain
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.operation import meet_load
from meritbook.problems.expand.search import Search
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.model import Model, Variable, weighted

FIRST_PLAN_GAP = 0.02


def first_plan(search: Search) -> None:
    investment = Investment(search.case)
    add_mean_dispatch(investment)
    _solve(search, investment, search.leaving_time(0.5, max(search.control.gap, FIRST_PLAN_GAP)))


def optimise_without_failures(search: Search) -> None:
    """Whole running units matter little and slow the solver much, so they are first left as fractions."""
    for whole in (False, True):
        if not search.done:
            investment = Investment(search.case)
            _add_running_units(investment, whole)
            _solve(search, investment, search.leaving_time(gap=0.9 * search.control.gap))


def add_mean_dispatch(investment: Investment, unmet_price: float | None = None) -> None:
    case, model = investment.case, investment.model
    for at, year in enumerate(case.years):
        means = []
        for place, station in enumerate(case.stations):
            means.append(model.variable())
            sizes = [size.size_mw * case.working_chance(station) for size in station.sizes]
            held = [term for size, mw in enumerate(sizes) for term in investment.serving(place, size, at, mw)]
            model.equal([(means[-1], -1.0), *held])
        for hours, load_mw in zip((year.weight * year.hours).tolist(), year.load_mw.tolist(), strict=True):
            outputs = [model.variable() for _ in means]
            for station, output, mean in zip(case.stations, outputs, means, strict=True):
                model.at_most([(output, 1.0), (mean, -1.0)])
                model.add_cost(weighted([(output, hours * station.fuel_cost)]))
            meet_load(
                model, outputs, load_mw, hours * (case.unmet_penalty if unmet_price is None else unmet_price)
            )


def _add_running_units(investment: Investment, whole: bool) -> None:
    case, model = investment.case, investment.model
    for at, year in enumerate(case.years):
        serving = [_serving_counts(investment, place, at) for place in range(len(case.stations))]
        for hours, load_mw in zip(year.hours.tolist(), year.load_mw.tolist(), strict=True):
            outputs = [
                _run(model, case, place, counts, year.weight, whole) for place, counts in enumerate(serving)
            ]
            fuel = (year.weight * hours * station.fuel_cost for station in case.stations)
            model.add_cost(weighted(zip(outputs, fuel, strict=True)))
            meet_load(model, outputs, load_mw, year.weight * hours * case.unmet_penalty)


def _serving_counts(investment: Investment, station: int, year: int) -> dict[int, Variable]:
    counts = {}
    for size in range(len(investment.case.stations[station].sizes)):
        if terms := investment.serving(station, size, year):
            counts[size] = investment.model.variable()
            investment.model.equal([(counts[size], -1.0), *terms])
    return counts


def _run(
    model: Model, case: Case, place: int, serving: dict[int, Variable], weight: float, whole: bool
) -> Variable:
    station, output, running_mw = case.stations[place], model.variable(), []
    for size, count in serving.items():
        running = model.variable(integer=whole)
        model.at_most([(running, 1.0), (count, -1.0)])
        model.add_cost(weighted([(running, weight * station.sizes[size].start_cost)]))
        running_mw.append((running, station.sizes[size].size_mw))
    model.at_least([(output, -1.0), *running_mw])
    if station.min_load:
        model.at_most([(output, -1 / station.min_load), *running_mw])
    return output


def _solve(search: Search, investment: Investment, control: Control) -> None:
    found = Engine(investment.model.compile()).solve(control, on_bound=search.show_bound)
    if found.ending is Ending.INFEASIBLE:
        raise explain(investment, search.control)
    if found.values is not None:
        search.offer(investment.plan(found.values))
    search.prove(found.bound)
