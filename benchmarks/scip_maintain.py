"""`maintain`'s profit model as a plain mixed-integer quadratic programme, on SCIP.

python -m benchmarks.scip_maintain FOLDER GAP SECONDS
"""

import json
import math
import sys
from pathlib import Path

from pyscipopt import Model, quicksum

from meritbook.problems.maintain.case import Measure
from meritbook.problems.maintain.case.prepare import prepare
from meritbook.problems.maintain.tables import SCHEMA
from meritbook.tables.reader import read_inputs
from meritbook.tables.sources import open_book

GWH = 1000.0  # energy is in GWh and money in thousands, to be kind to the solver's tolerances


def add_outages(model, case):
    """1 where a unit is in service, by unit and period."""
    periods = range(len(case.periods))
    serving = [[1] * len(periods) for _ in case.units]
    for index in case.maintained:
        unit = case.units[index]
        begins = {first: model.addVar(vtype="B") for first in unit.firsts}
        model.addCons(quicksum(begins.values()) == 1)
        serving[index] = [
            1 - quicksum(v for f, v in begins.items() if f <= t < f + unit.length) for t in periods
        ]
    for t in periods:
        model.addCons(
            quicksum(u.max_mw * serving[j][t] for j, u in enumerate(case.units)) >= case.required_mw[t]
        )
    return serving


def add_generation(model, case, serving):
    periods, energy, profit = case.periods, [], []
    for unit, in_service in zip(case.units, serving, strict=True):
        most = unit.available_mw * periods.duration_h / GWH
        energy.append([model.addVar(ub=gwh) for gwh in most])
        for t, x in enumerate(energy[-1]):
            if unit.length:
                model.addCons(x <= most[t] * in_service[t])
            square = model.addVar()  # SCIP takes only a linear objective
            model.addCons(square >= x * x)
            slope = periods.price_slope[t] * GWH / (2 * unit.max_mw)
            profit.append((periods.price_at_peak[t] - unit.variable_cost) * x + slope * square)
        if unit.bonus:
            paid = model.addVar(ub=min(unit.bonus_limit_mwh / GWH, most.sum()))
            model.addCons(paid <= quicksum(energy[-1]))
            profit.append(unit.bonus * paid)
    for t, energy_mwh in enumerate(periods.energy_mwh):
        model.addCons(quicksum(x[t] for x in energy) == energy_mwh / GWH)
    return energy, quicksum(profit)


def measured(case, limit, span, serving, energy):
    """An expression, and how much of the limit's measure 1 of it is."""
    units = [(j, case.units[j]) for j in limit.units]
    if limit.measure is Measure.CAPACITY:
        return quicksum(unit.max_mw * serving[j][span.start] for j, unit in units), 1
    if limit.measure is Measure.OUTAGES:
        return quicksum(1 - serving[j][span.start] for j, _ in units), 1
    tonnes = limit.measure is Measure.EMISSIONS
    total = quicksum(energy[j][t] * (unit.emissions if tonnes else 1) for j, unit in units for t in span)
    over = {
        Measure.HOURS: sum(u.max_mw for _, u in units),
        Measure.SHARE: case.periods.energy_mwh[span].sum(),
    }
    return total, GWH / over.get(limit.measure, 1)


def main(folder, gap, seconds):
    case = prepare(read_inputs(open_book([Path(folder)]), SCHEMA))
    model = Model()
    model.hideOutput()
    serving = add_outages(model, case)
    energy, profit = add_generation(model, case, serving)
    for limit in case.limits:
        for span in limit.spans:
            total, measure = measured(case, limit, span, serving, energy)
            missed = model.addVar(ub=0 if limit.penalty is None else None)
            profit -= (limit.penalty or 0) * measure / GWH * missed
            if math.isfinite(limit.low):
                model.addCons(total + missed >= limit.low / measure)
            if math.isfinite(limit.high):
                model.addCons(total - missed <= limit.high / measure)
    model.setObjective(profit, "maximize")
    model.setParams({"limits/gap": float(gap), "limits/time": float(seconds)})
    model.optimize()
    objective = GWH * model.getObjVal() if model.getNSols() else None
    bound = GWH * model.getDualbound()
    print(json.dumps({"objective": objective, "gap": objective and abs(bound / objective - 1)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
