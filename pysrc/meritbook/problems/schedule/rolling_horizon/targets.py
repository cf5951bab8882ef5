"""What each window must leave to the later ones, from one rough linear programme of the whole horizon.

The rough case has no commitment, and averages periods together if there are many. Every rule in it is
looser than the real one, so if it has no plan, the real case has none.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case, State, Unit
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary, Inventory, units_by_machine
from meritbook.problems.schedule.rolling_horizon.subproblem import Subhorizon
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats
from meritbook.solver.model import weighted

MAX_UNIT_STEPS = 12_000
BANDS = 4
TILT = 0.02  # of its cost, added along a unit's range, so that ties go to an even use of water
STEPS_TO_FOLLOW_A_STORE = 4


@dataclass(frozen=True, eq=False)
class Targets:
    """Each array has a column for every boundary of a period, the horizon's two ends included."""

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
        """Where the targets expects to stand, with every machine free."""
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
    limited = any(limit < np.inf for unit in case.units for limit in unit.energy_limits_mwh)
    return limited or bool(case.stores) or case.emission_limit_t is not None


def find_targets(case: Case, control: Control) -> Targets:
    """Raises a bare `Infeasible` only if the case truly has no plan."""
    machines, boundaries = case.machines[-1].stop, case.periods + 1
    if not has_inventory(case):
        nothing = np.zeros(boundaries)
        return Targets(np.zeros((machines, boundaries)), nothing, np.zeros((0, boundaries)), nothing)
    formulation, values = _solve(relaxed_case(case), control)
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
        quick = store.energy_mwh < STEPS_TO_FOLLOW_A_STORE * step_h.max() * store.charge_mw
        if quick and len(step_h) < case.periods:  # the averages hide its daily cycle
            level[1:-1] = store.energy_mwh / 2
    shed_mw = sum((values[model.columns(zone)] for zone in formulation.unserved), np.zeros(len(step_h)))
    return Targets(
        energy_mwh,
        still_to_come(rates @ given_mwh, case.emission_limit_t),
        levels,
        still_to_come(shed_mw * step_h),
    )


def _solve(rough: Case, control: Control) -> tuple[Formulation, Floats]:
    try:
        formulation = Formulation(rough, control, merge_units=False)
        found = Engine(formulation.model.compile(), relaxed=True).solve(control)
    except OutOfTime:
        found = None
    if found and found.ending is Ending.INFEASIBLE:
        raise Infeasible
    if found is None or found.values is None or found.ending is not Ending.SOLVED:
        raise NoPlan(f"{control.why_stopped()} before the first window. Allow a longer time limit.")
    return formulation, found.values


def relaxed_case(case: Case) -> Case:
    steps = MAX_UNIT_STEPS / (len(case.units) + len(case.stores) + len(case.lines))
    stride = math.ceil(case.periods / steps)
    firsts = np.arange(0, case.periods, stride)
    hours = case.horizon.duration_h
    step_h = np.add.reduceat(hours, firsts)

    def mean(by_period: Floats) -> Floats:
        means: Floats = np.add.reduceat(by_period * hours, firsts, axis=-1) / step_h
        return means

    def loosened(unit: Unit) -> Unit:
        """All its machines as one that is free to run anywhere between nothing and their most."""
        runs, free = unit.available_mw >= unit.min_mw, np.isnan(unit.committed)
        most = np.where(free, unit.count, unit.committed) * runs
        least = np.where(free, unit.count * unit.must_run, unit.committed) * runs
        max_mw = unit.count * unit.max_mw
        full = np.full(len(firsts), max_mw)
        return replace(
            unit,
            min_mw=0.0,
            max_mw=max_mw,
            curve=_convex_curve(case, unit),
            quadratic_cost=0.0,
            start_costs=((0.0, 0.0),),
            stop_cost=0.0,
            min_up_h=0.0,
            min_down_h=0.0,
            ramp_up=np.inf,
            ramp_down=np.inf,
            must_run=False,
            states=(State(),),
            energy_limits_mwh=(sum(unit.energy_limits_mwh),),
            available_mw=np.minimum(mean(most * unit.available_mw), max_mw),
            floor_mw=np.minimum(mean(np.maximum(least * unit.min_mw, unit.count * unit.floor_mw)), max_mw),
            start_limit_mw=full,
            stop_limit_mw=full,
            committed=np.full(len(firsts), np.nan),
        )

    return replace(
        case,
        horizon=Subhorizon(case.horizon.labels[::stride], step_h, stride=stride),
        units=tuple(map(loosened, case.units)),
        load_mw=mean(case.load_mw),
        reserve_mw=mean(case.reserve_mw),
        stores=tuple(replace(store, inflow_mw=mean(store.inflow_mw)) for store in case.stores),
        cyclic=False,
        reserve_largest_unit=False,
        pro_rata=False,
    )


def _convex_curve(case: Case, unit: Unit) -> tuple[tuple[float, float], ...]:
    """A convex curve from nothing: below its most efficient output, a machine runs part of the time."""
    if not unit.count * unit.max_mw:
        return ((0.0, 0.0),)
    shares = np.linspace(0, 1, BANDS + 1)
    output_mw = np.maximum(shares[1:] * unit.max_mw, unit.min_mw)
    outputs, costs = zip(*unit.curve, strict=True)
    per_mwh = np.interp(output_mw, outputs, costs) / output_mw + unit.quadratic_cost * output_mw
    cost = np.append(0.0, np.minimum.accumulate(per_mwh[::-1])[::-1] * shares[1:])
    slopes = np.sort(np.diff(cost) * BANDS) + TILT * abs(case.cost_at_max(unit)) * shares[:-1]
    total_mw = unit.count * unit.max_mw
    totals = np.append(0.0, np.cumsum(slopes)) * total_mw / BANDS
    return tuple(zip((shares * total_mw).tolist(), totals.tolist(), strict=True))
