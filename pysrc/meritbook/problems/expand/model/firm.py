"""Good `system` plans, from a model in which each unit counts as so much firm capacity.

Near a reference fleet, risk falls about exponentially with firm MW, which gives each unit a firm
equivalent (Garver's approximation). The model only proposes plans: it proves nothing.
"""

import math

import numpy as np

from meritbook.problems.common.reliability.margin import Deficits
from meritbook.problems.common.reliability.outages import OutageTable
from meritbook.problems.expand.case import Case, Counts, Plan
from meritbook.problems.expand.model.investment import Investment
from meritbook.problems.expand.model.mean import add_mean_dispatch
from meritbook.problems.expand.search import Search
from meritbook.problems.expand.verify import fleet_table, within_limit
from meritbook.solver.engine import Engine
from meritbook.solver.model import Variable, weighted

_ROUNDS = 6
_TANGENTS = 16
_CHANCES = (0.01, 0.1)  # of being short, between which the fall in risk is measured


def plans_by_firm_capacity(search: Search) -> None:
    """Each round takes the last one's plan as its reference."""
    case, reference = search.case, search.latest
    caution_mw = np.zeros(len(case.years))
    for turn in range(_ROUNDS):
        if search.done or reference is None:
            return
        investment = Investment(case)
        dearest = max(station.fuel_cost for station in case.stations)
        add_mean_dispatch(investment, unmet_price=min(dearest, case.unmet_penalty))
        for at in range(len(case.years)):
            _add_risk(investment, at, reference.plan, max(0.0, case.unmet_penalty - dearest), caution_mw[at])
        gap = max(search.control.gap / 2, 0.01 / 2**turn)
        found = Engine(investment.model.compile()).solve(search.leaving_time(0.2, gap))
        if found.values is None:
            return
        before, reference = reference, search.offer(investment.plan(found.values))
        if reference is before and not reference.shortfalls:
            return
        failed = [not within_limit(year.lole_h, case.lole_limit_h) for year in reference.years]
        caution_mw += turn * 0.02 * _largest_mw(case) * np.array(failed)


def _largest_mw(case: Case) -> float:
    return max(station.sizes[-1].size_mw for station in case.stations)


def _add_risk(investment: Investment, at: int, reference: Plan, penalty: float, caution_mw: float) -> None:
    case, model, year = investment.case, investment.model, investment.case.years[at]
    fleet = case.fleet(reference, at)
    table = fleet_table(case, fleet)
    deficits = Deficits(year.peak_mw, float(table.capacity_mw[-1]))
    deficits.add(table, year.curve_mw, year.curve_hours)
    added = model.variable(None)  # firm MW beyond the reference's
    _count_firm_mw(investment, at, fleet, _risk_scale_mw(case, table), added)
    unmet_mwh = model.variable()
    model.add_cost(weighted([(unmet_mwh, year.weight * penalty)]))
    for firm_mw in np.unique(
        deficits.firm_mw(year.hours.sum() * np.geomspace(1e-5, 0.9, _TANGENTS))
    ).tolist():
        lole_h, eens_mwh = (float(rate @ year.hours) for rate in table.risk(year.load_mw - firm_mw))
        model.at_least([(unmet_mwh, 1.0), (added, lole_h)], eens_mwh + lole_h * firm_mw)
    if case.lole_limit_h is not None:
        needed_mw = float(deficits.firm_mw(np.array([min(case.lole_limit_h, 0.999 * year.hours.sum())]))[0])
        model.at_least([(added, 1.0)], needed_mw + caution_mw)


def _risk_scale_mw(case: Case, table: OutageTable) -> float:
    """The firm MW over which risk falls by a factor of e."""
    rare_mw, likely_mw = np.interp(_CHANCES, np.cumsum(table.chance), table.capacity_mw)
    return max(float(likely_mw - rare_mw) / math.log(_CHANCES[1] / _CHANCES[0]), _largest_mw(case) / 4)


def _count_firm_mw(
    investment: Investment, at: int, fleet: tuple[Counts, ...], scale_mw: float, added: Variable
) -> None:
    terms, reference_mw = [(added, -1.0)], 0.0
    for place, (station, counts) in enumerate(zip(investment.case.stations, fleet, strict=True)):
        for size, each in enumerate(station.sizes):
            still_short = 1 - station.reliability * (1 - math.exp(-each.size_mw / scale_mw))
            firm_mw = -scale_mw * math.log(still_short)
            terms += investment.serving(place, size, at, firm_mw)
            reference_mw += counts[size] * firm_mw
    investment.model.equal(terms, reference_mw)
