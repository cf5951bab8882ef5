"""How the system runs over some periods of one year, for capacities that are chosen elsewhere."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from meritbook.problems.mix.case import Case, Dispatch, Generator, Line, Store
from meritbook.problems.mix.model.capacities import NO_LIMIT, Capacities
from meritbook.problems.mix.model.program import Program
from meritbook.solver.matrix import Floats, Indices
from meritbook.solver.model import Name


@dataclass(eq=False)
class Amount:
    """A quantity by period that is linear in the capacities: base + sum of share x capacity."""

    base: Floats
    shares: dict[int, Floats] = field(default_factory=dict)

    def at(self, capacity: Floats) -> Floats:
        return sum((share * capacity[at] for at, share in self.shares.items()), self.base)

    def __add__(self, other: "Amount") -> "Amount":
        return Amount(self.base + other.base, self.shares | other.shares)

    def __neg__(self) -> "Amount":
        return Amount(-self.base, {at: -share for at, share in self.shares.items()})


@dataclass(frozen=True, eq=False)
class Range:
    """Variables, one for each period, whose limits depend on the capacities."""

    name: Name
    columns: Indices
    lower: Amount
    upper: Amount


@dataclass(frozen=True, eq=False)
class Budget:
    """A limit on a year's total of tonnes or MWh."""

    name: Name
    amount: float
    by_generator: Floats  # what one MWh uses of it
    by_purchase: float = 0.0


def budgets(case: Case, at: int) -> list[Budget]:
    """A year's emission limit, which comes first, its renewable share and its units' Energy limits."""
    year, units, found = case.years[at], case.generators, []
    if year.emission_limit_t is not None:
        rates = np.array([unit.emissions for unit in units], float)
        found.append(Budget(("emission_limit", year.year), year.emission_limit_t, rates))
    if year.renewable_share is not None:
        most_mwh = (1 - year.renewable_share) * case.energy_mwh(at)
        others = np.array([not unit.renewable for unit in units], float)
        found.append(Budget(("renewable_share", year.year), most_mwh, others, 1.0))
    for place, unit in enumerate(units):
        if unit.in_service[at] and np.isfinite(unit.energy_limit_mwh):
            alone = (np.arange(len(units)) == place) * 1.0
            name = "energy_limit", unit.name, year.year
            found.append(Budget(name, unit.energy_limit_mwh * case.year_scale, alone))
    return found


