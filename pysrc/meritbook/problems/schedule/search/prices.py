"""The cost of one more MWh with the commitment kept, the range in which it holds, and who sets it."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.case.constraints import COUNTS
from meritbook.problems.schedule.case.per_unit import PowerSeries, PriceSeries
from meritbook.problems.schedule.model.groups import Group
from meritbook.problems.schedule.search.optimise import Schedule
from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine, Solution
from meritbook.solver.marginal import ZERO_DUAL, Probe
from meritbook.solver.matrix import Floats, Indices, Matrix
from meritbook.solver.model import Variable, weighted
from meritbook.solver.restrict import Restriction, restrict

UNSERVED = "Unserved load"
MIN_ZONES_TO_SPLIT = 8  # with fewer, probing the whole dispatch is as fast
MAX_CONTINGENCIES, MIN_CONTINGENCIES_PER_PERIOD = 2_400, 30  # the nearest, which may end a price's range


@dataclass(frozen=True, eq=False)
class Prices:
    """By zone and period. NaN where there is no such figure."""

    price: PriceSeries
    from_mw: PowerSeries
    to_mw: PowerSeries
    marginal_unit: list[list[str | None]]
    stored_value: PriceSeries  # by store and period: what one more MWh in it would save
    reserve_price: PriceSeries  # by product and period: the cost of one more MW for an hour
    shadow_price: PriceSeries  # by constraint and period: what one more unit of room in its block would save

    @classmethod
    def blank(cls, case: Case) -> "Prices":
        price, from_mw, to_mw = (np.full(case.load_mw.shape, np.nan) for _ in range(3))
        names: list[list[str | None]] = [[None] * case.periods for _ in case.zones]
        stored, reserve = (
            np.full((len(each), case.periods), np.nan) for each in (case.stores, case.reserves)
        )
        shadow_price = np.full((len(case.constraints), case.periods), np.nan)
        return cls(price, from_mw, to_mw, names, stored, reserve, shadow_price)


def find_prices(schedule: Schedule, control: Control, periods: range | None = None) -> Prices:
    """Prices of these `periods` (all by default). Those that time does not allow stay blank."""
    base = schedule.case.base
    case, plan = schedule.case.per_unit(), base.divide(schedule.plan)
    pricer = _Pricer(replace(schedule, case=case, plan=plan, cap_mw=schedule.cap_mw / base.mw), control)
    wanted = [(zone, at) for at in periods or range(case.periods) for zone in range(len(case.zones))]
    if not pricer.solved:
        return pricer.prices
    for zone, period in wanted:
        pricer.find_price(zone, period)
    pricer.find_reserve_prices(periods or range(case.periods))
    pricer.find_shadow_prices(periods or range(case.periods))
    if not case.pro_rata:  # a pro rata share is a cap on each unit's output, so it shapes the ranges
        pricer.leave_reserve_aside()
    pricer.hold_squares()
    pricer.split()
    for zone, period in wanted:
        pricer.find_range(zone, period)
    return base.multiply(pricer.prices)


def dispatch_problem(schedule: Schedule, control: Control) -> Restriction:
    """The per-unit linear programme whose duals are the prices. It keeps the formulation's `priced_rows`."""
    formulation, matrix = schedule.formulation, schedule.matrix
    keep = np.array(formulation.priced_rows, int)
    matrix = matrix.without_limits_on(np.array(formulation.implied_rows, int))
    if formulation.security:
        count = max(MIN_CONTINGENCIES_PER_PERIOD, MAX_CONTINGENCIES // schedule.case.periods)
        matrix = matrix.with_rows(formulation.security.nearest(schedule.values, count))
    matrix, values = _with_true_slopes(schedule, matrix), _past_reached_corners(schedule)
    modes = formulation.model.columns(formulation.directions)
    if len(modes):
        # An idle store may go either way for the next MWh, unless that freedom lets it cheat.
        fix = matrix.integer.copy()
        fix[modes] = False
        loose = restrict(matrix.relaxed(), fix, values, keep)
        cost = matrix.objective(values)
        if (
            loose
            and Engine(loose.matrix, relaxed=True).solve(control).objective >= cost - 1e-8 * abs(cost) - 1e-6
        ):
            return loose
    if dispatch := restrict(matrix, matrix.integer, values, keep):
        return dispatch
    # Only rounding can make a verified plan look impossible, so HiGHS is left to judge.
    lower, upper = (np.where(matrix.integer, values, bound) for bound in (matrix.lower, matrix.upper))
    whole = replace(matrix.relaxed(), lower=lower, upper=upper)
    return Restriction(whole, np.arange(len(values)), np.arange(len(matrix.rows)), np.zeros(len(values)))


def _with_true_slopes(schedule: Schedule, matrix: Matrix) -> Matrix:
    """A negative quadratic's chords give way to its slope where the unit runs."""
    cost, integer = matrix.cost.copy(), matrix.integer.copy()
    columns = schedule.formulation.model.columns
    for group in schedule.formulation.groups:
        quadratic = schedule.case.units[group.unit_indices[0]].quadratic_cost
        if quadratic >= 0:
            continue
        integer[columns(past for past, _ in group.corners)] = False
        middles_mw = np.array([(left[0] + right[0]) / 2 for left, right in pairwise(group.unit.curve)])
        outputs_mw = schedule.plan.output_mw[group.machines[0]]
        for segments, hours, mw in zip(group.above_min, group.clock.durations, outputs_mw, strict=True):
            cost[columns(segments)] += hours * 2 * quadratic * (mw - middles_mw[: len(segments)])
    return replace(matrix, cost=cost, integer=integer)


def _past_reached_corners(schedule: Schedule) -> Floats:
    """The solution, with a unit that sits on a concave corner counted as past it, where its next MWh is."""
    values, columns = schedule.values.copy(), schedule.formulation.model.columns
    for group in schedule.formulation.groups:
        for past, below in group.corners:
            segments = columns(below)
            if (values[segments] >= schedule.matrix.upper[segments] - 1e-7).all():
                values[columns([past])] = 1
    return values


class _Pricer:
    """Works in per-unit."""

    def __init__(self, schedule: Schedule, control: Control) -> None:
        self._schedule, self._case = schedule, schedule.case
        formulation = schedule.formulation
        self.prices = Prices.blank(self._case)
        self._movers: dict[int, tuple[list[tuple[Group, Variable]], Indices]] = {}  # by period
        self._dispatch = dispatch = dispatch_problem(schedule, control)
        self._balance_rows = dispatch.place_of_rows(formulation.balance_rows)
        self._reserve_rows = {
            period: dispatch.place_of_rows(np.array([row]))
            for period, row in formulation.reserve_rows.items()
        }
        self._product_rows = dispatch.place_of_rows(formulation.products.rows)
        for period, rows in enumerate(self._product_rows.T) if len(self._product_rows) else ():
            self._reserve_rows[period] = np.append(self._reserve_rows.get(period, rows[:0]), rows)
        self._control = control
        limits = np.array([row for sums in formulation.sums for row, _, _ in sums.rows], int)
        probed = np.append(self._balance_rows.ravel(), dispatch.place_of_rows(limits))
        self._probe = Probe(dispatch.matrix, probed, control)
        self._base = self._probe.solve()
        self.solved = self._base.duals is not None
        self.split(self._base)
        if self._base.duals is not None:
            for index, store in enumerate(formulation.stores):
                self.prices.stored_value[index] = -self._base.duals[
                    dispatch.place_of_rows(np.array(store.level_rows))
                ]

    def split(self, optimum: Solution | None = None) -> None:
        """In a network, probe the small parts of the dispatch as it now stands, not all of it."""
        if len(self._case.zones) >= MIN_ZONES_TO_SPLIT:
            self._probe.split_at(optimum or self._probe.solve())

    def find_price(self, zone: int, period: int) -> None:
        row, shed_cost = int(self._balance_rows[zone, period]), self._case.unserved_cost
        if self._case.load_mw[zone, period] < 0:  # a surplus has no load to shed
            shed_cost = None
        direction, found = 1, self._probe.nudged(row, 1, self._base)
        if found.ending is Ending.INFEASIBLE and shed_cost is None:
            if period in self._reserve_rows and not self._case.pro_rata:
                self._hold_reserve(self._reserve_rows[period], False)
                found = self._probe.nudged(row, 1)
                self._hold_reserve(self._reserve_rows[period], True)
            if found.ending is Ending.INFEASIBLE:  # nothing running has more to give: price the last MWh
                direction, found = -1, self._probe.nudged(row, -1, self._base)
        price = np.inf if found.duals is None else found.duals[row] / self._case.horizon.duration_h[period]
        if shed_cost is not None and found.ending is not Ending.STOPPED and price >= shed_cost - 1e-6:
            self.prices.price[zone, period], self.prices.marginal_unit[zone][period] = shed_cost, UNSERVED
        elif found.values is not None and found.duals is not None and self._base.values is not None:
            moved = self._dispatch.whole(found.values) - self._dispatch.whole(self._base.values)
            self.prices.price[zone, period] = price
            self.prices.marginal_unit[zone][period] = self._who_moved_most(direction * moved, period)

    def find_reserve_prices(self, periods: range) -> None:
        """The next MW of each product, or the last where no more can be had."""
        if not len(self._product_rows):
            return
        probe = Probe(self._dispatch.matrix, self._product_rows.ravel(), self._control)
        optimum = probe.solve()
        for period in periods:
            for index, row in enumerate(self._product_rows[:, period].tolist()):
                found = probe.nudged(row, 1, optimum)
                if found.ending is Ending.INFEASIBLE:
                    found = probe.nudged(row, -1, optimum)
                if found.duals is not None:
                    hours = self._case.horizon.duration_h[period]
                    self.prices.reserve_price[index, period] = found.duals[row] / hours

    def find_shadow_prices(self, wanted: range) -> None:
        """At a corner a dual may be the worth of the last unit of room, so each that is not 0 is probed."""
        assert self._base.duals is not None
        for constraint, sums, saving in zip(
            self._case.constraints, self._schedule.formulation.sums, self.prices.shadow_price, strict=True
        ):
            saving[:] = 0.0
            for whole_row, side, periods in () if constraint.measure in COUNTS else sums.rows:
                row = int(self._dispatch.place_of_rows(np.array([whole_row]))[0])
                if abs(self._base.duals[row]) > ZERO_DUAL and periods[0] in wanted:
                    duals = self._probe.nudged(row, side).duals
                    saving[periods] += np.nan if duals is None else max(0.0, -side * duals[row])

    def _who_moved_most(self, moved: Floats, period: int) -> str | None:
        formulation, plan = self._schedule.formulation, self._schedule.plan
        if period not in self._movers:
            pairs = [(group, segment) for group in formulation.groups for segment in group.above_min[period]]
            self._movers[period] = pairs, formulation.model.columns(segment for _, segment in pairs)
        movers, columns = self._movers[period]
        amounts = moved[columns].tolist()
        others = formulation.suppliers
        amounts += [formulation.model.value(weighted(terms[period]), moved) for terms in others.values()]
        if not amounts or max(amounts) <= 1e-9:
            return None
        most = int(np.argmax(amounts))
        if most >= len(movers):
            return list(others)[most - len(movers)]
        group = movers[most][0]
        return self._case.units[group.unit_indices[int(plan.output_mw[group.machines, period].argmax())]].name

    def _hold_reserve(self, rows: Indices, hold: bool) -> None:
        self._probe.set_row_bounds(rows, self._dispatch.matrix.rows.lower[rows] if hold else -np.inf, np.inf)

    def leave_reserve_aside(self) -> None:
        """But keep it in periods where it shapes the dispatch, or the range would be another price's."""
        if not self._reserve_rows or self._base.duals is None:
            return
        rows = np.concatenate(list(self._reserve_rows.values()))
        self._hold_reserve(rows, False)
        if self._probe.solve().objective < self._base.objective - 1e-9 * abs(self._base.objective) - 1e-6:
            self._hold_reserve(rows[self._base.duals[rows] > 1e-9], True)

    def hold_squares(self) -> None:
        """A quadratic unit cannot move while a price holds, though it could slide along a tangent."""
        formulation, units = self._schedule.formulation, self._case.units
        curved = [group for group in formulation.groups if units[group.unit_indices[0]].quadratic_cost]
        segments = formulation.model.columns(
            b for group in curved for segments in group.above_min for b in segments
        )
        held = np.flatnonzero(np.isin(self._dispatch.columns, segments))
        planned_mw = self._schedule.values[self._dispatch.columns[held]]
        self._probe.set_bounds(held, planned_mw, planned_mw)

    def find_range(self, zone: int, period: int) -> None:
        price = self.prices.price[zone, period] * self._case.horizon.duration_h[period]
        if np.isnan(price):
            return
        sheds = self.prices.marginal_unit[zone][period] == UNSERVED
        for ends, direction in ((self.prices.from_mw, -1), (self.prices.to_mw, 1))[: 1 if sheds else 2]:
            reach = self._probe.reach(int(self._balance_rows[zone, period]), price, direction)
            load_mw = self._case.load_mw[zone, period]
            if (
                reach is None
                and direction < 0 <= load_mw
                and self._case.markets
                and not self._control.stopped
            ):
                reach = -load_mw  # a market takes any amount
            if reach is None or reach > self._schedule.cap_mw / 2:  # only a cap ends that range
                continue
            ends[zone, period] = load_mw + reach if load_mw < 0 else max(0.0, load_mw + reach)
