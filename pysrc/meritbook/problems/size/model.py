"""The least-cost array as a mixed-integer program."""

from dataclasses import replace

from meritbook.problems.size.inputs import Array, Case, Year
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.model import Model, Variable, weighted

EXACT_S = 3.0  # nearly every site is proven well within this, so the asked gap is only a fallback


def optimise(case: Case, control: Control) -> tuple[Array | None, float]:
    """The best array found, and a bound on the cost of any."""
    model = Model()
    units = [model.variable(0, case.max_units, integer=True) for _ in case.options]
    largest = [model.binary() for _ in case.options]
    _choose_types(model, case, units, largest)
    model.at_least(zip(units, (option.capacity_mw for option in case.options), strict=True), case.peak_mw)
    yearly = sum(year.weight for year in case.years)
    model.add_cost(
        weighted((n, o.investment + yearly * o.fixed_om) for n, o in zip(units, case.options, strict=True))
    )
    for year in case.years:
        _serve_average(model, case, year, units)
        _lose_largest(model, case, year, units, largest)
    engine = Engine(model.compile(), options={"mip_feasibility_tolerance": 1e-8})
    found = engine.solve(replace(control.within(EXACT_S), gap=0.0))
    if found.ending is Ending.STOPPED and not control.stopped:
        found = engine.solve(control, found.values)
    if found.values is None:
        return None, found.bound
    return tuple(round(count) for count in found.values[model.columns(units)].tolist()), found.bound


def _choose_types(model: Model, case: Case, units: list[Variable], largest: list[Variable]) -> None:
    """One type is the largest bought. No other is bought, or with `mix types` none that outranks it."""
    model.equal(((flag, 1) for flag in largest), 1)
    model.at_most(((count, 1) for count in units), case.max_units)
    ranks = [(option.capacity_mw, option.unavailability_cost) for option in case.options]
    for at, count in enumerate(units):
        allowing = [flag for flag, rank in zip(largest, ranks, strict=True) if rank >= ranks[at]]
        allowing = allowing if case.mix_types else [largest[at]]
        model.at_most([(count, 1), *((flag, -case.max_units) for flag in allowing)])
        model.at_least([(count, 1), (largest[at], -1)])


def _serve_average(model: Model, case: Case, year: Year, units: list[Variable]) -> None:
    outputs = [model.variable() for _ in units]
    model.equal(((output, 1) for output in outputs), year.average_mw)
    for option, count, output in zip(case.options, units, outputs, strict=True):
        model.at_most([(output, 1), (count, -option.capacity_mw)])
        model.add_cost(weighted([(output, year.weight * (option.fuel_cost + option.variable_om))]))


def _lose_largest(
    model: Model, case: Case, year: Year, units: list[Variable], largest: list[Variable]
) -> None:
    cover = []
    for option, count, flag in zip(case.options, units, largest, strict=True):
        unserved = model.variable()
        model.at_most([(unserved, 1), (flag, -option.capacity_mw)])
        model.add_cost(weighted([(unserved, year.weight * option.unavailability_cost)]))
        cover += [(unserved, 1.0), (count, option.capacity_mw), (flag, -option.capacity_mw)]
    model.at_least(cover, year.peak_mw)
