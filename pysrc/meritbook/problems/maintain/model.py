"""The rules as a PuLP model, one method per family, named as in the manual.

For the solver's sake output is in average MW, and the objective is divided by `scale`.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from meritbook.problems.maintain.case import Case, Firsts, Limit, Measure, Objective, Plan
from meritbook.problems.maintain.squares import Squares
from meritbook.solver.matrix import Floats, Indices, Matrix
from meritbook.solver.model import Model, Variable

Terms = list[tuple[Variable, float]]


@dataclass(frozen=True)
class LimitRow:
    """The Min or the Max of a limit over one span."""

    span: int  # its place in the limit's spans
    row: int
    side: int  # 1 for a Max, -1 for a Min
    measure: float  # how much of the limit's measure is 1 in the row


def crew_terms(case: Case, begins: dict[int, dict[int, Variable]], period: int) -> Terms:
    return [
        (firsts[period - step], crew)
        for index, firsts in begins.items()
        for step, crew in enumerate(case.units[index].crew)
        if period - step in firsts
    ]


class Formulation:
    def __init__(self, case: Case) -> None:
        self.case, self.model = case, Model()
        self.periods = range(len(case.periods))
        self.scale = float(case.periods.duration_h.mean()) if case.generates else max(case.fleet_mw, 1.0)
        self.squares = Squares(self.model)
        self.begins: dict[int, dict[int, Variable]] = {}  # by unit, then first period
        self.out: dict[int, list[Variable]] = {}  # by unit, then period
        self.output: list[list[Variable]] = []
        self.bonus_rows: list[int] = []
        self.balance_rows: list[int] = []
        self.outage_rows = {index: self._outage(index) for index in case.maintained}
        self.margin_rows = [self._reserve_margin(period) for period in self.periods]
        limited = np.flatnonzero(np.isfinite(case.periods.crew_limit)).tolist()
        self.crew_rows = {period: self._crews(period) for period in limited}
        if case.generates:
            self.output = [self._generation(index) for index in range(len(case.units))]
            self.balance_rows = [self._energy_balance(period) for period in self.periods]
            self._bonuses()
        else:
            self._level_reserve()
        self.limit_rows = [self._limit(limit) for limit in case.limits]
        self.matrix: Matrix = self.model.compile()
        self.output_columns = self._grid(self.output)
        self.out_columns = self._grid(list(self.out.values()))

    def _outage(self, index: int) -> int:
        """One first period is chosen, and the unit is out for its length from there."""
        unit, model = self.case.units[index], self.model
        begins = self.begins[index] = {first: model.binary() for first in unit.firsts}
        self.out[index] = [model.binary() for _ in self.periods]
        for period, out in enumerate(self.out[index]):
            covering = range(period - unit.length + 1, period + 1)
            model.equal([(out, -1), *((begins[first], 1) for first in covering if first in begins)])
        return model.equal([(begin, 1) for begin in begins.values()], 1)

    def _lost_mw(self, period: int) -> Terms:
        return [(out[period], self.case.units[index].max_mw) for index, out in self.out.items()]

    def _reserve_margin(self, period: int) -> int:
        return self.model.at_most(self._lost_mw(period), self.case.fleet_mw - self.case.required_mw[period])

    def _crews(self, period: int) -> int:
        return self.model.at_most(
            crew_terms(self.case, self.begins, period), self.case.periods.crew_limit[period]
        )

    def _generation(self, index: int) -> list[Variable]:
        """A unit's output within what is available, with its cost and its market surplus."""
        unit, periods, model = self.case.units[index], self.case.periods, self.model
        sells = self.case.objective is Objective.PROFIT
        output = [model.variable(0, unit.available_mw) for _ in self.periods]
        for period, (mw, hours) in enumerate(zip(output, periods.duration_h.tolist(), strict=True)):
            out = self.out[index][period] if unit.length else None
            if out is not None:
                model.at_most([(mw, 1), (out, unit.available_mw)], unit.available_mw)
            price = periods.price_at_peak[period] if sells else 0.0
            model.objective.addterm(mw, (unit.variable_cost - price) * hours / self.scale)
            if sells and unit.max_mw:
                weight = -periods.price_slope[period] * hours**2 / (2 * unit.max_mw)
                self.squares.add_cost(weight / self.scale, mw, unit.available_mw, out)
        return output

    def _energy_balance(self, period: int) -> int:
        mean_mw = self.case.periods.energy_mwh[period] / self.case.periods.duration_h[period]
        return self.model.equal([(output[period], 1) for output in self.output], mean_mw)

    def _bonuses(self) -> None:
        """The energy that earns a bonus is at most the year's output, and at most the Bonus limit."""
        weights = self.case.periods.duration_h / self.scale
        for unit, output in zip(self.case.units, self.output, strict=True):
            if unit.bonus:
                most = min(unit.bonus_limit_mwh / self.scale, unit.available_mw * weights.sum())
                paid = self.model.variable(0, most)
                self.model.objective.addterm(paid, -unit.bonus)
                self.bonus_rows.append(self.model.at_least([(paid, -1), *zip(output, weights, strict=True)]))

    def _level_reserve(self) -> None:
        for period, peak_mw in enumerate(self.case.periods.peak_mw.tolist()):
            reserve = self.model.variable(None)
            self.model.equal([(reserve, 1), *self._lost_mw(period)], self.case.fleet_mw - peak_mw)
            self.squares.add_cost(1 / self.scale, reserve, self.case.fleet_mw - peak_mw)

    def _limit(self, limit: Limit) -> list[LimitRow]:
        rows = []
        for at, span in enumerate(limit.spans):
            terms, constant, measure = self._measured(limit, span)
            for side, bound in ((-1, limit.low), (1, limit.high)):
                if not math.isfinite(bound) or not measure:
                    continue
                missed: Terms = []
                if limit.penalty is not None:
                    missed = [(self.model.variable(), -side)]
                    self.model.objective.addterm(missed[0][0], limit.penalty * measure / self.scale)
                require = self.model.at_most if side > 0 else self.model.at_least
                rows.append(LimitRow(at, require(terms + missed, bound / measure - constant), side, measure))
        return rows

    def _measured(self, limit: Limit, span: range) -> tuple[Terms, float, float]:
        """The limit's measure is (terms + constant) x the third figure, which is 0 if it has none."""
        units, periods = self.case.units, self.case.periods
        total_mw = sum(units[index].max_mw for index in limit.units)
        if not limit.measure.on_energy:
            outs = [(self.out[index][span.start], units[index]) for index in limit.units if index in self.out]
            if limit.measure is Measure.CAPACITY:
                return [(out, -unit.max_mw) for out, unit in outs], total_mw, 1.0
            return [(out, 1.0) for out, _ in outs], 0.0, 1.0
        weights = (periods.duration_h / self.scale).tolist()
        tonnes = limit.measure is Measure.EMISSIONS
        terms = [
            (self.output[index][period], weights[period] * (units[index].emissions if tonnes else 1))
            for index in limit.units
            for period in span
        ]
        over = {Measure.HOURS: total_mw, Measure.SHARE: periods.energy_mwh[span].sum()}.get(limit.measure, 1)
        return terms, 0.0, float(self.scale / over) if over else 0.0

    def _grid(self, variables: list[list[Variable]]) -> Indices:
        return self.model.columns(v for row in variables for v in row).reshape(-1, len(self.periods))

    def with_outages(self, firsts: Firsts) -> Matrix:
        """The linear programme that is left once these outages are chosen."""
        lower = self.matrix.lower.copy()
        lower[self.model.columns(self.begins[index][first] for index, first in firsts.items())] = 1
        return replace(self.matrix.relaxed(), lower=lower)

    def firsts(self, values: Floats) -> Firsts:
        return {
            index: list(begins)[int(values[self.model.columns(begins.values())].argmax())]
            for index, begins in self.begins.items()
        }

    def plan(self, values: Floats) -> Plan:
        case = self.case
        energy_mwh = np.zeros((len(case.units), len(self.periods)))
        if case.generates:
            most_mw = self.matrix.upper[self.output_columns]
            most_mw[case.maintained] *= values[self.out_columns] < 0.5
            energy_mwh = np.clip(values[self.output_columns], 0, most_mw) * case.periods.duration_h
        return Plan(self.firsts(values), energy_mwh)
