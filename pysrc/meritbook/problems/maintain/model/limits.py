"""The rows of the Limits table: the linear constraints (1b) of Pagès, Nabona and Ferrer, and more."""

import math
from dataclasses import dataclass

import numpy as np

from meritbook.problems.common.per_unit import base
from meritbook.problems.maintain.case import Case, Limit, Measure
from meritbook.problems.maintain.model.generation import Outputs
from meritbook.problems.maintain.model.outages import Outages, Terms
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model


@dataclass(frozen=True)
class LimitRow:
    """The Min or the Max of a limit over one span."""

    span: int  # its place in the limit's spans
    row: int
    side: int  # 1 for a Max, -1 for a Min
    measure: float  # how much of the limit's measure is 1 in the row


def sides(limit: Limit) -> list[tuple[int, float]]:
    """-1 and its Min, then 1 and its Max, for each that it has."""
    return [(side, bound) for side, bound in ((-1, limit.low), (1, limit.high)) if math.isfinite(bound)]


def limit_rows(
    model: Model, case: Case, limit: Limit, outages: Outages, outputs: Outputs, scale: float
) -> list[LimitRow]:
    """Min - missed <= measure <= Max + missed, over each span. Without a Penalty, nothing is missed.

    objective += Penalty missed
    """
    rows = []
    for at, span in enumerate(limit.spans):
        for side, bound in sides(limit):
            if limit.measure.on_energy:
                (terms, measure), constant = _energy_terms(case, limit, span, outputs, scale), 0.0
            else:
                (sizes, constant), measure = outage_terms(case, limit, side), 1.0
                terms = [(outages[i].out[span.start], sizes[i]) for i in limit.units if i in outages]
            if not measure:
                continue
            name = ("max" if side > 0 else "min", limit.name, *([span.stop] if len(limit.spans) > 1 else []))
            if limit.penalty is not None:
                missed = model.variable(name=("missed", *name))
                model.objective.addterm(missed, limit.penalty * measure / scale)
                terms.append((missed, -side))
            require = model.at_most if side > 0 else model.at_least
            rows.append(LimitRow(at, require(terms, bound / measure - constant, name=name), side, measure))
    return rows


def outage_terms(case: Case, limit: Limit, side: int) -> tuple[Floats, float]:
    """measure = constant + sum_j size[j] out[j,t], as the sizes by unit and the constant.

    A unit that meets a Min of capacity alone, or breaks a hard Max alone, counts as no more than that takes.
    """
    sizes = np.zeros(len(case.units))
    sizes[list(limit.units)] = 1.0
    if limit.measure is Measure.OUTAGES:
        return sizes, 0.0
    too_much_mw = max(2 * limit.high, case.periods.peak_mw.max()) if limit.penalty is None else 0.0
    sizes *= np.minimum(case.max_mw, limit.low if side < 0 else too_much_mw or math.inf)
    return -sizes, float(sizes.sum())


def _energy_terms(
    case: Case, limit: Limit, span: range, outputs: Outputs, scale: float
) -> tuple[Terms, float]:
    """The limit's measure is the terms x the factor. The factor is 0 where the measure has no value."""
    periods, units = case.periods, list(limit.units)
    rates = [case.units[index].emissions if limit.measure is Measure.EMISSIONS else 1.0 for index in units]
    rate_base = base(max(rates, default=0.0), 0.03)  # a trace pollutant must not vanish in the tolerance
    weights = (periods.duration_h / scale).tolist()
    terms = [
        (outputs[index][period], weights[period] * rate / rate_base)
        for index, rate in zip(units, rates, strict=True)
        for period in span
    ]
    totals = {Measure.HOURS: case.max_mw[units].sum(), Measure.SHARE: periods.energy_mwh[span].sum()}
    over = totals.get(limit.measure, 1)
    return terms, float(scale * rate_base / over) if over else 0.0
