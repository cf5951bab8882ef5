"""Why no plan exists. Load can be shed, so the cause is firm capacity, or output that must be given."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible
from meritbook.problems.mix.case import Case
from meritbook.problems.mix.model.capacities import FirmFloor
from meritbook.problems.mix.model.investment import Investment
from meritbook.problems.mix.model.operation import budgets
from meritbook.problems.mix.model.program import Program
from meritbook.problems.mix.search.scaling import Base, ScaledEngine
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending
from meritbook.solver.matrix import Floats
from meritbook.words import figure, listing, percent

EXPLAINING_S = 10.0
_MORE = "Allow more to be built (Earliest, Max new, Max a year), add a candidate,"


def explain(case: Case, floors: Sequence[FirmFloor], control: Control) -> Infeasible:
    """The error for a case that has no plan, with the likeliest cause."""
    causes = firm_shortfall(case, floors, control.finishing(EXPLAINING_S)) or forced_excess(case)
    return Infeasible(*causes or [_forced_output(case)])


def firm_shortfall(case: Case, floors: Sequence[FirmFloor], control: Control) -> list[str]:
    """The first year whose Reserve margin or lole limit cannot be met, whatever is built."""
    for last, year in enumerate(case.years):
        years = tuple(
            each if at <= last else replace(each, reserve_margin=None) for at, each in enumerate(case.years)
        )
        so_far = replace(case, years=years)
        if year.reserve_margin is not None and not _can_build(so_far, (), control):
            need_mw = (1 + year.reserve_margin) * case.peak_mw(last)
            return [
                f"The Reserve margin of {percent(year.reserve_margin)} in {year.year} needs "
                f"{figure(need_mw)} firm MW, and not that much can be in service. {_MORE} or lower it."
            ]
        if floors and not _can_build(so_far, [floor for floor in floors if floor.year <= last], control):
            return [f"Too little can be built for the lole limit in {year.year}. {_MORE} or raise it."]
    return []


def _can_build(case: Case, floors: Sequence[FirmFloor], control: Control) -> bool:
    program = Program()
    Investment(program, case, floors)
    engine = ScaledEngine(program.compile(), Base.of(case), float(case.hours.sum()))
    return engine.solve(replace(control, gap=1.0)).ending is not Ending.INFEASIBLE


def forced_excess(case: Case) -> list[str]:
    """The years' limits that are broken by the output of units that must run and may not close."""
    causes = []
    for at, year in enumerate(case.years):
        forced_mwh = _forced_mw(case, at) @ case.hours
        for budget in budgets(case, at):
            uses = budget.by_generator * forced_mwh
            if uses.sum() > max(budget.amount, 0) * (1 + 1e-9):
                names = listing(
                    [unit.name for unit, use in zip(case.generators, uses, strict=True) if use > 0]
                )
                rule = str(budget.name[0]).replace("_", " ").capitalize()
                measure = "t" if budget.name[0] == "emission_limit" else "MWh"
                causes.append(
                    f"In {year.year} the {rule} allows {figure(budget.amount, 0)} {measure}, but the least "
                    f"that {names} must give comes to {figure(uses.sum(), 0)} {measure}. Ease that limit, "
                    "lower Min or Floor, or set May close."
                )
    return causes


def _forced_mw(case: Case, year: int) -> Floats:
    forced = [
        unit.floor * unit.mw * (1 - unit.outage_rate) * (unit.in_service[year] and not unit.may_close)
        for unit in case.generators
    ]
    return np.array(forced, float).reshape(-1, len(case.horizon))


def _forced_output(case: Case) -> str:
    for at, year in enumerate(case.years):
        forced_mw = _forced_mw(case, at)
        for place, zone in enumerate(case.zones):
            least_mw = np.array([unit.zone == place for unit in case.generators], float) @ forced_mw
            least_mw += sum(store.min_discharge_mw for store in case.stores if store.zone == place)
            load_mw = case.load_mw[place] * year.load_scale
            if least_mw[worst := int(np.argmax(least_mw - load_mw))] > load_mw[worst]:
                return (
                    f"No plan obeys every rule. The likely cause is a surplus that nothing can take: "
                    f"in {year.year}, {case.horizon.name(worst)}, {figure(least_mw[worst])} MW must be given"
                    f"{f' in {zone}' if zone else ''}, and the load is {figure(load_mw[worst])} MW. "
                    "Lower Min or Floor, set May close, or add a store or a market."
                )
    return (
        "No plan obeys every rule. Check that each store gets the energy for its Min discharge, Min level "
        "and Loss. Units kept open for a Reserve margin must not be forced beyond the load or a limit."
    )
