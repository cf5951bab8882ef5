"""What each window must leave to the later ones, from a relaxation of the whole horizon."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.case import Case, State
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary, Inventory, units_by_machine
from meritbook.problems.schedule.rolling_horizon.relaxation import Relaxation, consecutive_steps, relaxed_case
from meritbook.problems.schedule.rolling_horizon.water_values import WaterValues
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Rows
from meritbook.solver.model import weighted

MIN_STEPS_TO_FILL = 4  # averaged steps hide the daily cycle of a store that fills faster
MIN_WATER_VALUE = 1e-6  # per unit


@dataclass(frozen=True, eq=False)
class Targets:
    """What should be left at each boundary between periods, the horizon's two ends included."""

    energy_mwh: Floats  # by machine: the part of its limit that is kept for after the boundary
    emissions_t: Floats  # likewise
    level_mwh: Floats  # by store
    unserved_mwh: Floats  # expected after the boundary

    def between(self, first: int, last: int) -> "Targets":
        """The targets of those periods as a case of their own."""
        span = slice(first, last + 1)
        return Targets(
            self.energy_mwh[:, span] - self.energy_mwh[:, [last]],
            self.emissions_t[span] - self.emissions_t[last],
            self.level_mwh[:, span],
            self.unserved_mwh[span],
        )

    def boundary(self, case: Case, period: int) -> Boundary:
        """The state that the targets expect before this period, with every machine free."""
        whole = Boundary.at_start(case).left
        left = Inventory(
            np.where(np.isinf(whole.energy_mwh), np.inf, self.energy_mwh[:, period]),
            np.inf if case.emission_limit_t is None else float(self.emissions_t[period]),
            self.level_mwh[:, period],
        )
        return Boundary(period, (State(),) * len(left.energy_mwh), left)

    def kept(self, case: Case, start: Boundary, last: int, strictness: float = 1.0) -> Inventory:
        """What a window must leave. At strictness 0, only what no plan can do without."""
        hours, levels = case.horizon.duration_h, []
        for store, now_mwh, wanted_mwh in zip(
            case.stores, start.left.level_mwh, self.level_mwh[:, last], strict=True
        ):
            gain_mwh = hours * (store.efficiency * store.charge_mw + store.inflow_mw)
            needed_mwh = max(0.0, store.final_mwh - gain_mwh[last:].sum())
            aim_mwh = min(wanted_mwh, now_mwh + gain_mwh[start.period : last].sum(), store.energy_mwh)
            levels.append(needed_mwh + strictness * max(0.0, aim_mwh - needed_mwh))
        return Inventory(
            strictness * self.energy_mwh[:, last], strictness * self.emissions_t[last], np.array(levels)
        )


def has_inventory(case: Case) -> bool:
    """Whether stores or limits tie one window to all the others."""
    limited = any(limit < np.inf for unit in case.units for limit in unit.energy_limits_mwh)
    return limited or bool(case.stores) or case.emission_limit_t is not None


def find_targets(case: Case, control: Control) -> Targets:
    """The targets of a case. Raises a bare `Infeasible` only if it truly has no plan."""
    machines, boundaries = case.machine_count, case.periods + 1
    if not has_inventory(case):
        nothing = np.zeros(boundaries)
        return Targets(np.zeros((machines, boundaries)), nothing, np.zeros((0, boundaries)), nothing)
    solved = Relaxation(relaxed_case(case, consecutive_steps(case)), control)
    # Every variable that is read here is in MW or MWh, or is the count of a unit with no Min.
    formulation, values = solved.formulation, case.base.mw * _without_spare_water(solved, control)
    model, step_h = formulation.model, formulation.case.horizon.duration_h
    times_h, step_times_h = (np.append(0.0, np.cumsum(h)) for h in (case.horizon.duration_h, step_h))

    def still_to_come(by_step: Floats, limit: float | None = None) -> Floats:
        """What the limit leaves unused is shared evenly over time."""
        if limit is not None:
            by_step = by_step + max(0.0, limit - by_step.sum()) * step_h / step_h.sum()
        later = np.append(np.cumsum(by_step[::-1])[::-1], 0.0)
        return np.asarray(np.interp(times_h, step_times_h, later))

    given_mwh = np.zeros((machines, len(step_h)))
    for group in formulation.groups:
        output_mw = [model.value(weighted(group.output(step)), values) for step in range(len(step_h))]
        rows = [row for index in group.unit_indices for row in range(machines)[case.machines[index]]]
        given_mwh[rows] = step_h * output_mw / max(len(rows), 1)
    limits = Boundary.at_start(case).left
    energy_mwh = np.zeros((machines, boundaries))
    for row in np.flatnonzero(np.isfinite(limits.energy_mwh)):
        energy_mwh[row] = still_to_come(given_mwh[row], limits.energy_mwh[row])
    rates = np.array([unit.emissions for unit in units_by_machine(case)])
    levels = np.zeros((len(case.stores), boundaries))
    for level, store, made in zip(levels, case.stores, formulation.stores, strict=True):
        level[:] = np.interp(times_h, step_times_h, [store.initial_mwh, *values[model.columns(made.level)]])
        fastest_mw = min(store.charge_mw, np.inf if case.markets else abs(case.load_mw).sum(axis=0).max())
        if store.energy_mwh < MIN_STEPS_TO_FILL * step_h.max() * fastest_mw and len(step_h) < case.periods:
            level[1:-1] = store.energy_mwh / 2
    shed_mw = sum((values[model.columns(zone)] for zone in formulation.unserved), np.zeros(len(step_h)))
    return Targets(
        energy_mwh,
        still_to_come(rates @ given_mwh, case.emission_limit_t),
        levels,
        still_to_come(shed_mw * step_h),
    )


def _without_spare_water(solved: Relaxation, control: Control) -> Floats:
    """Minimise the sum of the levels that have no value, subject to cost <= the optimum, with spill free.

    A target for water that the relaxation merely happened to keep would make a window burn fuel for it.
    """
    formulation, matrix, engine = solved.formulation, solved.matrix, solved.engine
    stored = WaterValues.of_duals(formulation, solved.duals, 1.0).stored
    levels = formulation.model.columns(level for store in formulation.stores for level in store.level[:-1])
    spare = stored[:, 1:].ravel() <= MIN_WATER_VALUE
    if not spare.any():
        return solved.values
    engine.set_bounds(levels[~spare], solved.values[levels[~spare]], matrix.upper[levels[~spare]])
    engine.set_bounds(
        formulation.model.columns(mw for store in formulation.stores for mw in store.spill), 0, np.inf
    )
    costly, optimum = np.flatnonzero(matrix.cost), float(matrix.cost @ solved.values)
    limit = np.array([optimum + 1e-11 * abs(optimum)])
    engine.add_rows(Rows(np.array([-np.inf]), limit, np.array([0, len(costly)]), costly, matrix.cost[costly]))
    engine.set_costs(costly, 0.0)
    engine.set_costs(levels[spare], 1.0)
    found = engine.solve(control)
    return solved.values if found.values is None else found.values
