"""Prices of a plan that was made in windows: the cost of one more MWh to the system, not to one window."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from meritbook.parallel import run_tasks
from meritbook.problems.schedule.case import Case, Plan, of_periods
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary, Inventory
from meritbook.problems.schedule.rolling_horizon.dispatch import dispatch, with_commitment_kept
from meritbook.problems.schedule.rolling_horizon.relaxation import case_width
from meritbook.problems.schedule.rolling_horizon.segment import Segment, join
from meritbook.problems.schedule.rolling_horizon.subproblem import cut, with_first_levels
from meritbook.problems.schedule.rolling_horizon.water_values import WaterValues
from meritbook.problems.schedule.search.optimise import Schedule
from meritbook.problems.schedule.search.prices import Prices, find_prices
from meritbook.solver.control import Control, Watch
from meritbook.solver.engine import Engine
from meritbook.solver.matrix import Floats

MAX_WHOLE_PRICING_WORK = 5e5  # prices x periods x width: each price probes the whole dispatch
MAX_PRICED_SIZE = 4_000  # periods x width
MIN_SPAN_PERIODS, MAX_SPAN_PERIODS = 24, 72
MARGIN_PERIODS = 12  # on each side of a span, free to move but not priced
RAMP_REACH = 6  # periods on each side of a boundary
PRICE_TOLERANCE = 1e-6  # per unit


def can_price_whole(committed: Case) -> bool:
    """Whether the dispatch of the whole horizon is small enough to be probed for every price."""
    return committed.load_mw.size * committed.periods * case_width(committed) <= MAX_WHOLE_PRICING_WORK


@dataclass(frozen=True, eq=False)
class Span:
    """Periods to price, with the value of stored energy where they meet the rest of the horizon."""

    case: Case
    plan: Plan
    priced: range
    value_before: Floats | None  # by store; None at the horizon's start
    value_after: Floats | None
    gap: float


def price_in_spans(committed: Case, plan: Plan, values: WaterValues, control: Control) -> Prices:
    """Price the horizon a span at a time. The values stand in for all that lies outside the span."""
    case, end = (
        with_first_levels(values.in_place_of_limits(committed), plan.opening_mwh[:, 0]),
        committed.periods,
    )
    length = min(MAX_SPAN_PERIODS, max(MIN_SPAN_PERIODS, MAX_PRICED_SIZE // case_width(case)))
    start, spans = Boundary.at_start(case), []
    for own in range(0, end, length):
        first, last = max(0, own - MARGIN_PERIODS), min(end, own + length + MARGIN_PERIODS)
        start = _moved_to(case, plan, start, first)
        part = of_periods(plan, slice(first, last))
        span = _as_planned(case, start, part)
        if last == end:  # here the Final level is the rule
            finals = (
                replace(s, final_mwh=whole.final_mwh)
                for s, whole in zip(span.stores, case.stores, strict=True)
            )
            span = replace(span, stores=tuple(finals))
        before = values.stored[:, first - 1] if first else None
        after = values.stored[:, last] if last < end else None
        priced = range(own - first, min(own + length, end) - first)
        spans.append(Span(span, part, priced, before, after, control.gap))
    found = dict(run_tasks(price_span, spans, control.watch, control.cluster))
    prices = join([found[index] for index in range(len(spans))]).prices
    charged = [each.spans_periods for each in committed.constraints]
    prices.shadow_price[charged] = abs(values.constraint[charged])
    return prices


def price_span(span: Span, watch: Watch) -> Segment:
    """One span's own periods with their prices, which are blank if it has no dispatch."""
    control, prices = Control(span.gap, watch=watch), Prices.blank(span.case)
    if schedule := dispatch(span.case, control):
        prices = find_prices(_trading_stored_energy(schedule, span, control), control, span.priced)
    return Segment(span.plan, prices).part(span.priced.start, span.priced.stop)


