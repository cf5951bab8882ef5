"""What each window must leave to the later ones, from a relaxation of the whole horizon."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.case import Case, State, Store
from meritbook.problems.schedule.case.constraints import COUNTS
from meritbook.problems.schedule.rolling_horizon.allowances import Allowances
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary, Inventory, units_by_machine
from meritbook.problems.schedule.rolling_horizon.relaxation import Relaxation, consecutive_steps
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
    allowances: Allowances

    def between(self, first: int, last: int) -> "Targets":
        """The targets of those periods as a case of their own."""
        span = slice(first, last + 1)
        return Targets(
            self.energy_mwh[:, span] - self.energy_mwh[:, [last]],
            self.emissions_t[span] - self.emissions_t[last],
            self.level_mwh[:, span],
            self.unserved_mwh[span],
            self.allowances.between(first, last),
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
        for index, store in enumerate(case.stores):
            flow_mw = store.inflow_mw - store.min_discharge_mw / store.discharge_efficiency
            gain_mwh = hours * (
                store.efficiency * store.max_charge_mw * (store.min_discharge_mw == 0) + flow_mw
            )
            is_fed = any(each.flows_into == index for each in case.stores)
            needed_mwh = _least_level_mwh(store, hours[last:], gain_mwh[last:] + (np.inf if is_fed else 0))
            reach_mwh = (
                start.left.level_mwh[index] * (1 - store.loss_per_h) ** hours[start.period : last].sum()
            )
            reach_mwh += np.inf if is_fed else gain_mwh[start.period : last].sum()
            aim_mwh = min(self.level_mwh[index, last], reach_mwh, store.energy_mwh)
            levels.append(needed_mwh + strictness * max(0.0, aim_mwh - needed_mwh))
        return Inventory(
            strictness * self.energy_mwh[:, last],
            strictness * self.emissions_t[last],
            np.array(levels),
            self.allowances.after(case, last, strictness),
        )


def _least_level_mwh(store: Store, hours: Floats, gain_mwh: Floats) -> float:
    """From which the store can keep its Min level and reach its Final one, gaining at most so much."""
    least_mwh = max(store.final_mwh, store.min_level_mwh)
    if not store.loss_per_h and not store.min_flow_mw:
        return max(store.min_level_mwh, least_mwh - float(gain_mwh.sum()))
    for kept, gain in zip(
        ((1 - store.loss_per_h) ** hours[::-1]).tolist(), gain_mwh[::-1].tolist(), strict=True
    ):
        least_mwh = min(store.energy_mwh, max(store.min_level_mwh, (least_mwh - gain) / kept))
    return least_mwh


def has_inventory(case: Case) -> bool:
    """Whether stores or limits tie one window to all the others."""
    limited = any(limit < np.inf for unit in case.units for limit in unit.energy_limits_mwh)
    limited |= any(each.spans_periods for each in case.constraints)
    return limited or bool(case.stores) or case.emission_limit_t is not None


def find_targets(case: Case, control: Control) -> Targets:
    """The targets of a case. Raises a bare `Infeasible` only if it truly has no plan."""
    machines, boundaries = case.machine_count, case.periods + 1
    if not has_inventory(case):
        nothing = np.zeros(boundaries)
        none = Allowances.of(case, np.zeros((len(case.constraints), case.periods)))
        return Targets(np.zeros((machines, boundaries)), nothing, np.zeros((0, boundaries)), nothing, none)
    steps = consecutive_steps(case)
    solved = Relaxation.of(case, steps, control)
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
        ends_mwh = values[model.columns(made.level)]
        level[:] = np.interp(
            times_h, step_times_h, [ends_mwh[-1] if store.cyclic else store.initial_mwh, *ends_mwh]
        )
        fastest_mw = min(store.charge_mw, np.inf if case.markets else abs(case.load_mw).sum(axis=0).max())
        if store.energy_mwh < MIN_STEPS_TO_FILL * step_h.max() * fastest_mw and len(step_h) < case.periods:
            level[1:-1] = (store.min_level_mwh + store.energy_mwh) / 2
            if store.cyclic:
                level[[0, -1]] = max(level[1], store.final_mwh)
    shed_mw = sum((values[model.columns(zone)] for zone in formulation.unserved), np.zeros(len(step_h)))
    expected = np.zeros((len(case.constraints), case.periods))
    for at, (constraint, sums) in enumerate(zip(case.constraints, formulation.sums, strict=True)):
        by_step = np.array([model.value(weighted(terms), values) for terms in sums.terms])
        by_step /= case.base.mw if constraint.measure in COUNTS else 1
        expected[at] = (by_step / step_h)[steps] * case.horizon.duration_h
    return Targets(
        energy_mwh,
        still_to_come(rates @ given_mwh, case.emission_limit_t),
        levels,
        still_to_come(shed_mw * step_h),
        Allowances.of(case, np.maximum(expected, 0)),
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
    pairs = zip(formulation.case.stores, formulation.stores, strict=True)
    spills = (mw for store, made in pairs if store.flows_into is None for mw in made.spill)
    engine.set_bounds(formulation.model.columns(spills), 0, np.inf)
    costly, optimum = np.flatnonzero(matrix.cost), float(matrix.cost @ solved.values)
    limit = np.array([optimum + 1e-11 * abs(optimum)])
    engine.add_rows(Rows(np.array([-np.inf]), limit, np.array([0, len(costly)]), costly, matrix.cost[costly]))
    engine.set_costs(costly, 0.0)
    engine.set_costs(levels[spare], 1.0)
    found = engine.solve(control)
    return solved.values if found.values is None else found.values
