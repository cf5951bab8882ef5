"""The whole horizon as one small linear programme, with no commitment and with periods averaged into steps.

Every rule in it is looser than the real one, so if it has no plan, the real case has none.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from meritbook.errors import Infeasible, NoPlan
from meritbook.problems.schedule.case import Case, Constraint, State, Stretch, Unit
from meritbook.problems.schedule.case.constraints import OUTSIDE
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.search.line_limits import solve_securely
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from meritbook.solver.matrix import Floats, Indices, Matrix

MAX_UNIT_STEPS = 12_000
BANDS = 4
TILT = 0.02  # of its cost, added along a unit's range, so that ties go to an even use of water
LOAD_BLOCKS = 6
_SHARES = np.linspace(0, 1, BANDS + 1)


def consecutive_steps(case: Case) -> Indices:
    """Each period's step: as few neighbouring periods in one as MAX_UNIT_STEPS allows."""
    stride = math.ceil(case.periods * case_width(case) / MAX_UNIT_STEPS)
    return _within_blocks(case, np.arange(case.periods) // stride)


def load_blocks(case: Case, load_mw: Floats, max_unit_steps: int) -> Indices:
    """Each period's step: a block of the load duration curve of its stretch of the horizon, lowest first.

    Unlike an average of neighbours, these keep the peaks that give water its value.
    """
    stride = math.ceil(case.periods * case_width(case) / max_unit_steps)
    steps = np.arange(case.periods)
    for first in range(0, case.periods, stride * LOAD_BLOCKS) if stride > 1 else ():
        stretch = slice(first, first + stride * LOAD_BLOCKS)
        steps[stretch] = (first + np.argsort(np.argsort(load_mw[stretch], kind="stable"))) // stride
    return _within_blocks(case, steps)


def _within_blocks(case: Case, steps: Indices) -> Indices:
    """The steps, split so that none lies across the edge of a constraint's block."""
    edges = np.zeros(case.periods, bool)
    for each in case.constraints:
        edges[1:] |= np.diff(each.block if each.spans_periods else each.length) != 0
    if not edges.any():
        return steps
    return np.unique(np.cumsum(edges) * case.periods + steps, return_inverse=True)[1]


def case_width(case: Case) -> int:
    """The units, stores, lines and markets that each have variables in every period."""
    return len(case.units) + len(case.stores) + len(case.lines) + len(case.markets)


def average_costs(case: Case, unit: Unit) -> Floats:
    """Per MWh in each band, no-load cost included: below its best output a machine runs part of the time."""
    output_mw = np.maximum(_SHARES[1:] * unit.max_mw, unit.min_mw)
    per_mwh = _cost_per_h(unit, output_mw) / output_mw
    cost = np.append(0.0, np.minimum.accumulate(per_mwh[::-1])[::-1] * _SHARES[1:])
    slopes: Floats = np.sort(np.diff(cost) * BANDS) + TILT * abs(case.cost_at_max(unit)) * _SHARES[:-1]
    return slopes


def marginal_costs(case: Case, unit: Unit) -> Floats:
    """Per MWh in each band, for a machine whose commitment is settled."""
    if unit.min_mw == unit.max_mw:
        return np.zeros(BANDS)
    band_mw = min(unit.max_mw / BANDS, unit.max_mw - unit.min_mw)
    low_mw = np.clip(_SHARES[:-1] * unit.max_mw, unit.min_mw, unit.max_mw - band_mw)
    return np.sort((_cost_per_h(unit, low_mw + band_mw) - _cost_per_h(unit, low_mw)) / band_mw)


def _cost_per_h(unit: Unit, output_mw: Floats) -> Floats:
    outputs, costs = zip(*unit.curve, strict=True)
    cost: Floats = np.interp(output_mw, outputs, costs) + unit.quadratic_cost * output_mw**2
    return cost


def relaxed_case(case: Case, steps: Indices, costs: Callable[[Case, Unit], Floats] = average_costs) -> Case:
    """The case with a period for each step, and each unit as one machine that is always running."""
    hours = case.horizon.duration_h
    step_h, firsts = np.bincount(steps, hours).astype(float), np.unique(steps, return_index=True)[1]

    def mean(by_period: Floats) -> Floats:
        means: Floats = np.bincount(steps, by_period * hours) / step_h
        return means

    def highest(by_period: Floats) -> Floats:
        by_step = np.zeros(len(firsts))
        np.maximum.at(by_step, steps, by_period)
        return by_step

    # The power flow holds for a mean only of periods in which the same lines are in service.
    one_grid = all(
        (line.obeys_power_flow == line.obeys_power_flow[firsts][steps]).all() for line in case.lines
    )

    def loosened(unit: Unit) -> Unit:
        runs, free = unit.available_mw >= unit.min_mw, np.isnan(unit.committed)
        most = np.where(free, unit.count, unit.committed) * runs
        least = np.where(free, unit.count * unit.must_run, unit.committed) * runs
        # A given Commitment already leaves out the machines that are out.
        most, least = (np.where(free, np.minimum(each, unit.in_service), each) for each in (most, least))
        per_h, per_mwh = unit.costs_above_mean()
        max_mw, curve = unit.count * unit.max_mw, [(0.0, 0.0)]
        if max_mw:
            totals = np.cumsum(costs(case, unit)) * max_mw / BANDS
            curve += zip((_SHARES[1:] * max_mw).tolist(), totals.tolist(), strict=True)
        full = np.full(len(firsts), max_mw)
        best_heat_rate = min((gj / mw for mw, gj in unit.heat if mw), default=0.0)
        return replace(
            unit,
            min_mw=0.0,
            max_mw=max_mw,
            curve=tuple(curve),
            quadratic_cost=0.0,
            start_costs=((0.0, 0.0),),
            stop_cost=0.0,
            stands_for=unit.count,
            heat=((0.0, 0.0), (max_mw, best_heat_rate * max_mw)) if unit.heat else (),
            min_up_h=0.0,
            min_down_h=0.0,
            ramp_up=np.inf,
            ramp_down=np.inf,
            must_run=False,
            fuel_price_above_mean=None,
            variable_cost_above_mean=mean(per_mwh + per_h / (unit.max_mw or 1)) if unit.costs_vary else None,
            machines_out=None,
            plant="",
            reserves=(),
            states=(State(),),
            energy_limits_mwh=(sum(unit.energy_limits_mwh),),
            available_mw=np.minimum(mean(most * unit.available_mw), max_mw),
            floor_mw=np.minimum(
                mean(np.maximum(least * unit.min_mw, unit.in_service * unit.floor_mw)), max_mw
            ),
            start_limit_mw=full,
            stop_limit_mw=full,
            committed=np.full(len(firsts), np.nan),
        )

    of_stores_mw = sum(s.charge_mw + s.discharge_mw for s in case.stores if s.holds_reserve)
    labels = tuple(case.horizon.labels[period] for period in firsts.tolist())
    return replace(
        case,
        horizon=Stretch(labels, step_h, stride=int(np.bincount(steps).max())),
        units=tuple(map(loosened, case.units)),
        load_mw=np.array([mean(zone) for zone in case.load_mw]),
        reserve_mw=mean(np.maximum(case.reserve_mw - of_stores_mw, 0)),
        reserves=(),
        stores=tuple(
            replace(store, inflow_mw=mean(store.inflow_mw), available_mw=highest(store.available_mw))
            for store in case.stores
        ),
        lines=tuple(
            replace(
                line, available_mw=highest(line.available_mw), reactance=line.reactance if one_grid else None
            )
            for line in case.lines
        ),
        constraints=tuple(_by_step(each, steps, firsts) for each in case.constraints),
        markets=tuple(replace(market, price=mean(market.price)) for market in case.markets),
        cyclic=False,
        reserve_largest_unit=False,
        pro_rata=False,
    )


def _by_step(constraint: Constraint, steps: Indices, firsts: Indices) -> Constraint:
    """With no commitment there are no starts, and a machine may be on for any part of a step."""
    if constraint.measure in ("starts", "running"):
        constraint = constraint.lifted()
    block, low, high = constraint.block[firsts], constraint.low[firsts], constraint.high[firsts]
    if constraint.measure == "hours":
        low = np.full(len(firsts), -np.inf)
    if not constraint.spans_periods and constraint.measure != "output":
        low, high = low * np.bincount(steps), high * np.bincount(steps)
    length = np.bincount(block + 1)[block + 1] * (block != OUTSIDE)
    return replace(constraint, block=block, length=length, low=low, high=high, value=constraint.value[firsts])


def _surely_looser(relaxed: Case) -> Case:
    """Without the rules that taking means can make a little more strict than they are."""
    if not (relaxed.constraints or relaxed.stores):
        return relaxed
    constraints = (
        each.lifted()
        if each.measure == "hours"
        else replace(each, low=np.full(relaxed.periods, -np.inf))
        if each.measure == "fuel"
        else each
        for each in relaxed.constraints
    )
    timed = any(
        store.loss_per_h or store.delay_h or store.available_mw.min() < np.inf for store in relaxed.stores
    )
    eased = (replace(store, final_mwh=0.0, min_level_mwh=0.0, min_flow_mw=0.0) for store in relaxed.stores)
    return replace(relaxed, constraints=tuple(constraints), stores=tuple(eased) if timed else relaxed.stores)


class Relaxation:
    """A relaxed case, solved in per-unit. Raises a bare `Infeasible`, or `NoPlan`."""

    @classmethod
    def of(
        cls,
        case: Case,
        steps: Indices,
        control: Control,
        costs: Callable[[Case, Unit], Floats] = average_costs,
    ) -> "Relaxation":
        """It is infeasible only if the case is."""
        relaxed = relaxed_case(case, steps, costs)
        try:
            return cls(relaxed, control)
        except Infeasible:
            return cls(_surely_looser(relaxed), control)

    def __init__(self, relaxed: Case, control: Control) -> None:
        try:
            self.formulation = Formulation(relaxed.per_unit(), control, merge_units=False)
        except OutOfTime:
            raise NoPlan from None
        self.matrix: Matrix = self.formulation.model.compile()
        self.engine = Engine(self.matrix, relaxed=True)
        found = solve_securely(self.formulation, self.engine, control)
        if found.ending is Ending.INFEASIBLE:
            raise Infeasible
        if found.values is None or found.duals is None:
            raise NoPlan(
                "The solver gave up on the whole horizon. Look for a huge or tiny number in the input."
            )
        self.values, self.duals = found.values, found.duals
