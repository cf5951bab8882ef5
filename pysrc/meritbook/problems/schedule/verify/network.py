"""Checks on the flows between zones."""

import numpy as np

from meritbook.problems.schedule.verify.inspection import PLAN, Breaches, Inspection


def check(seen: Inspection) -> Breaches:
    """Each line's Limit. Flows obey the DC power flow if some angles of the zones give exactly them."""
    case, flow_mw = seen.case, seen.plan.flow_mw
    for line, flow in zip(case.lines, flow_mw, strict=True):
        rule = f"the Limit from {case.zones[line.source]} to {case.zones[line.target]}"
        yield PLAN, rule, seen.above(abs(flow), line.limit_mw)
    closed = {
        at: line.reactance for at, line in enumerate(case.lines) if line.reactance and line.limit_mw > 0
    }
    if closed:
        flow_per_angle = np.zeros((len(closed), len(case.zones)))
        for row, (at, reactance) in zip(flow_per_angle, closed.items(), strict=True):
            row[[case.lines[at].source, case.lines[at].target]] = 1 / reactance, -1 / reactance
        flows = flow_mw[list(closed)]
        angles = np.linalg.lstsq(flow_per_angle, flows, rcond=None)[0]
        yield PLAN, "the DC power flow", seen.above(abs(flow_per_angle @ angles - flows), 0)
