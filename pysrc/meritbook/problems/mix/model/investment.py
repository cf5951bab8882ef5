"""What is built and closed in each year, what that costs, and the firm capacity that it gives."""

from collections.abc import Sequence

import numpy as np

from meritbook.problems.mix.case import FIRM_STORAGE_H, Case
from meritbook.problems.mix.model.capacities import NO_LIMIT, Capacities, FirmFloor, present_value
from meritbook.problems.mix.model.program import Program
from meritbook.solver.matrix import Floats, Indices

MAX_STORAGE_H = 10_000.0
# Of the usual price: paid for building or closing what is free, so that no more is done than is of use.
TIE_BREAK = 2e-7


class Investment:
    """Adds its variables and rules to a programme. Its arrays of columns have a row for each year."""

    def __init__(self, program: Program, case: Case, floors: Sequence[FirmFloor] = ()) -> None:
        self._program, self._case, self.capacities = program, case, Capacities(case)
        self._present = present_value(case)
        self._tie_break = TIE_BREAK * case.usual_price * float(case.hours.sum())
        shape = len(case.years), len(case.candidates)
        self.capacity: Indices = np.zeros((len(case.years), len(self.capacities)), np.intp)
        self.build: Indices = np.zeros(shape, np.intp)  # in MW, or in whole units of `step_mw`
        self.build_mwh: Indices = np.full(shape, -1, np.intp)
        self.step_mw: Floats = np.array([each.size_mw or 1.0 for each in case.candidates])
        self.most_capacity: Floats = np.zeros(len(self.capacities))
        self.annuities: dict[int, float] = {}  # by column: the present value of its build cost's annuities
        for at in range(len(case.candidates)):
            self._build(at)
        for at in range(len(case.generators)):
            self._keep_or_close(at)
        for year in range(len(case.years)):
            self._reserve_margin(year)
        for floor in floors:
            terms = list(zip(self.capacity[floor.year].tolist(), floor.weights.tolist(), strict=True))
            program.constraint(("lole_limit", case.years[floor.year].year), terms, lower=floor.mw)

    def decisions(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """A solution's built MW, built MWh and closed MW, as `Plan` holds them."""
        case = self._case
        built_mw = np.maximum(values[self.build], 0) * self.step_mw
        built_mwh = np.where(self.build_mwh >= 0, np.maximum(values[self.build_mwh], 0), 0.0)
        closed_mw = np.zeros((len(case.years), len(case.generators)))
        for at, unit in enumerate(case.generators):
            if unit.may_close:
                open_mw = values[self.capacity[:, self.capacities.mw_of[at]]]
                closed = np.where(unit.in_service, np.clip(unit.mw - open_mw, 0, unit.mw), 0.0)
                closed_mw[:, at] = np.maximum.accumulate(closed)
        return built_mw, built_mwh, closed_mw

    def _build(self, at: int) -> None:
        """capacity[y] = sum of build[v] over v <= y < v + Lifetime; each such year pays its annuity."""
        case, program, candidate = self._case, self._program, self._case.candidates[at]
        rate, life, step_mw = case.discount_rate, candidate.lifetime, float(self.step_mw[at])
        annuity = rate / -np.expm1(-life * np.log1p(rate)) if rate else 1 / life
        years = np.array([each.year for each in case.years])
        serves = (years[:, None] <= years) & (years < years[:, None] + life)  # built in, by serving in
        paid = annuity * (serves @ self._present)
        most_mw = min(candidate.max_new_mw, NO_LIMIT * max(case.size_mw, candidate.size_mw or 0.0))
        for built, year in enumerate(case.years):
            key, whole = (candidate.name, year.year), candidate.size_mw is not None
            upper = min(most_mw, candidate.max_a_year_mw * year.span) * (year.year >= candidate.earliest)
            upper = np.floor(upper / step_mw + 1e-9) if whole else upper
            cost = paid[built] * candidate.build_cost[built] * step_mw
            is_free = not (
                cost or candidate.fixed_cost or (candidate.storage_h and candidate.energy_cost[built])
            )
            charged = self._tie_break * step_mw if is_free else cost
            mw = self.build[built, at] = program.variable(("build", *key), 0, upper, charged, whole)
            self.annuities[mw] = cost
            if candidate.is_store:
                cost = paid[built] * candidate.energy_cost[built]
                most_mwh = upper * step_mw * (candidate.storage_h or MAX_STORAGE_H)
                charged = cost if cost or candidate.storage_h else self._tie_break / FIRM_STORAGE_H
                mwh = self.build_mwh[built, at] = program.variable(
                    ("build_energy", *key), 0, most_mwh, charged
                )
                self.annuities[mwh] = cost
                if candidate.storage_h:
                    program.constraint(
                        ("storage_h", *key), [(mwh, 1), (mw, -candidate.storage_h * step_mw)], 0, 0
                    )
        if np.isfinite(candidate.max_new_mw):
            terms = [(column, step_mw) for column in self.build[:, at].tolist()]
            program.constraint(("max_new", candidate.name), terms, upper=candidate.max_new_mw)
        self.most_capacity[at] = most_mw * len(years)
        self._total(at, self.build[:, at], serves * step_mw, candidate.fixed_cost)
        if candidate.is_store:
            self._total(self.capacities.mwh_of[at], self.build_mwh[:, at], serves * 1.0, 0.0)

    def _total(self, capacity: int, builds: Indices, serves: Floats, fixed_cost: float) -> None:
        kind, name = self.capacities.names[capacity]
        for at, year in enumerate(self._case.years):
            total = self._program.variable((kind, name, year.year), cost=fixed_cost * self._present[at])
            self.capacity[at, capacity] = total
            terms = [(total, -1.0), *zip(builds.tolist(), serves[:, at].tolist(), strict=True)]
            self._program.constraint((f"{kind}_in_service", name, year.year), terms, 0, 0)

    def _keep_or_close(self, at: int) -> None:
        """open[y] <= open[y - 1], and what is open pays its fixed cost."""
        program, unit = self._program, self._case.generators[at]
        if unit.candidate is not None:
            return
        if not unit.may_close:
            program.offset += unit.fixed_cost * unit.mw * float(self._present @ unit.in_service)
            return
        columns = self.capacity[:, self.capacities.mw_of[at]]
        self.most_capacity[self.capacities.mw_of[at]] = unit.mw
        for place, year in enumerate(self._case.years):
            key, cost = (unit.name, year.year), unit.fixed_cost * self._present[place]
            if not cost:
                cost = -self._tie_break
                program.offset -= cost * unit.mw * unit.in_service[place]
            columns[place] = program.variable(("open", *key), 0, unit.mw * unit.in_service[place], cost)
            if place and unit.in_service[place - 1]:
                terms = [(int(columns[place]), 1.0), (int(columns[place - 1]), -1.0)]
                program.constraint(("stays_closed", *key), terms, upper=0)

    def _reserve_margin(self, at: int) -> None:
        """Firm MW >= (1 + margin) x peak, where a store's are at most its MW and a quarter of its MWh."""
        case, program, year = self._case, self._program, self._case.years[at]
        if year.reserve_margin is None:
            return
        need_mw, terms = (1 + year.reserve_margin) * case.peak_mw(at), []
        capacity = self.capacity[at].tolist()
        for place, unit in enumerate(case.generators):
            share = unit.firm_share
            if share is None:
                share = unit.available[case.peak_period] * (1 - unit.outage_rate)
            if place in self.capacities.mw_of:
                terms.append((capacity[self.capacities.mw_of[place]], share))
            elif unit.in_service[at]:
                need_mw -= share * unit.mw
        for store in case.stores:
            if store.candidate is None:
                need_mw -= store.firm_share * min(store.mw, store.energy_mwh / FIRM_STORAGE_H)
                continue
            key = store.name, year.year
            firm = program.variable(("firm", *key))
            mw, mwh = capacity[store.candidate], capacity[self.capacities.mwh_of[store.candidate]]
            program.constraint(("firm_power", *key), [(firm, 1), (mw, -1)], upper=0)
            program.constraint(("firm_energy", *key), [(firm, FIRM_STORAGE_H), (mwh, -1)], upper=0)
            terms.append((firm, store.firm_share))
        program.constraint(("reserve_margin", year.year), terms, lower=need_mw)
