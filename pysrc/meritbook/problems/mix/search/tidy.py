"""Takes out of a plan what costs nothing in a linear model, but would mislead."""

from dataclasses import replace

import numpy as np

from meritbook.problems.mix.case import Case, Dispatch, Plan
from meritbook.problems.mix.verify import Audit, YearAudit


def without_idle_cycling(case: Case, plan: Plan) -> Plan:
    """A store that charges and discharges at once only burns a surplus, which is curtailed instead."""
    return replace(plan, dispatch=tuple(_netted(year) for year in Audit(case, plan).years))


def _netted(audit: YearAudit) -> Dispatch:
    case, run = audit.case, audit.dispatch
    output_mw, charge_mw, discharge_mw = run.output_mw.copy(), run.charge_mw.copy(), run.discharge_mw.copy()
    for at, store in enumerate(case.stores):
        kept = store.efficiency * store.discharge_efficiency
        if store.flows_into is not None or store.min_discharge_mw:
            continue
        cycled_mw = np.maximum(np.minimum(charge_mw[at], discharge_mw[at] / kept), 0)
        if kept < 1:
            burnt_mw = left_mw = cycled_mw * (1 - kept)
            for place, unit in enumerate(case.generators):
                if (
                    unit.zone == store.zone
                    and (unit.variable_cost >= 0).all()
                    and (unit.fuel_cost >= 0).all()
                ):
                    least_mw = unit.floor * (1 - unit.outage_rate) * audit.generator_mw[place]
                    cut_mw = np.clip(output_mw[place] - least_mw, 0, left_mw)
                    output_mw[place], left_mw = output_mw[place] - cut_mw, left_mw - cut_mw
            cycled_mw = (burnt_mw - left_mw) / (1 - kept)
        charge_mw[at] -= cycled_mw
        discharge_mw[at] -= cycled_mw * kept
    return replace(run, output_mw=output_mw, charge_mw=charge_mw, discharge_mw=discharge_mw)