class Operation:
    """Adds its variables and rules to a programme. Whoever makes it must still tie up three ends.

    These are the `ranges`, the stores' levels before the first period, and the `usage` of each budget.
    """

    def __init__(
        self, program: Program, case: Case, year: int, periods: Indices, hours: Floats, weight: float = 1.0
    ) -> None:
        self._program, self._case, self._at, self._year = program, case, year, case.years[year]
        self._capacities, self.periods, self._hours = Capacities(case), periods, hours
        self._weight = weight * hours  # of a cost per MWh, in the objective
        self._zero = Amount(np.zeros(len(periods)))
        self.ranges: list[Range] = []
        self.budgets = budgets(case, year)
        self.usage = np.array(
            [program.variable(("used", *each.name), -np.inf) for each in self.budgets], np.intp
        )
        self.usage_rows = np.array(
            [
                program.constraint(each.name, [(used, -1.0)], 0, 0)
                for each, used in zip(self.budgets, self.usage.tolist(), strict=True)
            ],
            np.intp,
        )
        self.balance: list[Indices] = []
        self._unserved = [self._zone(at) for at in range(len(case.zones))]
        self._offers = [(self._offer(members), members) for members in self._alike_generators()]
        self.storage_rows = [self._storage_rows(store) for store in case.stores]
        self._stores = [self._store(*each) for each in zip(case.stores, self.storage_rows, strict=True)]
        self.level = [columns[3] for columns in self._stores]
        self._lines = [self._line(line) for line in case.lines]
        self._trades = [self._market(at) for at in range(len(case.markets))]

    def begin_at(self, store: int, column: int) -> None:
        """Take this variable for a store's level before the first period."""
        kept = (1 - self._case.stores[store].loss_per_h) ** self._case.horizon.duration_h[self.periods[0]]
        self._program.add(self.storage_rows[store][0], column, -kept)

    def dispatch(self, values: Floats, capacity: Floats) -> Dispatch:
        """A solution's operation. Alike generators share what they give above their floors pro rata."""
        size = len(self.periods)

        def table(columns: list[Indices | None]) -> Floats:
            found = [np.zeros(size) if each is None else values[each] for each in columns]
            return np.array(found, float).reshape(-1, size)

        output_mw = np.zeros((len(self._case.generators), size))
        for columns, members in self._offers:
            limits = np.array([[each.at(capacity) for each in self._limits(at)] for at in members])
            least, room = limits[:, 0], np.maximum(limits[:, 1] - limits[:, 0], 0)
            above, total = values[columns] - least.sum(axis=0), room.sum(axis=0)
            output_mw[members] = least + room * np.divide(above, total, np.zeros(size), where=total > 0)
        charge, discharge, spill, level = (table([each[at] for each in self._stores]) for at in range(4))
        sent, back = (table([each[at] for each in self._lines]) for at in range(2))
        bought, sold = (table([each[at] for each in self._trades]) for at in range(2))
        sent, back = np.maximum(sent, 0), back + np.maximum(-sent, 0)
        unserved = table(list(self._unserved))
        return Dispatch(output_mw, charge, discharge, spill, level, sent, back, bought, sold, unserved)

    def _variables(self, name: Name, lower: Amount, upper: Amount, cost: ArrayLike = 0.0) -> Indices:
        name = (*name, self._year.year)
        low, high = lower.base, np.inf if upper.shares else upper.base
        if any((share < 0).any() for share in lower.shares.values()):
            low = np.full(len(low), -np.inf)
        columns = self._program.variables(name, self.periods, low, high, self._weight * np.asarray(cost))
        if lower.shares or upper.shares:
            self.ranges.append(Range(name, columns, lower, upper))
        return columns

    def _amount(self, by_period: ArrayLike, capacity: int | None = None) -> Amount:
        values = np.broadcast_to(np.asarray(by_period, float), len(self._case.horizon))[self.periods]
        if capacity is None:
            return Amount(values)
        return Amount(self._zero.base, {capacity: values} if values.any() else {})

    def _zone(self, at: int) -> Indices:
        """output + discharge - charge + imports - exports + purchases - sales + unserved = load"""
        case, zone = self._case, self._case.zones[at]
        load_mw = case.load_mw[at, self.periods] * self._year.load_scale
        rows = self._program.constraints(("balance", zone, self._year.year), self.periods, load_mw, load_mw)
        self.balance.append(rows)
        unserved = self._variables(
            ("unserved", zone), self._zero, Amount(np.maximum(load_mw, 0)), case.unserved_cost
        )
        self._program.add(rows, unserved, 1.0)
        return unserved

    def _cost(self, unit: Generator) -> Floats:
        fuel = unit.fuel_cost[self.periods] * unit.fuel_trend[self._at]
        cost: Floats = unit.variable_cost[self.periods] + fuel + unit.emissions * self._year.carbon_price
        return cost

    def _alike_generators(self) -> list[list[int]]:
        """Those of one zone with the same cost and the same use of every budget need only one variable."""
        groups = defaultdict(list)
        for at, unit in enumerate(self._case.generators):
            if unit.in_service[self._at]:
                uses = tuple(budget.by_generator[at] for budget in self.budgets)
                groups[unit.zone, self._cost(unit).tobytes(), unit.emissions, unit.renewable, uses].append(at)
        return list(groups.values())

    def _limits(self, at: int) -> tuple[Amount, Amount]:
        unit, capacity = self._case.generators[at], self._capacities.mw_of.get(at)
        working = (1 - unit.outage_rate) * (unit.mw if capacity is None else 1.0)
        return self._amount(unit.floor * working, capacity), self._amount(unit.available * working, capacity)

    def _offer(self, members: list[int]) -> Indices:
        """floor x (1 - Outage rate) x MW <= output <= available x (1 - Outage rate) x MW"""
        unit, limits = self._case.generators[members[0]], [self._limits(at) for at in members]
        lower, upper = (sum((each[side] for each in limits), self._zero) for side in range(2))
        name = ("output", unit.name, *[f"and {len(members) - 1} alike"] * (len(members) > 1))
        output = self._variables(name, lower, upper, self._cost(unit))
        self._program.add(self.balance[unit.zone], output, 1.0)
        for budget, row in zip(self.budgets, self.usage_rows, strict=True):
            self._program.add(row, output, budget.by_generator[members[0]] * self._hours)
        return output

    def _storage_rows(self, store: Store) -> Indices:
        inflow_mwh = (store.inflow_mw * self._case.horizon.duration_h)[self.periods]
        name = "storage", store.name, self._year.year
        return self._program.constraints(name, self.periods, inflow_mwh, inflow_mwh)

    def _store(self, store: Store, rows: Indices) -> tuple[Indices, Indices, Indices | None, Indices]:
        """level[t] = kept x level[t - 1] + (inflow + Efficiency x charge - drawn - spill) x duration

        What is drawn is discharge / Discharge efficiency.
        """
        add, zero, built = self._program.add, self._zero, store.candidate
        duration_h = self._case.horizon.duration_h[self.periods]
        charge = self._variables(("charge", store.name), zero, self._amount(store.charge_mw, built))
        least, most = np.minimum(store.min_discharge_mw, store.discharge_mw), store.discharge_mw
        discharge = self._variables(
            ("discharge", store.name), self._amount(least), self._amount(most, built), store.cycle_cost
        )
        full = (
            self._amount(store.energy_mwh)
            if built is None
            else self._amount(1, self._capacities.mwh_of[built])
        )
        level = self._variables(("level", store.name), self._amount(store.min_level_mwh), full)
        spill = self._variables(("spill", store.name), zero, self._amount(np.inf)) if store.spills else None
        add(self.balance[store.zone], charge, -1.0)
        add(self.balance[store.zone], discharge, 1.0)
        add(rows, level, 1.0)
        add(rows[1:], level[:-1], -((1 - store.loss_per_h) ** duration_h[1:]))
        add(rows, charge, -store.efficiency * duration_h)
        for columns, drawn_h in ((discharge, duration_h / store.discharge_efficiency), (spill, duration_h)):
            if columns is not None:
                add(rows, columns, drawn_h)
                if store.flows_into is not None:
                    add(self.storage_rows[store.flows_into], columns, -store.water_yield * drawn_h)
        return charge, discharge, spill, level

    def _line(self, line: Line) -> tuple[Indices, Indices | None]:
        """What arrives is (1 - Loss) x what is sent. With no Loss, one variable serves both ways."""
        limit, limit_back = (self._amount(mw, line.candidate) for mw in (line.limit_mw, line.limit_back_mw))
        sent = self._variables(("flow", line.name), self._zero if line.loss else -limit_back, limit)
        back = self._variables(("flow_back", line.name), self._zero, limit_back) if line.loss else None
        for columns, start, end in ((sent, line.start, line.end), (back, line.end, line.start)):
            if columns is not None:
                self._program.add(self.balance[start], columns, -1.0)
                self._program.add(self.balance[end], columns, 1 - line.loss)
        return sent, back

    def _market(self, at: int) -> tuple[Indices, Indices]:
        """Buying costs price + fee, and selling earns price - fee."""
        market, no_limit_mw = self._case.markets[at], NO_LIMIT * self._case.size_mw
        price = market.price[self.periods]
        buy_mw, sell_mw = (self._amount(min(mw, no_limit_mw)) for mw in (market.buy_mw, market.sell_mw))
        bought = self._variables(("bought", market.name), self._zero, buy_mw, price + market.fee)
        sold = self._variables(("sold", market.name), self._zero, sell_mw, market.fee - price)
        self._program.add(self.balance[market.zone], bought, 1.0)
        self._program.add(self.balance[market.zone], sold, -1.0)
        for budget, row in zip(self.budgets, self.usage_rows, strict=True):
            self._program.add(row, bought, budget.by_purchase * self._hours)
        return bought, sold
