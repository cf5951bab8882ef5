"""Lines between zones: their limits, their losses and the DC power flow."""

from dataclasses import dataclass, field

import numpy as np

from meritbook.problems.schedule.case import Line
from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Variable

FLOW_WEIGHT = 1e-3  # a tie-break per MWh carried, far below those of the stores


@dataclass
class Flows:
    """By line and period. A line with a Loss has `back` too, and its `sent` is then never below zero."""

    sent: list[list[Variable]] = field(default_factory=list)
    back: dict[int, list[Variable]] = field(default_factory=dict)
    angles: list[Variable] = field(default_factory=list)
    power_flow_rows: list[int] = field(default_factory=list)


def add(system: System) -> Flows:
    """-Limit back <= flow <= Limit, leaving one zone's balance and entering the other's"""
    case, flows = system.case, Flows()
    for index, line in enumerate(case.lines):
        name = (case.zones[line.source], case.zones[line.target], index + 1)
        forward_mw, back_mw = line.limits_mw()
        lowest_mw = np.zeros(case.periods) if line.loss else -back_mw
        flows.sent.append(_add_flow(system, line, ("flow", *name), lowest_mw, forward_mw))
        if line.loss:
            flows.back[index] = _add_flow(system, line, ("flow_back", *name), lowest_mw, back_mw, True)
            _add_one_direction(system, flows.sent[index], flows.back[index], index + 1)
    _add_dc_power_flow(system, flows)
    # With positive reactances on all lines, no power can circle.
    if any((line.limit_mw or line.limit_back_mw) and (line.reactance or 0) <= 0 for line in case.lines):
        weights = (FLOW_WEIGHT * case.horizon.duration_h).tolist()
        for each in (*flows.sent, *flows.back.values()):
            system.tie_breaks += zip(each, weights, strict=True)
    return flows


def _add_flow(
    system: System, line: Line, name: tuple[str | int, ...], low: Floats, high: Floats, back: bool = False
) -> list[Variable]:
    """One end gives what is sent, and the other gets (1 - Loss) of it."""
    sender, receiver = (line.target, line.source) if back else (line.source, line.target)
    sent = []
    for period, limits_mw in enumerate(zip(low.tolist(), high.tolist(), strict=True)):
        sent.append(system.model.variable(*limits_mw, name=(*name, period + 1)))
        system.imports[sender][period].append((sent[-1], -1))
        system.imports[receiver][period].append((sent[-1], 1 - line.loss))
    return sent


def _add_one_direction(system: System, sent: list[Variable], back: list[Variable], number: int) -> None:
    """flow <= Limit x forward, and flow back <= Limit back x (1 - forward)

    A line that carried both ways at once could burn a surplus.
    """
    model = system.model
    for period, (there, again) in enumerate(zip(sent, back, strict=True), start=1):
        if there.upBound and again.upBound:
            forward = model.binary(name=("forward", number, period))
            model.at_most([(there, 1), (forward, -there.upBound)], name=("flow_limit", number, period))
            name = ("flow_back_limit", number, period)
            model.at_most([(again, 1), (forward, again.upBound)], again.upBound, name=name)
            system.directions.append(forward)


def _add_dc_power_flow(system: System, flows: Flows) -> None:
    """Reactance x flow = angle at From - angle at To, on each line that is not open"""
    case, model = system.case, system.model
    closed = [
        (at, line, line.reactance, periods.tolist())
        for at, line in enumerate(case.lines)
        if line.reactance and (periods := line.obeys_power_flow).any()
    ]
    if not closed:
        return
    scale = max(abs(reactance) for _, _, reactance, _ in closed)
    widest = sum(max(line.limit_mw, line.limit_back_mw) * abs(x) / scale for _, line, x, _ in closed)
    for period in range(case.periods):
        angles = [model.variable(0, widest, name=("angle", zone, period + 1)) for zone in case.zones]
        flows.angles += angles
        for at, line, reactance, is_closed in closed:
            if is_closed[period]:
                flow = (flows.sent[at][period], reactance / scale)
                terms = [flow, (angles[line.source], -1), (angles[line.target], 1)]
                flows.power_flow_rows.append(model.equal(terms, name=("dc_flow", at + 1, period + 1)))


def read(system: System, flows: Flows, values: Floats) -> Floats:
    """What is sent, by line and period: below zero from To to From."""
    flow_mw = system.read(flows.sent, values)
    flow_mw[list(flows.back)] -= system.read(list(flows.back.values()), values)
    return flow_mw
