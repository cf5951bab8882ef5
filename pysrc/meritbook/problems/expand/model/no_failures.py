"""The model of the `none` mode, which is the paper's case A."""

from meritbook.problems.expand.case import Case, Station, Year
from meritbook.problems.expand.model.dispatch import add_balance, add_output
from meritbook.problems.expand.model.investment import Investment
from meritbook.solver.model import Model, Variable, weighted


def no_failures_model(case: Case, integer_commitment: bool = True) -> Investment:
    """Investment, and in each season how many units of each size run, and how hard."""
    investment = Investment(case)
    model = investment.model
    for y, year in enumerate(case.years):
        serving = [_add_serving_units(investment, k, y) for k in range(len(case.stations))]
        for n in range(len(year.seasons)):
            outputs = []
            for station, counts in zip(case.stations, serving, strict=True):
                outputs.append(add_output(model, station, year, n))
                running = _add_running_units(model, station, year, n, counts, integer_commitment)
                _add_output_limits(model, station, year, n, outputs[-1], running)
            add_balance(model, year, n, outputs, case.unmet_penalty)
    return investment


def _add_serving_units(investment: Investment, k: int, y: int) -> dict[int, Variable]:
    """a_s = the existing and new units of size s that serve. The paper's 7."""
    model, station, counts = investment.model, investment.case.stations[k], {}
    for s, size in enumerate(station.sizes):
        if terms := investment.serving(k, s, y):
            name = station.name, size.label, investment.case.years[y].label
            counts[s] = model.variable(name=("serving", *name))
            model.equal([(counts[s], -1.0), *terms], name=("count_serving", *name))
    return counts


def _add_running_units(
    model: Model, station: Station, year: Year, n: int, serving: dict[int, Variable], integer: bool
) -> dict[int, Variable]:
    """u_s <= a_s, at start cost x u_s. The paper's 11."""
    running = {}
    for s, count in serving.items():
        name = station.name, station.sizes[s].label, year.label, year.seasons[n]
        running[s] = model.variable(integer=integer, name=("running", *name))
        model.at_most([(running[s], 1.0), (count, -1.0)], name=("max_running", *name))
        model.add_cost(weighted([(running[s], year.weight * station.sizes[s].start_cost)]))
    return running


def _add_output_limits(
    model: Model, station: Station, year: Year, n: int, output: Variable, running: dict[int, Variable]
) -> None:
    """Sum of Min load x size x u_s <= g <= sum of size x u_s. The paper's 12.

    So that a huge size is no big M, a unit counts for at most L. Fuel for any more is charged on u_s.
    """
    name, load_mw = (station.name, year.label, year.seasons[n]), float(year.load_mw[n])
    sizes_mw = [(units, station.sizes[s].size_mw) for s, units in running.items()]
    model.at_least(
        [(output, -1.0), *((u, min(mw, load_mw)) for u, mw in sizes_mw)], name=("max_output", *name)
    )
    if share := station.min_load:
        least = [(units, min(share * mw, load_mw)) for units, mw in sizes_mw]
        model.at_most([(output, -1.0), *least], name=("min_load", *name))
        price = year.weight * float(year.hours[n]) * station.fuel_cost
        model.add_cost(weighted((units, price * max(share * mw - load_mw, 0.0)) for units, mw in sizes_mw))
