"""The master problem of Benders: investment, with cuts standing in for operation. Its optimum is a bound."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meritbook.problems.mix.case import Case
from meritbook.problems.mix.model.capacities import FirmFloor, present_value
from meritbook.problems.mix.model.investment import Investment
from meritbook.problems.mix.model.operation import budgets
from meritbook.problems.mix.model.program import Program
from meritbook.problems.mix.search.blocks import Block, Cut
from meritbook.problems.mix.search.scaling import Base, ScaledEngine
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats, Indices, Rows

ROUNDING = 1e-9  # a slope this small, against the usual price, is noise


@dataclass(frozen=True, eq=False)
class Point:
    """All that a year's blocks must be given."""

    capacity: Floats
    levels: Floats  # blocks by stores: the level before each block

    def toward(self, other: "Point", step: float) -> "Point":
        capacity = self.capacity + step * (other.capacity - self.capacity)
        return Point(capacity, self.levels + step * (other.levels - self.levels))

    def ends(self, block: int) -> tuple[Floats, Floats]:
        """The levels before and after a block. The year ends where it began."""
        return self.levels[block], self.levels[(block + 1) % len(self.levels)]


@dataclass(frozen=True, eq=False)
class Trial:
    """One year run through every block, at one point and with one price on each budget."""

    year: int
    point: Point
    prices: Floats
    cuts: list[Cut]

    @property
    def cost(self) -> float:
        return sum(cut.cost for cut in self.cuts)

    @property
    def usage(self) -> Floats:
        """Blocks by budgets."""
        return np.array([cut.usage for cut in self.cuts])


