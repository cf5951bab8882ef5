"""Lines between zones: their limits, and the DC power flow."""

from meritbook.problems.schedule.model.system import System
from meritbook.solver.model import Variable

FLOW_WEIGHT = 1e-3  # a tie-break per MWh carried, far below those of the stores


def add(system: System) -> list[list[Variable]]:
    """-Limit <= flow <= Limit, leaving one zone's balance and entering the other's

    Returns the flows by line and period.
    """
    case, flows = system.case, []
    for number, line in enumerate(case.lines, start=1):
        name = ("flow", case.zones[line.source], case.zones[line.target], number)
        limits = -line.limit_mw, line.limit_mw
        flows.append([system.model.variable(*limits, name=(*name, at + 1)) for at in range(case.periods)])
        for period, flow in enumerate(flows[-1]):
            system.imports[line.source][period].append((flow, -1))
            system.imports[line.target][period].append((flow, 1))
    _add_dc_power_flow(system, flows)
    # With positive reactances on all lines, no power can circle.
    if any(line.limit_mw and (line.reactance or 0) <= 0 for line in case.lines):
        weights = (FLOW_WEIGHT * case.horizon.duration_h).tolist()
        system.tie_breaks += (term for flow in flows for term in zip(flow, weights, strict=True))
    return flows


def _add_dc_power_flow(system: System, flows: list[list[Variable]]) -> None:
    """Reactance x flow = angle at From - angle at To, on each line that is not open"""
    case, model = system.case, system.model
    closed = [
        (at, line, line.reactance) for at, line in enumerate(case.lines) if line.reactance and line.limit_mw
    ]
    if not closed:
        return
    scale = max(abs(reactance) for _, _, reactance in closed)
    widest = sum(line.limit_mw * abs(reactance) / scale for _, line, reactance in closed)
    for period in range(case.periods):
        angles = [model.variable(0, widest, name=("angle", zone, period + 1)) for zone in case.zones]
        for at, line, reactance in closed:
            terms = [
                (flows[at][period], reactance / scale),
                (angles[line.source], -1),
                (angles[line.target], 1),
            ]
            model.equal(terms, name=("dc_flow", at + 1, period + 1))
