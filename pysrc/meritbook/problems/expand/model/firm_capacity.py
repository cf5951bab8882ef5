"""An approximate model of the `system` mode, in which each unit counts as so much firm capacity.

Near a reference fleet, risk falls about exponentially with firm MW, which gives each unit a firm
equivalent (Garver's approximation). The model only proposes plans: it proves nothing.
"""

import math

import numpy as np

from meritbook.problems.common.reliability.margin import Deficits
from meritbook.problems.common.reliability.outages import OutageTable
from meritbook.problems.expand.case import Case, Fleet, Plan, Year
from meritbook.problems.expand.model.dispatch import mean_capacity_model
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.outages import fleet_table
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Variable, weighted

_TANGENTS = 16
_CHANCES = (0.01, 0.1)  # of being short, between which the fall in risk is measured


def firm_capacity_model(case: Case, reference: Plan, extra_mw: Floats) -> Investment:
    """Mean dispatch, with the risk near that plan. Each year's lole limit asks for `extra_mw` more."""
    dearest = max(station.fuel_cost for station in case.stations)
    investment = mean_capacity_model(case, penalty=min(dearest, case.unmet_penalty))
    model = investment.model
    for y, year in enumerate(case.years):
        fleet = case.fleet(reference, y)
        table = fleet_table(case, fleet)
        deficits = Deficits(year.peak_mw, float(table.capacity_mw[-1]))
        deficits.add(table, year.curve_mw, year.curve_hours)
        added = _add_firm_capacity(investment, y, fleet, _risk_scale_mw(case, table))
        _add_unserved_energy(model, year, added, table, deficits, max(0.0, case.unmet_penalty - dearest))
        if case.lole_limit_h is not None:
            _add_lole_limit(model, year, added, deficits, case.lole_limit_h, extra_mw[y])
    return investment


def largest_unit_mw(case: Case) -> float:
    """The largest size on offer at any station."""
    return max(station.sizes[-1].size_mw for station in case.stations)


def _risk_scale_mw(case: Case, table: OutageTable) -> float:
    """The firm MW over which risk falls by a factor of e."""
    rare_mw, likely_mw = np.interp(_CHANCES, np.cumsum(table.chance), table.capacity_mw)
    return max(float(likely_mw - rare_mw) / math.log(_CHANCES[1] / _CHANCES[0]), largest_unit_mw(case) / 4)


def _add_firm_capacity(investment: Investment, y: int, fleet: Fleet, scale_mw: float) -> Variable:
    """F = firm MW beyond the reference's. A unit counts as -m ln(1 - r + r exp(-size / m)), at scale m."""
    model, label = investment.model, investment.case.years[y].label
    added = model.variable(None, name=("added_firm_capacity", label))
    terms, reference_mw = [(added, -1.0)], 0.0
    for k, (station, counts) in enumerate(zip(investment.case.stations, fleet, strict=True)):
        for s, size in enumerate(station.sizes):
            firm_mw = -scale_mw * math.log(1 - station.reliability * (1 - math.exp(-size.size_mw / scale_mw)))
            terms += investment.serving(k, s, y, firm_mw)
            reference_mw += counts[s] * firm_mw
    model.equal(terms, reference_mw, name=("count_firm_capacity", label))
    return added


def _add_unserved_energy(
    model: Model, year: Year, added: Variable, table: OutageTable, deficits: Deficits, penalty: float
) -> None:
    """EENS >= EENS(f) - LOLE(f) x (F - f): the tangents to the reference's EENS with f firm MW added."""
    unserved = model.variable(name=("eens", year.label))
    model.add_cost(weighted([(unserved, year.weight * penalty)]))
    points_mw = np.unique(deficits.firm_mw(year.hours.sum() * np.geomspace(1e-5, 0.9, _TANGENTS)))
    for number, firm_mw in enumerate(points_mw.tolist(), start=1):
        lole_h, eens_mwh = (float(rate @ year.hours) for rate in table.risk(year.load_mw - firm_mw))
        name = ("eens_tangent", year.label, number)
        model.at_least([(unserved, 1.0), (added, lole_h)], eens_mwh + lole_h * firm_mw, name=name)


def _add_lole_limit(
    model: Model, year: Year, added: Variable, deficits: Deficits, limit_h: float, extra_mw: float
) -> None:
    """F >= the firm MW that would bring the reference's LOLE down to the limit, plus `extra_mw`."""
    needed_mw = float(deficits.firm_mw(np.array([min(limit_h, 0.999 * year.hours.sum())]))[0])
    model.at_least([(added, 1.0)], needed_mw + extra_mw, name=("lole_limit", year.label))
