"""The check that supply meets load."""

from meritbook.problems.schedule.verify.inspection import PLAN, Breaches, Inspection
from meritbook.problems.schedule.verify.network import imports_mw


def check(seen: Inspection) -> Breaches:
    """In each zone and period."""
    case, plan = seen.case, seen.plan
    supply_mw = plan.unserved_mw.copy()
    for machine in seen.machines:
        supply_mw[machine.unit.zone] += machine.output_mw
    for store, charge, discharge in zip(case.stores, plan.charge_mw, plan.discharge_mw, strict=True):
        supply_mw[store.zone] += discharge - charge
    for market, bought in zip(case.markets, plan.bought_mw, strict=True):
        supply_mw[market.zone] += bought
    supply_mw += imports_mw(case, plan.flow_mw)
    yield PLAN, "the balance of output and load", seen.above(abs(supply_mw - case.load_mw), 0)
