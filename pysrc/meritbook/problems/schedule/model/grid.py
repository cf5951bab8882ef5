"""Stores and lines."""

from dataclasses import dataclass, field

from meritbook.problems.schedule.case import Case, Store
from meritbook.solver.model import Model, Variable


@dataclass
class StoreVariables:
    charge: list[Variable] = field(default_factory=list)
    discharge: list[Variable] = field(default_factory=list)
    spill: list[Variable] = field(default_factory=list)
    level: list[Variable] = field(default_factory=list)  # at the period's end
    charging: list[Variable] = field(default_factory=list)  # empty where doing both at once gains nothing
    level_rows: list[int] = field(default_factory=list)


def add_store(model: Model, case: Case, store: Store) -> StoreVariables:
    """level(t) = level(t-1) + duration x (efficiency x charge - discharge + inflow - spill)"""
    made = StoreVariables()
    for period, (hours, inflow_mw) in enumerate(
        zip(case.horizon.duration_h.tolist(), store.inflow_mw.tolist(), strict=True)
    ):
        charge, discharge = model.variable(0, store.charge_mw), model.variable(0, store.discharge_mw)
        spill = model.variable(0, inflow_mw)
        least_mwh, most_mwh = (
            (store.final_mwh, store.final_most_mwh) if period == case.periods - 1 else (0, store.energy_mwh)
        )
        level = model.variable(least_mwh, min(most_mwh, store.energy_mwh))
        change = [(level, 1), (charge, -hours * store.efficiency), (discharge, hours), (spill, hours)]
        before = [(made.level[-1], -1.0)] if period else []
        made.level_rows.append(
            model.equal(change + before, hours * inflow_mw + (0 if period else store.initial_mwh))
        )
        if store.efficiency < 1 and store.charge_mw and store.discharge_mw:
            made.charging.append(model.binary())
            model.at_most([(charge, 1), (made.charging[-1], -store.charge_mw)])
            model.at_most([(discharge, 1), (made.charging[-1], store.discharge_mw)], store.discharge_mw)
        made.charge.append(charge)
        made.discharge.append(discharge)
        made.spill.append(spill)
        made.level.append(level)
    return made


def add_lines(model: Model, case: Case) -> list[list[Variable]]:
    """|flow| <= limit, and reactance x flow = the difference of the zones' angles"""
    flows = [
        [model.variable(-line.limit_mw, line.limit_mw) for _ in range(case.periods)] for line in case.lines
    ]
    physical = [
        (line, line.reactance, flow) for line, flow in zip(case.lines, flows, strict=True) if line.reactance
    ]
    if physical:
        scale = max(reactance for _, reactance, _ in physical)
        widest = sum(line.limit_mw * reactance / scale for line, reactance, _ in physical)
        for period in range(case.periods):
            angles = [model.variable(0, widest) for _ in case.zones]
            for line, reactance, flow in physical:
                model.equal(
                    [(flow[period], reactance / scale), (angles[line.source], -1), (angles[line.target], 1)]
                )
    return flows
