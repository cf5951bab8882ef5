"""The least-cost array as a mixed-integer programme.

The one-year, one-type model is that of Khodr and others (2002), as reworked by Bhisti, George and Hill.
Type i has capacity C[i], and year y has average load A[y], peak P[y] and weight w[y].
"""

from dataclasses import dataclass

from meritbook.problems.size.case import Case, Option
from meritbook.solver.control import Control
from meritbook.solver.model import Model, Statement, Variable, weighted


@dataclass(frozen=True, eq=False)
class Choice:
    """The decisions on one type."""

    option: Option
    units: Variable
    largest: Variable  # 1 if it is the largest type bought
    max_units: int  # past one spare, more never pay
    useful_mw: float  # capacity above the highest peak serves nothing


def formulate(case: Case, control: Control) -> Statement:
    """The model for an LP file, in the case's own MW and money."""
    return Statement(build(case)[0], "This is the whole sizing model. Its optimum is the least total cost.")


def build(case: Case) -> tuple[Model, list[Variable]]:
    """The model, and the number of units of each type in it."""
    model = Model()
    choices = [_choice(model, case, option) for option in case.options]
    _ownership_cost(model, case, choices)
    _unit_limit(model, case, choices)
    _largest_type(model, case, choices)
    _cover_peak(model, case, choices)
    for year in range(len(case.years)):
        _serve_average(model, case, year, choices)
        _lose_largest(model, case, year, choices)
    return model, [choice.units for choice in choices]


def _choice(model: Model, case: Case, option: Option) -> Choice:
    max_units = min(case.max_units, case.units_needed(option) + 1)
    units = model.variable(0, max_units, integer=True, name=("units", option.type))
    largest = model.binary(name=("largest", option.type))
    return Choice(option, units, largest, max_units, min(option.capacity_mw, case.peak_mw))


def _ownership_cost(model: Model, case: Case, choices: list[Choice]) -> None:
    """cost += sum_i (investment[i] + sum_y w[y] fixed O&M[i]) units[i]"""
    years = sum(year.weight for year in case.years)
    model.add_cost(weighted((c.units, c.option.investment + years * c.option.fixed_om) for c in choices))


def _unit_limit(model: Model, case: Case, choices: list[Choice]) -> None:
    """sum_i units[i] <= max units"""
    limit = min(case.max_units, sum(choice.max_units for choice in choices))
    model.at_most(((choice.units, 1) for choice in choices), limit, name=("max_units",))


def _largest_type(model: Model, case: Case, choices: list[Choice]) -> None:
    """sum_i largest[i] = 1, and largest[i] <= units[i] <= max units[i] sum_k largest[k]

    k is i alone or, with `mix types`, every type that is at least as large.
    """
    model.equal(((choice.largest, 1) for choice in choices), 1, name=("one_largest",))
    for choice in choices:
        option = choice.option
        allowing = [c for c in choices if c.option.rank >= option.rank] if case.mix_types else [choice]
        terms = [(choice.units, 1), *((other.largest, -choice.max_units) for other in allowing)]
        model.at_most(terms, name=("type_allowed", option.type))
        model.at_least([(choice.units, 1), (choice.largest, -1)], name=("largest_bought", option.type))


def _cover_peak(model: Model, case: Case, choices: list[Choice]) -> None:
    """sum_i C[i] units[i] >= max_y P[y]"""
    model.at_least(((c.units, c.useful_mw) for c in choices), case.peak_mw, name=("cover_peak",))


def _serve_average(model: Model, case: Case, at: int, choices: list[Choice]) -> None:
    """sum_i output[i,y] = A[y], and output[i,y] <= C[i] units[i]

    cost += w[y] sum_i (fuel[i] + variable O&M[i]) output[i,y]
    """
    year = case.years[at]
    outputs = [model.variable(name=("output", choice.option.type, at + 1)) for choice in choices]
    model.equal(((output, 1) for output in outputs), year.average_mw, name=("balance", at + 1))
    for choice, output in zip(choices, outputs, strict=True):
        option = choice.option
        model.at_most(
            [(output, 1), (choice.units, -choice.useful_mw)], name=("capacity", option.type, at + 1)
        )
        model.add_cost(weighted([(output, year.weight * (option.fuel_cost + option.variable_om))]))


def _lose_largest(model: Model, case: Case, at: int, choices: list[Choice]) -> None:
    """sum_i (C[i] (units[i] - largest[i]) + unserved[i,y]) >= P[y], and unserved[i,y] <= C[i] largest[i]

    cost += w[y] sum_i unavailability cost[i] unserved[i,y]
    """
    year, cover = case.years[at], []
    for choice in choices:
        option, lost = choice.option, (choice.largest, -choice.useful_mw)
        unserved = model.variable(name=("unserved", option.type, at + 1))
        model.at_most([(unserved, 1), lost], name=("unserved_limit", option.type, at + 1))
        model.add_cost(weighted([(unserved, year.weight * option.unavailability_cost)]))
        cover += [(unserved, 1.0), (choice.units, choice.useful_mw), lost]
    model.at_least(cover, year.peak_mw, name=("largest_out", at + 1))
