"""What is built, kept and closed. Every mode adds its running costs to this."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from meritbook.problems.common.reliability.outages import common_step_mw
from meritbook.problems.expand.case import Case, Existing, Plan, Unit
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Name, Variable, weighted

Terms = list[tuple[Variable, float]]

# Allowed many units that cost nothing, the solver would build them all: too many to cost.
_MANY_UNITS, _TOKEN_COST = 10, 1e-6


class UnitClass(NamedTuple):
    """A station's new units of one size, or some existing ones."""

    station: int
    size: int
    existing: tuple[int, ...] = ()

    def name(self, case: Case) -> Name:
        """The parts that stand for it in the name of a row."""
        station = case.stations[self.station]
        age = ("existing", self.existing[0] + 1) if self.existing else ("new",)
        return station.name, station.sizes[self.size].label, *age


@dataclass
class Slot:
    """Room at a station for one existing unit, or for up to `max_units` new ones."""

    station: int
    name: Name
    # By year and size: the variables whose sum is how many serve.
    serving: list[dict[int, list[Variable]]]
    existing: int | None = None
    builds: dict[tuple[int, int], Variable] | None = None  # by year and size
    max_units: int = 1


class Investment:
    """A model with the investment rules in it. A station's new units share a slot, unless `unit_slots`."""

    def __init__(self, case: Case, unit_slots: bool = False) -> None:
        self.case, self.model = case, Model()
        self.slots = [self._add_existing_unit(at, unit) for at, unit in enumerate(case.existing)]
        for k, station in enumerate(case.stations):
            if unit_slots:
                names = [(station.name, "new", at + 1) for at in range(station.max_new_units)]
                slots = [self._add_new_units(k, 1, name) for name in names]
                self._break_symmetry(slots)
                self.slots += slots
            elif station.max_new_units:
                self.slots.append(self._add_new_units(k, station.max_new_units, (station.name,)))
        self.own_columns = len(self.model.variables)
        # Rows that could leave no plan, each with its year and the setting behind it.
        self.requirements: list[tuple[int, str, int]] = []
        if case.reserve_margin is not None:
            self._add_reserve_margin(case.reserve_margin)

    def serving(self, k: int, size: int, y: int, factor: float = 1.0) -> Terms:
        """`factor` x the station's serving units of that size."""
        slots = (slot for slot in self.slots if slot.station == k)
        return [(variable, factor) for slot in slots for variable in slot.serving[y].get(size, ())]

    def serving_of(self, units: UnitClass, y: int, factor: float) -> Terms:
        """`factor` x the serving units of that class."""
        members = units.existing or [None]
        slots = (slot for slot in self.slots if slot.station == units.station and slot.existing in members)
        return [(variable, factor) for slot in slots for variable in slot.serving[y][units.size]]

    def plan(self, values: Floats) -> Plan:
        """The plan that a solution stands for."""
        units = []
        for slot in self.slots:
            if slot.builds is None:
                ((size, _),) = slot.serving[0].items()
                years = values[self.model.columns(year[size][0] for year in slot.serving)].round().sum()
                units.append(Unit(slot.station, size, 0, int(years), slot.existing))
                continue
            counts = values[self.model.columns(slot.builds.values())].round().astype(int)
            for (y, size), count in zip(slot.builds, counts.tolist(), strict=True):
                units += [self.case.new_unit(slot.station, size, y)] * count
        return tuple(units)

    def values(self, plan: Plan) -> Floats:
        """The investment variables at this plan. They are the model's first."""
        values = np.zeros(self.own_columns)
        waiting = sorted((u for u in plan if u.existing is None), key=lambda u: (u.first_year, u.size))
        kept = {unit.existing: unit for unit in plan}
        for slot in self.slots:
            if slot.builds is None:
                unit = kept[slot.existing]
                values[self.model.columns(y[unit.size][0] for y in slot.serving[: unit.end_year])] = 1
                continue
            built = Counter([unit for unit in waiting if unit.station == slot.station][: slot.max_units])
            for unit, count in built.items():
                values[self.model.columns([slot.builds[unit.first_year, unit.size]])] = count
            waiting = list((Counter(waiting) - built).elements())
        return values

    def fix(self, plan: Plan) -> None:
        """Leave the model no plan but this one."""
        for variable, value in zip(self.model.variables, self.values(plan).tolist(), strict=False):
            variable.bounds(value, value)

    def _add_existing_unit(self, at: int, unit: Existing) -> Slot:
        """e_1 = 1, and e_y <= e_y-1 up to the year after its last, T. Later, e_y = e_T+1. The paper's 3 to 5.

        It pays decommission cost x (e_y-1 - e_y) up to T, extension cost x e_T+1, and fixed cost x e_y.
        """
        model, size, years = self.model, self.case.size_of(unit), self.case.years
        name = (self.case.stations[unit.station].name, size.label, "existing", at + 1)
        serves = [model.variable(1, 1, integer=True, name=("serves", *name, years[0].label))]
        for y, year in enumerate(years[1 : unit.last_year + 2], start=1):
            before, extended = serves[-1], y > unit.last_year
            serves.append(now := model.binary(name=("extend" if extended else "serves", *name, year.label)))
            model.at_most([(now, 1), (before, -1)], name=("stays_closed", *name, year.label))
            if extended:
                model.add_cost(weighted([(now, year.weight * size.extension_cost)]))
            else:
                closing = year.weight * size.decommission_cost
                model.add_cost(weighted([(before, closing), (now, -closing)]))
        serves += serves[-1:] * (len(years) - len(serves))
        model.add_cost(weighted((e, y.weight * size.fixed_cost) for e, y in zip(serves, years, strict=True)))
        return Slot(unit.station, name, [{unit.size: [serving]} for serving in serves], existing=at)

    def _add_new_units(self, k: int, max_units: int, name: Name) -> Slot:
        """Sum over s and y of b_sy <= Max new units. The paper's 1 and 2.

        Each of the b_sy units serves from y for its lifetime, and pays its install and fixed costs.
        """
        model, station, years = self.model, self.case.stations[k], self.case.years
        builds = {}
        serving: list[dict[int, list[Variable]]] = [{s: [] for s in range(len(station.sizes))} for _ in years]
        for y, year in enumerate(years):
            life = range(y, min(len(years), y + station.lifetime))
            for s, size in enumerate(station.sizes):
                built = builds[y, s] = model.variable(
                    0, max_units, integer=True, name=("install", *name, size.label, year.label)
                )
                fixed = size.fixed_cost * sum(years[later].weight for later in life)
                cost = year.weight * size.install_cost + fixed
                model.add_cost(weighted([(built, cost or _TOKEN_COST * (max_units > _MANY_UNITS))]))
                for later in life:
                    serving[later][s].append(built)
        model.at_most(((built, 1) for built in builds.values()), max_units, name=("max_new_units", *name))
        return Slot(k, name, serving, builds=builds, max_units=max_units)

    def _break_symmetry(self, slots: list[Slot]) -> None:
        """Sum up to each (y, s) of b in a slot >= the same in the next, so no plan can be written twice."""
        for earlier, later in pairwise(slots):
            so_far: Terms = []
            assert earlier.builds and later.builds
            sizes = self.case.stations[later.station].sizes
            for (y, s), built in earlier.builds.items():
                so_far += [(built, 1.0), (later.builds[y, s], -1.0)]
                name = ("build_order", *later.name, sizes[s].label, self.case.years[y].label)
                self.model.at_least(so_far, name=name)

    def _add_reserve_margin(self, margin: float) -> None:
        """Serving MW >= (1 + margin) x the year's highest load.

        The need is rounded up to what whole units can add up to, and no unit counts for more than the need.
        Otherwise a fraction of a unit within the solver's tolerance could meet it.
        """
        stations = self.case.stations
        sizes = [(k, s, size.size_mw) for k, each in enumerate(stations) for s, size in enumerate(each.sizes)]
        step_mw = common_step_mw([mw for _, _, mw in sizes])
        for y, year in enumerate(self.case.years):
            needed_mw = (1 + margin) * year.peak_mw
            if step_mw and step_mw < needed_mw:
                needed_mw = step_mw * math.ceil(needed_mw * (1 - 1e-9) / step_mw)
            capacity = [term for k, s, mw in sizes for term in self.serving(k, s, y, min(mw, needed_mw))]
            row = self.model.at_least(capacity, needed_mw, name=("reserve_margin", year.label))
            self.requirements.append((y, "reserve margin", row))
