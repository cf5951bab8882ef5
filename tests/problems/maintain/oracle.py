"""The best objective by trying every outage plan, each with its generation as a true quadratic programme.

Written from the manual's equations, on plain dictionaries. It shares no code with Meritbook.
"""

from itertools import product

import highspy
import numpy as np
from hypothesis import assume


def best_objective(units, periods, limits, objective, margin):
    """None if there is no plan."""
    found = []
    for firsts in product(*(_firsts(unit, len(periods)) for unit in units)):
        out = [
            [first <= t < first + unit["length"] for t in range(len(periods))]
            for unit, first in zip(units, firsts, strict=True)
        ]
        out = np.array(out)
        capacity = np.array([unit["max"] for unit in units]) @ ~out
        peak = np.array([period["peak"] for period in periods])
        if (capacity < (1 + margin) * peak - 1e-9).any() or not _crews_fit(units, periods, firsts):
            continue
        penalties = _outage_penalties(units, limits, out)
        if penalties is None:
            continue
        if objective == "level reserve":
            found.append(((capacity - peak) ** 2).sum() + penalties)
        elif (cost := _least_cost(units, periods, limits, out, objective == "profit")) is not None:
            found.append(cost + penalties)
    return (-min(found) if objective == "profit" else min(found)) if found else None


def _firsts(unit, periods):
    if not unit["length"]:
        return [0]
    return [t for t in range(periods - unit["length"] + 1) if unit["earliest"] <= t + 1 <= unit["latest"]]


def _crews_fit(units, periods, firsts):
    at_work = np.zeros(len(periods))
    for unit, first in zip(units, firsts, strict=True):
        at_work[first : first + unit["length"]] += unit["crew"]
    return all(crew <= period["crew"] for crew, period in zip(at_work, periods, strict=True))


def _outage_penalties(units, limits, out):
    total = 0.0
    for limit in limits:
        for t in range(limit["from"] - 1, limit["to"]) if limit["measure"] in ("capacity", "outages") else ():
            if limit["measure"] == "capacity":
                value = sum(units[j]["max"] for j in limit["units"] if not out[j, t])
            else:
                value = sum(out[j, t] for j in limit["units"])
            missed = max(0, value - limit["bound"] if limit["side"] == "max" else limit["bound"] - value)
            if missed > 1e-9 and limit["penalty"] is None:
                return None
            total += missed * (limit["penalty"] or 0)
    return total


def _least_cost(units, periods, limits, out, sells):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("qp_iteration_limit", 5000)
    x, curvature = {}, []
    for (j, unit), (t, period) in product(enumerate(units), enumerate(periods)):
        most = 0 if out[j, t] else unit["max"] * unit["availability"] * period["hours"]
        x[j, t] = highs.addVariable(0, most, unit["cost"] - sells * period["price"])
        curvature.append(-period["slope"] / unit["max"] * sells)
    for t, period in enumerate(periods):
        highs.addConstr(highs.qsum(x[j, t] for j in range(len(units))) == period["energy"])
    for j, unit in enumerate(units):
        if unit["bonus"]:
            paid = highs.addVariable(0, unit["bonus_limit"], -unit["bonus"])
            highs.addConstr(paid <= highs.qsum(x[j, t] for t in range(len(periods))))
    for limit in limits:
        if limit["measure"] not in ("capacity", "outages"):
            _add_limit(highs, x, units, periods, limit)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    if curved := np.flatnonzero(curvature).tolist():
        size = highs.getNumCol()
        starts = np.searchsorted(curved, range(size + 1))
        highs.passHessian(size, len(curved), 1, starts, curved, [curvature[at] for at in curved])
        highs.run()
    assume(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)  # its QP solver can stall
    return highs.getObjectiveValue()


def _add_limit(highs, x, units, periods, limit):
    whole = range(limit["from"] - 1, limit["to"])
    for span in [[t] for t in whole] if limit["each"] else [whole]:
        over = {
            "hours": sum(units[j]["max"] for j in limit["units"]),
            "share": sum(periods[t]["energy"] for t in span),
        }.get(limit["measure"], 1)
        tonnes = limit["measure"] == "emissions"
        total = highs.qsum(
            x[j, t] * (units[j]["emissions"] if tonnes else 1) for j in limit["units"] for t in span
        )
        soft = limit["penalty"] is not None
        missed = highs.addVariable(0, 1e7 if soft else 0, limit["penalty"] / over if soft else 0)
        bound = limit["bound"] * over
        highs.addConstr(total - missed <= bound if limit["side"] == "max" else total + missed >= bound)
