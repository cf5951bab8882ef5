"""The whole model: each group's own rules, then the rules that tie them together."""

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.model.commitment import add_commitment, add_fixed_commitment
from meritbook.problems.schedule.model.grid import add_lines, add_store
from meritbook.problems.schedule.model.groups import Term, form_groups, groups_by_unit
from meritbook.problems.schedule.model.output import add_output
from meritbook.problems.schedule.model.reserve import (
    add_reserve_by_line_up,
    add_reserve_need,
    has_few_line_ups,
)
from meritbook.problems.schedule.model.squares import Squares
from meritbook.solver.control import Control
from meritbook.solver.model import Model, Variable, weighted


class OutOfTime(Exception):
    """The time limit or a cancel came while the model was being built."""


class Formulation:
    """With `elastic`, balance and reserve may be missed, to measure an impossible case."""

    def __init__(self, case: Case, control: Control, elastic: bool = False, merge_units: bool = True) -> None:
        self.case = case
        self.model = model = Model()
        self.groups = form_groups(case, merge_units)
        self.squares = Squares(model, control.gap)
        self._elastic = elastic
        with_reserve = case.reserve_largest_unit or bool(case.reserve_mw.any())
        for group in self.groups:
            if control.stopped:
                raise OutOfTime
            first = len(model.variables)
            add_commitment(model, group)
            add_output(model, case, group, with_reserve)
            self.squares.add(group)
            group.columns = range(first, len(model.variables))
        for siblings in groups_by_unit(self.groups).values():
            add_fixed_commitment(model, siblings)
        self.stores = [add_store(model, case, store) for store in case.stores]
        self.flows = add_lines(model, case)
        self.unserved = self._add_unserved()
        self.misses: list[tuple[str, int, int, Variable]] = []  # what, zone, period, MW
        self.balance_rows = np.array([self._add_balance(zone) for zone in range(len(case.zones))])
        self.reserve_rows: dict[int, int] = {}  # by period
        self.capacity_rows: list[int] = []
        for period in range(case.periods):
            self._add_reserve(period)
        self.emission_rows = self._add_emission_limit()

    def _add_unserved(self) -> list[list[Variable]]:
        case = self.case
        if case.unserved_cost is None:
            return []
        unserved = [[self.model.variable(0, mw) for mw in zone] for zone in case.load_mw.tolist()]
        for zone in unserved:
            self.model.add_cost(
                weighted(zip(zone, (case.unserved_cost * case.horizon.duration_h).tolist(), strict=True))
            )
        return unserved

    def _miss(self, what: str, zone: int, period: int, sign: float) -> list[Term]:
        if not self._elastic:
            return []
        self.misses.append((what, zone, period, self.model.variable()))
        return [(self.misses[-1][3], sign)]

    def _other_supply(self, zone: int, period: int) -> list[Term]:
        terms = [(self.unserved[zone][period], 1.0)] if self.unserved else []
        for store, made in zip(self.case.stores, self.stores, strict=True):
            if store.zone == zone:
                terms += [(made.discharge[period], 1), (made.charge[period], -1)]
        return terms

    def _add_balance(self, zone: int) -> list[int]:
        """output + discharge - charge + imports + unserved = load"""
        case, rows = self.case, []
        local = [group for group in self.groups if group.unit.zone == zone]
        for period, load_mw in enumerate(case.load_mw[zone].tolist()):
            terms = [term for group in local for term in group.output(period)] + self._other_supply(
                zone, period
            )
            for line, flow in zip(case.lines, self.flows, strict=True):
                terms.append((flow[period], (line.target == zone) - (line.source == zone)))
            terms += self._miss("short", zone, period, 1) + self._miss("surplus", zone, period, -1)
            rows.append(self.model.equal(terms, load_mw))
        return rows

    def _add_reserve(self, period: int) -> None:
        """reserve held >= reserve needed"""
        case, owed, need_mw = self.case, [], 0.0
        if case.reserve_largest_unit or case.reserve_mw[period] > 0:
            listed = not self._elastic and has_few_line_ups(case, self.groups)
            need, need_mw = (add_reserve_by_line_up if listed else add_reserve_need)(
                self.model, case, self.groups, period
            )
            owed = [(variable, -factor) for variable, factor in need]
            held = [term for group in self.groups for term in group.reserve[period]]
            missed = self._miss("reserve", 0, period, 1)
            self.reserve_rows[period] = self.model.at_least(held + owed + missed, need_mw)
        if not self._elastic:
            # Running capacity covers load and reserve: implied, but HiGHS finds strong cuts on it.
            capacity = [(group.on[period], float(group.unit.available_mw[period])) for group in self.groups]
            others = [term for zone in range(len(case.zones)) for term in self._other_supply(zone, period)]
            total_mw = need_mw + float(case.load_mw[:, period].sum())
            self.capacity_rows.append(self.model.at_least(capacity + others + owed, total_mw))

    def _add_emission_limit(self) -> list[int]:
        if self.case.emission_limit_t is None:
            return []
        tonnes = [
            term
            for group in self.groups
            for period, hours in enumerate(group.clock.durations)
            for term in group.output(period, hours * group.unit.emissions)
        ]
        return [self.model.at_most(tonnes, self.case.emission_limit_t)]
