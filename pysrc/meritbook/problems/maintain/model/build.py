"""All the rules in one model, and the way from its solution back to a plan."""

from dataclasses import replace

import numpy as np

from meritbook.problems.common.per_unit import base
from meritbook.problems.maintain.case import Case, Firsts, Plan
from meritbook.problems.maintain.model.generation import (
    Outputs,
    bonuses,
    energy_balance,
    generation,
    market_revenue,
    max_output_mw,
    variable_cost,
)
from meritbook.problems.maintain.model.limits import limit_rows
from meritbook.problems.maintain.model.outages import crews, level_reserve, outage, reserve_margin
from meritbook.problems.maintain.model.squares import Squares
from meritbook.problems.maintain.model.tangents import Tangents
from meritbook.solver.matrix import Floats, Indices, Matrix
from meritbook.solver.model import Model, Variable


class Rules:
    """Adds every rule to a model, and keeps its variables and rows. The objective is divided by `scale`."""

    def __init__(
        self, model: Model, case: Case, squares: Squares, scale: float = 1.0, reserve_mw: float = 1.0
    ) -> None:
        self.model, self.case, self.scale = model, case, scale
        self.outages = {
            index: outage(model, case.units[index], len(case.periods)) for index in case.maintained
        }
        self.begins = {index: each.begins for index, each in self.outages.items()}
        self.margin_rows = reserve_margin(model, case, self.outages)
        self.crew_rows = crews(model, case, self.begins)
        self.outputs: Outputs = []
        self.balance_rows: list[int] = []
        self.bonus_rows: list[int] = []
        if case.generates:
            for index, high_mw in enumerate(max_output_mw(case).tolist()):
                own_outage = self.outages.get(index)
                output = generation(model, case, index, own_outage, high_mw)
                variable_cost(model, case, index, output, scale)
                market_revenue(model, case, index, output, own_outage, squares, scale)
                self.outputs.append(output)
            self.balance_rows = energy_balance(model, case, self.outputs)
            self.bonus_rows = bonuses(model, case, self.outputs, scale)
        else:
            level_reserve(model, case, self.outages, squares, reserve_mw, scale)
        self.limit_rows = [
            limit_rows(model, case, limit, self.outages, self.outputs, scale) for limit in case.limits
        ]


class Formulation(Rules):
    """The model that the search works on: squares by tangents, and coefficients of moderate size."""

    def __init__(self, case: Case) -> None:
        model, reserve_mw = Model(), max(1.0, base(case.fleet_mw, 300))
        scale = (
            float(case.periods.duration_h.mean()) if case.generates else max(case.fleet_mw, 1.0) * reserve_mw
        )
        self.squares = Tangents(model)
        super().__init__(model, case, self.squares, scale, reserve_mw)
        self.matrix: Matrix = model.compile()
        self.output_columns = self._grid(self.outputs)
        self.out_columns = self._grid([each.out for each in self.outages.values()])

    def _grid(self, variables: list[list[Variable]]) -> Indices:
        return self.model.columns(v for row in variables for v in row).reshape(-1, len(self.case.periods))

    def with_outages(self, firsts: Firsts) -> Matrix:
        """The linear programme that is left once these outages are chosen."""
        lower = self.matrix.lower.copy()
        lower[self.model.columns(self.begins[index][first] for index, first in firsts.items())] = 1
        return replace(self.matrix.relaxed(), lower=lower)

    def firsts(self, values: Floats) -> Firsts:
        """Where a solution begins each outage."""
        return {
            index: list(begins)[int(values[self.model.columns(begins.values())].argmax())]
            for index, begins in self.begins.items()
        }

    def plan(self, values: Floats) -> Plan:
        """A solution with whole outages as a plan."""
        case = self.case
        energy_mwh = np.zeros((len(case.units), len(self.case.periods)))
        if case.generates:
            high_mw = self.matrix.upper[self.output_columns]
            high_mw[case.maintained] *= values[self.out_columns] < 0.5
            energy_mwh = np.clip(values[self.output_columns], 0, high_mw) * case.periods.duration_h
        return Plan(self.firsts(values), energy_mwh)