def _trading_stored_energy(schedule: Schedule, span: Span, control: Control) -> Schedule:
    """cost += value before x first level - value after x last level, with both levels free"""
    formulation, matrix, base_price = schedule.formulation, schedule.matrix, span.case.base.price
    rows = replace(matrix.rows, lower=matrix.rows.lower.copy(), upper=matrix.rows.upper.copy())
    cost, lower = matrix.cost.copy(), matrix.lower.copy()
    for index, (store, made) in enumerate(zip(formulation.case.stores, formulation.stores, strict=True)):
        if span.value_before is not None:
            row = made.level_rows[0]  # its limit is the first level plus the inflow
            entries = slice(rows.start[row], rows.start[row + 1])
            cost[rows.column[entries]] += span.value_before[index] / base_price * rows.value[entries]
            rows.lower[row] -= store.initial_mwh - store.min_level_mwh
            rows.upper[row] += store.energy_mwh - store.initial_mwh
        if span.value_after is not None:
            last = formulation.model.columns(made.level[-1:])
            cost[last] -= span.value_after[index] / base_price
            lower[last] = store.min_level_mwh
    matrix, values = replace(matrix, cost=cost, lower=lower, rows=rows), schedule.values
    # Trade may pay for a store to turn from charging to discharging.
    found = Engine(matrix, options={"mip_max_nodes": 100}).solve(replace(control, gap=0), values)
    if found.values is not None and found.objective < matrix.objective(values) - 1e-9 * abs(found.objective):
        values = np.where(matrix.integer, np.rint(found.values), found.values)
    return replace(schedule, matrix=matrix, values=values)


def reprice_boundaries(case: Case, whole: Segment, boundaries: Iterable[int], control: Control) -> None:
    """Mend, in place, the windows' own prices beside these first periods of windows, which must ascend.

    A window cannot move the output that it inherits. If that leaves every ramp used up, one more MWh looks
    far dearer than it is. Such a spike is priced again, with the periods on both sides free to move.
    """
    if all(min(unit.ramp_up, unit.ramp_down) == np.inf for unit in case.units):
        return
    committed, tolerance = with_commitment_kept(case, whole.plan), PRICE_TOLERANCE * case.base.price
    start = Boundary.at_start(committed)
    for boundary in boundaries:
        if control.stopped or not _spikes(whole.prices.price, boundary, tolerance):
            continue
        first, last = max(0, boundary - RAMP_REACH), min(case.periods, boundary + RAMP_REACH)
        start = _moved_to(committed, whole.plan, start, first)
        span = _as_planned(committed, start, of_periods(whole.plan, slice(first, last)))
        if schedule := dispatch(span, control):
            again = find_prices(schedule, control, range(boundary - 1 - first, boundary + 1 - first))
            _take_lower(whole.prices, again, first, tolerance)


def _moved_to(case: Case, plan: Plan, start: Boundary, period: int) -> Boundary:
    return (
        start.after(case, of_periods(plan, slice(start.period, period))) if period > start.period else start
    )


def _as_planned(case: Case, start: Boundary, part: Plan) -> Case:
    """These periods of a case with no limits, leaving each store as the plan does."""
    end = start.after(case, part)
    levels = np.clip(end.left.level_mwh, 0, [store.energy_mwh for store in case.stores])
    return cut(case, start, end.period, Inventory(np.zeros(len(end.states)), 0.0, levels))


def _spikes(price: Floats, boundary: int, tolerance: float) -> bool:
    """Whether, in any zone, a period beside the boundary is dearer than the next ones out."""
    outer = [period for period in (boundary - 2, boundary + 1) if 0 <= period < price.shape[1]]
    level = np.fmax.reduce(price[:, outer], axis=1, initial=-np.inf, keepdims=True)
    return bool((price[:, boundary - 1 : boundary + 1] > level + tolerance).any())


def _take_lower(prices: Prices, again: Prices, first: int, tolerance: float) -> None:
    """Each price comes from part of the horizon, with less freedom than the whole, so the lower is truer."""
    own = prices.price[:, first : first + again.price.shape[1]]
    for zone, period in np.argwhere(again.price < own - tolerance).tolist():
        for name in ("price", "from_mw", "to_mw"):
            getattr(prices, name)[zone, first + period] = getattr(again, name)[zone, period]
        prices.marginal_unit[zone][first + period] = again.marginal_unit[zone][period]