class Master:
    """Costs and usage stand in it as averages over the year's hours, which keeps them near the MW in size."""

    def __init__(
        self,
        case: Case,
        floors: Sequence[FirmFloor],
        spans: Sequence[Indices],
        blocks: Sequence[Sequence[Block]],
        base: Base,
    ) -> None:
        self._case, self._base, self._hours = case, base, float(case.hours.sum())
        program = self.program = Program()
        self.investment = Investment(program, case, floors)
        self._cost: list[Indices] = []
        self._usage: list[Indices] = []  # blocks by budgets
        self._levels: list[Indices] = []  # blocks by stores
        self._budget_rows: list[Indices] = []
        self.amounts = [
            np.array([each.amount for each in budgets(case, at)]) for at in range(len(case.years))
        ]
        each = np.arange(len(spans))
        money = base.price * self._hours
        for at, (year, weight) in enumerate(zip(case.years, present_value(case), strict=True)):
            least = [block.least_cost(self.investment.most_capacity) / money for block in blocks[at]]
            self._cost.append(
                program.variables(("running_cost", year.year), each, least, cost=weight * money)
            )
            usage, rows = [], []
            for budget in budgets(case, at):
                usage.append(program.variables(("used", *budget.name), each))
                terms = [(column, 1.0) for column in usage[-1].tolist()]
                rows.append(program.constraint(budget.name, terms, upper=budget.amount / self._hours))
            levels = [self._store(at, store, spans) for store in range(len(case.stores))]
            self._usage.append(np.array(usage, np.intp).reshape(-1, len(spans)).T)
            self._levels.append(np.array(levels, np.intp).reshape(-1, len(spans)).T)
            self._budget_rows.append(np.array(rows, np.intp))

    def engine(self, relaxed: bool, trials: Sequence[Trial]) -> ScaledEngine:
        """A new engine that holds the cuts of these trials."""
        engine = ScaledEngine(self.program.compile(), self._base, self._hours, relaxed)
        for trial in trials:
            engine.add_rows(self.cuts(trial))
        return engine

    def points(self, values: Floats) -> list[Point]:
        """A solution's point for each year."""
        years = zip(self.investment.capacity, self._levels, strict=True)
        return [Point(np.maximum(values[mw], 0), np.maximum(values[levels], 0)) for mw, levels in years]

    def prices(self, duals: Floats) -> list[Floats]:
        """What one more unit of each budget would save in its year."""
        years = zip(self._budget_rows, present_value(self._case), strict=True)
        return [-duals[rows] / (weight * self._hours) for rows, weight in years]

    def with_margins(self, engine: ScaledEngine, margins: list[Floats], control: Control) -> Floats | None:
        """The optimum if these shares of the budgets are held back."""
        rows, amounts = np.concatenate(self._budget_rows), np.concatenate(self.amounts) / self._hours
        engine.set_row_bounds(rows, -np.inf, amounts * (1 - np.concatenate(margins)))
        found = engine.solve(control)
        engine.set_row_bounds(rows, -np.inf, amounts)
        return found.values

    def cuts(self, trial: Trial) -> Rows:
        """cost + prices x usage >= the same at the trial's point + slopes x (point - the trial's point)"""
        year, money = trial.year, self._base.price * self._hours
        levels, count = self._levels[year], len(trial.cuts)
        capacity = np.tile(self.investment.capacity[year], (count, 1))
        columns = np.hstack(
            (capacity, levels, np.roll(levels, -1, 0), self._usage[year], self._cost[year][:, None])
        )
        slopes = (
            np.array([np.concatenate((cut.by_capacity, cut.by_start, cut.by_end)) for cut in trial.cuts])
            / money
        )
        slopes[np.abs(slopes) < ROUNDING] = 0.0
        at = np.array(
            [np.concatenate((trial.point.capacity, *trial.point.ends(block))) for block in range(count)]
        )
        value = np.array([cut.cost + trial.prices @ cut.usage for cut in trial.cuts]) / money
        prices = np.tile(trial.prices / self._base.price, (count, 1))
        values = np.hstack((-slopes, prices, np.ones((count, 1))))
        kept = values != 0
        start = np.concatenate(([0], np.cumsum(kept.sum(axis=1))))
        return Rows(
            value - (slopes * at).sum(axis=1), np.full(count, np.inf), start, columns[kept], values[kept]
        )

    def _store(self, year: int, at: int, spans: Sequence[Indices]) -> Indices:
        """A store's level before each block: within its MWh, and within reach of the level before."""
        case, program, store = self._case, self.program, self._case.stores[at]
        key, each, built = (store.name, case.years[year].year), np.arange(len(spans)), store.candidate
        full = store.energy_mwh if built is None else np.inf
        levels = program.variables(("level", *key), each, store.min_level_mwh, full)
        kept, sums = np.zeros(len(spans)), np.zeros((3, len(spans)))
        drawn_mw = np.minimum(store.min_discharge_mw, store.discharge_mw) / store.discharge_efficiency
        flows = np.array(
            [
                store.inflow_mw - drawn_mw,
                store.efficiency * store.charge_mw,
                store.discharge_mw / store.discharge_efficiency,
            ]
        )
        for block, periods in enumerate(spans):
            duration_h = case.horizon.duration_h[periods]
            kept[block] = (1 - store.loss_per_h) ** duration_h.sum()
            sums[:, block] = flows[:, periods] @ (
                duration_h * (1 - store.loss_per_h) ** (duration_h.sum() - duration_h.cumsum())
            )
        inflow, rise, fall = sums
        is_fed = any(other.flows_into == at for other in case.stores)
        for name, sign, most, free in (("rise", 1, rise, is_fed), ("fall", -1, fall, store.spills)):
            if not free:
                upper = np.zeros(len(spans)) if built is not None else most + inflow * (sign > 0)
                rows = program.constraints((name, *key), each, -np.inf, upper)
                program.add(rows, np.roll(levels, -1), sign)
                program.add(rows, levels, -sign * kept)
                if built is not None:
                    program.add(rows, self.investment.capacity[year, built], -most)
        if built is not None:
            rows = program.constraints(("max_level", *key), each, -np.inf, 0)
            program.add(rows, levels, 1.0)
            program.add(rows, self.investment.capacity[year, self.investment.capacities.mwh_of[built]], -1.0)
        return levels
