"""Running and backup units in each season, for a fleet that is settled."""

import numpy as np

from meritbook.problems.expand.case import Case, Counts, Running, Year
from meritbook.problems.expand.model.choices import Choices, choices_of
from meritbook.solver.control import Control
from meritbook.solver.engine import Engine, Options
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Variable, weighted

# On a model this small, these cost HiGHS more time than they save.
QUICK: Options = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
}
SPRINT: Options = {**QUICK, "presolve": "off"}


def operate(
    case: Case, year: Year, fleet: tuple[Counts, ...], control: Control
) -> tuple[list[list[Running]], float]:
    """What each station does in each season, and a bound on the year's running cost, not discounted."""
    choices = [
        choices_of(station, counts, case.working_chance(station))
        for station, counts in zip(case.stations, fleet, strict=True)
    ]
    standing = [each.standing_cost(case, year) for each in choices]
    seasons, bound = [], 0.0
    for season, load_mw in enumerate(year.load_mw.tolist()):
        costs = [cost[season] for cost in standing]
        picks, least = _pick(case, choices, costs, float(year.hours[season]), load_mw, control)
        seasons.append(_dispatch(case, choices, picks, load_mw))
        bound += max(least, 0.0)
    return seasons, bound


def add_output(
    model: Model, picks: list[Variable], least_mw: Floats, most_mw: Floats, price: float
) -> Variable:
    """A station's expected output, within the interval of the choice that is picked."""
    output = model.variable()
    model.at_most([(output, 1.0), *zip(picks, (-most_mw).tolist(), strict=True)])
    if least_mw.any():
        model.at_least([(output, 1.0), *zip(picks, (-least_mw).tolist(), strict=True)])
    model.add_cost(weighted([(output, price)]))
    return output


def meet_load(model: Model, outputs: list[Variable], load_mw: float, unmet_price: float) -> int:
    """Output may pass the load, as Min load can force it to. Returns the row."""
    unmet = model.variable()
    model.add_cost(weighted([(unmet, unmet_price)]))
    return model.at_least(((supply, 1.0) for supply in (*outputs, unmet)), load_mw)


def _pick(
    case: Case, choices: list[Choices], costs: list[Floats], hours: float, load_mw: float, control: Control
) -> tuple[list[int], float]:
    model = Model()
    flags, outputs = [], []
    for station, each, cost in zip(case.stations, choices, costs, strict=True):
        flags.append([model.binary() for _ in cost])
        model.equal(((flag, 1.0) for flag in flags[-1]), 1)
        model.add_cost(weighted(zip(flags[-1], cost.tolist(), strict=True)))
        outputs.append(add_output(model, flags[-1], each.least_mw, each.most_mw, hours * station.fuel_cost))
    meet_load(model, outputs, load_mw, hours * case.unmet_penalty)
    found = Engine(model.compile(), options=SPRINT).solve(control)
    if found.values is None:
        return _pick_by_merit(case, choices, load_mw), found.bound
    return [int(found.values[model.columns(each)].argmax()) for each in flags], found.bound


def _pick_by_merit(case: Case, choices: list[Choices], load_mw: float) -> list[int]:
    """For when time has run out: the cheapest fuel first, until the load is covered."""
    picks = [0] * len(choices)
    for at in case.merit_order:
        most_mw = choices[at].most_mw
        picks[at] = min(int(np.searchsorted(most_mw, load_mw)), len(most_mw) - 1)
        load_mw -= most_mw[picks[at]]
    return picks


def _dispatch(case: Case, choices: list[Choices], picks: list[int], load_mw: float) -> list[Running]:
    """Outputs are worked out afresh, free of the solver's tolerances."""
    outputs = [float(each.least_mw[pick]) for each, pick in zip(choices, picks, strict=True)]
    for at in case.merit_order:
        if case.stations[at].fuel_cost <= case.unmet_penalty:
            wanted_mw = outputs[at] + max(0.0, load_mw - sum(outputs))
            outputs[at] = min(wanted_mw, float(choices[at].most_mw[picks[at]]))
    return [Running(each.running[pick], mw) for each, pick, mw in zip(choices, picks, outputs, strict=True)]
