"""The energy balance of every mode, and dispatch with each unit at its mean capacity."""

from collections.abc import Iterable

from meritbook.problems.expand.case import Case, Station, Year
from meritbook.problems.expand.model.investment import Investment
from meritbook.solver.model import Model, Variable, weighted


def add_balance(model: Model, year: Year, n: int, outputs: Iterable[Variable], penalty: float) -> int:
    """Sum over k of g_k + unmet >= L, at h x penalty x unmet. The paper's 18. Returns the row.

    Output may pass the load, as Min load can force it to.
    """
    when = year.label, year.seasons[n]
    unmet = model.variable(name=("unmet", *when))
    model.add_cost(weighted([(unmet, year.weight * float(year.hours[n]) * penalty)]))
    supplies = ((supply, 1.0) for supply in (*outputs, unmet))
    return model.at_least(supplies, float(year.load_mw[n]), name=("balance", *when))


def add_output(model: Model, station: Station, year: Year, n: int) -> Variable:
    """A station's expected output g in a season, at h x c x g."""
    output = model.variable(name=("output", station.name, year.label, year.seasons[n]))
    model.add_cost(weighted([(output, year.weight * float(year.hours[n]) * station.fuel_cost)]))
    return output


def mean_capacity_model(case: Case, penalty: float | None = None) -> Investment:
    """Investment, fuel and unmet load, with g_k <= k's mean capacity. No plan costs less in any mode."""
    investment = Investment(case)
    model = investment.model
    for y, year in enumerate(case.years):
        means = [_add_mean_capacity(investment, k, y) for k in range(len(case.stations))]
        for n, season in enumerate(year.seasons):
            outputs = [add_output(model, station, year, n) for station in case.stations]
            for station, output, mean in zip(case.stations, outputs, means, strict=True):
                name = ("max_output", station.name, year.label, season)
                model.at_most([(output, 1.0), (mean, -1.0)], name=name)
            add_balance(model, year, n, outputs, case.unmet_penalty if penalty is None else penalty)
    return investment


def _add_mean_capacity(investment: Investment, k: int, y: int) -> Variable:
    """Sum over s of min(r x size, peak load) x serving units. With the cap, no size is a big M."""
    case, model = investment.case, investment.model
    station, year = case.stations[k], case.years[y]
    mean = model.variable(name=("mean_capacity", station.name, year.label))
    means_mw = [min(size.size_mw * case.working_chance(station), case.peak_mw) for size in station.sizes]
    serving = [term for s, mw in enumerate(means_mw) for term in investment.serving(k, s, y, mw)]
    model.equal([(mean, -1.0), *serving], name=("count_mean_capacity", station.name, year.label))
    return mean
