"""Good outage plans by population annealing: many plans cool together, and the poor ones are dropped."""

import numpy as np

from meritbook.problems.maintain.case import Case, Firsts, Unit
from meritbook.problems.maintain.search.lagrangian import TOLERANCE, PeriodCosts
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices, Mask

PLANS = 48
MAX_LINES = 12
SWEEPS_PER_RESAMPLING = 4


def anneal(case: Case, priced: PeriodCosts, sweeps: int, control: Control) -> Firsts | None:
    """The cheapest plan met that keeps the rules on outages. Seeded, so a run can be repeated."""
    plans = _Population(case, priced, np.random.default_rng(sweeps))
    spread, overlap = _typical_costs(priced)
    temperatures = np.geomspace(0.3 * spread + overlap, 0.03 * overlap + 1e-3 * spread, sweeps)
    plans.weight = spread + 3 * overlap
    best, best_cost = None, np.inf
    for sweep, temperature in enumerate(temperatures.tolist()):
        if control.stopped:
            break
        plans.sweep(temperature)
        costs, feasible = plans.costs(), plans.feasible()
        if feasible.any() and costs[feasible].min() < best_cost:
            at = int(np.where(feasible, costs, np.inf).argmin())
            best, best_cost = plans.firsts(at), costs[at]
        if sweep > sweeps / 5 and feasible.mean() < 0.1:
            plans.weight *= 1 + min(0.3, 12 / sweeps)
        if sweep and sweep % SWEEPS_PER_RESAMPLING == 0:
            cooling = 1 / temperature - 1 / temperatures[sweep - SWEEPS_PER_RESAMPLING]
            plans.resample(np.exp((costs.min() - costs) * cooling))
    return best


def _typical_costs(priced: PeriodCosts) -> tuple[float, float]:
    """How much an average outage's cost differs between periods, and what meeting another adds."""
    none, one, two = (priced.cost(priced.base + count * priced.rise.mean(axis=0)) for count in range(3))
    overlap = float((two - 2 * one + none).mean())
    return float(np.ptp(one - none)), overlap if overlap > 1e-9 else 1e-3


class _Population:
    """Arrays run over lines or knapsacks, then periods, then plans. A hard rule may be broken at a cost."""

    def __init__(self, case: Case, priced: PeriodCosts, random: np.random.Generator) -> None:
        self.weight = 0.0  # the penalty for going over by an average unit's size
        self._priced, self._random, self._maintained = priced, random, case.maintained
        self._units = units = [case.units[index] for index in case.maintained]
        periods, knapsacks = len(case.periods), priced.knapsacks
        lines = np.unique(np.linspace(0, len(priced.base) - 1, MAX_LINES).round().astype(int))
        self._rise = priced.rise[:, lines, :, None]
        sizes = np.array([knapsack.sizes for knapsack in knapsacks]).reshape(-1, len(units))
        self._sizes = sizes.T[:, :, None, None]
        self._typical = np.maximum(np.abs(sizes).sum(axis=1), TOLERANCE) / (sizes != 0).sum(axis=1).clip(1)
        self._hard = np.array([knapsack.penalty is None for knapsack in knapsacks], bool)
        self._penalty = np.array([knapsack.penalty or 0.0 for knapsack in knapsacks])
        self._covers = [_footprints(unit, (1.0,) * unit.length, periods) for unit in units]
        self._crews = [_footprints(unit, unit.crew, periods) for unit in units]
        limited = np.isfinite(case.periods.crew_limit).any()
        self._typical_crew = float(np.mean([max(unit.crew) for unit in units])) if limited else 0.0
        self._choice: Indices = np.array([random.integers(len(unit.firsts), size=PLANS) for unit in units])
        self._lines = np.repeat(priced.base[lines, :, None], PLANS, axis=2)
        self._over = -np.repeat(
            np.reshape([knapsack.limit for knapsack in knapsacks], (-1, periods, 1)), PLANS, axis=2
        )
        self._crew_over = -np.repeat(case.periods.crew_limit[:, None], PLANS, axis=1)
        for unit in range(len(units)):
            self._place(unit, 1.0)

    def sweep(self, temperature: float) -> None:
        """Draw each unit's first period afresh, in every plan, with cheap ones the more likely."""
        for unit in self._random.permutation(len(self._units)).tolist():
            self._place(unit, -1.0)
            dearer = self._by_period(self._lines + self._rise[unit], self._over + self._sizes[unit])
            cost = self._covers[unit] @ (dearer - self._by_period(self._lines, self._over))
            if self._typical_crew:
                cost += self._crew_penalties(self._units[unit])
            noise = np.log(self._random.standard_exponential(cost.shape))
            self._choice[unit] = (cost + temperature * noise).argmin(axis=0)
            self._place(unit, 1.0)

    def resample(self, weights: Floats) -> None:
        kept = np.searchsorted(np.cumsum(weights / weights.sum()), (np.arange(PLANS) + 0.5) / PLANS)
        self._choice = self._choice.take(kept, axis=-1)
        self._lines, self._over, self._crew_over = (
            array.take(kept, axis=-1) for array in (self._lines, self._over, self._crew_over)
        )

    def costs(self) -> Floats:
        crew_penalties = np.maximum(self._crew_over, 0) * self.weight / (self._typical_crew or 1)
        costs: Floats = (self._by_period(self._lines, self._over) + crew_penalties).sum(axis=0)
        return costs

    def feasible(self) -> Mask:
        fits = (self._over[self._hard] <= TOLERANCE).all(axis=(0, 1))
        return np.asarray(fits & (self._crew_over <= TOLERANCE).all(axis=0))

    def firsts(self, plan: int) -> Firsts:
        choices = zip(self._maintained, self._units, self._choice[:, plan].tolist(), strict=True)
        return {index: unit.firsts[at] for index, unit, at in choices}

    def _place(self, unit: int, sign: float) -> None:
        out = sign * self._covers[unit].T.take(self._choice[unit], axis=1)
        self._lines += self._rise[unit] * out
        self._over += self._sizes[unit] * out
        if self._typical_crew:
            self._crew_over += sign * self._crews[unit].T.take(self._choice[unit], axis=1)

    def _by_period(self, lines: Floats, over: Floats) -> Floats:
        rates = np.where(self._hard, self.weight / self._typical, self._penalty)
        cost: Floats = self._priced.cost(lines) + np.einsum("r,rtp->tp", rates, np.maximum(over, 0))
        return cost

    def _crew_penalties(self, unit: Unit) -> Floats:
        over = np.zeros((len(unit.firsts), PLANS))
        for step, crew in enumerate(unit.crew):
            over += np.clip(
                self._crew_over[unit.firsts.start + step : unit.firsts.stop + step] + crew, 0, crew
            )
        return over * self.weight / self._typical_crew


def _footprints(unit: Unit, amounts: tuple[float, ...], periods: int) -> Floats:
    """By first period and period, the amount that the unit's outage takes."""
    footprints = np.zeros((len(unit.firsts), periods))
    for at, first in enumerate(unit.firsts):
        footprints[at, first : first + len(amounts)] = amounts
    return footprints
