"""The model of the `station` mode: a design for each station and year, and a commitment for each season.

This is the paper's case C, with each of its disjunctions written as a convex hull.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from meritbook.problems.expand.case import Case, Fleet, Station, Year
from meritbook.problems.expand.model.commitment import Commitments, fleet_commitments
from meritbook.problems.expand.model.designs import Designs
from meritbook.problems.expand.model.dispatch import add_balance, add_output
from meritbook.problems.expand.model.investment import Investment
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices, Mask
from meritbook.solver.model import Model, Name, Variable, weighted

Allowed = Callable[[int, int], Mask]  # for a station and year, by [season, commitment]


def station_model(
    case: Case, stations: list[Designs], allowed: Allowed, control: Control, integer_commitment: bool = True
) -> Investment | None:
    """Investment, and the designs and commitments that are allowed. None if time runs out in building it."""
    investment = Investment(case)
    for y in range(len(case.years)):
        if control.stopped:
            return None
        _add_year(investment, stations, y, allowed, integer_commitment)
    return investment


def _add_year(
    investment: Investment, stations: list[Designs], y: int, allowed: Allowed, integer_commitment: bool
) -> None:
    case, model, year = investment.case, investment.model, investment.case.years[y]
    outputs: list[list[Variable]] = [[] for _ in year.seasons]
    for designs in stations:
        station, mask, commitments = designs.station, allowed(designs.k, y), designs.commitments
        flags = _add_design(investment, designs, y, np.unique(designs.design_of[mask.any(axis=0)]).tolist())
        costs = commitments.cost(case, station, year)
        for n, season_outputs in enumerate(outputs):
            kept = np.flatnonzero(mask[n])
            chosen = _add_commitment(model, designs, year, n, flags, kept, integer_commitment)
            season_outputs.append(
                _add_expected_output(model, station, year, n, commitments, kept, chosen, costs[n])
            )
    for n, season_outputs in enumerate(outputs):
        add_balance(model, year, n, season_outputs, case.unmet_penalty)


def add_season(model: Model, case: Case, year: Year, n: int, fleet: Fleet) -> list[list[Variable]]:
    """One season of a settled fleet: at each station, the sum over m of w_m = 1. Returns the w by station."""
    flags, outputs = [], []
    for station, commitments in zip(case.stations, fleet_commitments(case, fleet), strict=True):
        name, every = (station.name, year.label, year.seasons[n]), np.arange(len(commitments.running))
        flags.append([model.binary(name=("run", *name, *units)) for units in commitments.running])
        model.equal(((flag, 1.0) for flag in flags[-1]), 1, name=("one_commitment", *name))
        costs = commitments.cost(case, station, year)[n]
        outputs.append(_add_expected_output(model, station, year, n, commitments, every, flags[-1], costs))
    add_balance(model, year, n, outputs, case.unmet_penalty)
    return flags


def _add_design(investment: Investment, designs: Designs, y: int, allowed: list[int]) -> dict[int, Variable]:
    """Sum over d of z_d = 1, and for each class, sum of units in d x z_d = those serving. The paper's 10."""
    case, model, label = investment.case, investment.model, investment.case.years[y].label
    name = designs.station.name, label
    flags = {design: model.binary(name=("design", *name, *designs.held[design])) for design in allowed}
    model.equal(((flag, 1.0) for flag in flags.values()), 1, name=("one_design", *name))
    for at, units in enumerate(designs.classes):
        held = [(flag, float(designs.held[design][at])) for design, flag in flags.items()]
        model.equal([*held, *investment.serving_of(units, y, -1.0)], name=("units", *units.name(case), label))
    return flags


def _add_commitment(
    model: Model,
    designs: Designs,
    year: Year,
    n: int,
    flags: dict[int, Variable],
    kept: Indices,
    integer: bool,
) -> list[Variable]:
    """For each design d, the sum over its commitments m of w_m = z_d. The paper's 11.

    A design with only one commitment has z_d as its w_m.
    """
    name, design_of = (designs.station.name, year.label, year.seasons[n]), designs.design_of[kept]
    alternatives, running = np.bincount(design_of), designs.commitments.running
    chosen, by_design = [], defaultdict(list)
    for at, design in zip(kept.tolist(), design_of.tolist(), strict=True):
        if alternatives[design] == 1:
            chosen.append(flags[design])
        else:
            full_name: Name = ("run", *name, *running[at], "of", *designs.held[design])
            chosen.append(model.variable(0, 1, integer, name=full_name))
            by_design[design].append((chosen[-1], 1.0))
    for design, terms in by_design.items():
        model.equal([*terms, (flags[design], -1.0)], name=("one_commitment", *name, *designs.held[design]))
    return chosen


def _add_expected_output(
    model: Model,
    station: Station,
    year: Year,
    n: int,
    commitments: Commitments,
    kept: Indices,
    chosen: list[Variable],
    costs: Floats,
) -> Variable:
    """Sum of least output x w_m <= g <= sum of most output x w_m, each capped at L. The paper's 14 and 15.

    Each w_m pays its commitment's cost.
    """
    name, load_mw = (station.name, year.label, year.seasons[n]), year.load_mw[n]
    model.add_cost(weighted(zip(chosen, costs[kept].tolist(), strict=True)))
    output = add_output(model, station, year, n)
    most = zip(chosen, (-np.minimum(commitments.max_output_mw[kept], load_mw)).tolist(), strict=True)
    model.at_most([(output, 1.0), *most], name=("max_output", *name))
    if (min_mw := np.minimum(commitments.min_output_mw[kept], load_mw)).any():
        least = zip(chosen, (-min_mw).tolist(), strict=True)
        model.at_least([(output, 1.0), *least], name=("min_load", *name))
    return output
