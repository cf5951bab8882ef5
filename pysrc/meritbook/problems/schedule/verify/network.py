"""Checks on the flows between zones."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.case import Case, Flags
from meritbook.problems.schedule.verify.inspection import PLAN, Breaches, Inspection
from meritbook.solver.matrix import Floats


def check(seen: Inspection) -> Breaches:
    """Each line's limits. Flows obey the DC power flow if some angles of the zones give exactly them."""
    case, flow_mw = seen.case, seen.plan.flow_mw
    for line, flow in zip(case.lines, flow_mw, strict=True):
        rule = f"the Limit from {case.zones[line.source]} to {case.zones[line.target]}"
        yield PLAN, rule, seen.above(flow, line.limit_mw) | seen.above(-flow, line.limit_back_mw)
        yield PLAN, f"{rule} during its outage", seen.above(abs(flow), line.available_mw)
    for closed, periods in closed_lines(case):
        per_angle, flows = flow_per_angle(case, closed), np.where(periods, flow_mw[closed], 0.0)
        angles = np.linalg.lstsq(per_angle, flows, rcond=None)[0]
        yield PLAN, "the DC power flow", seen.above(abs(per_angle @ angles - flows), 0)


def closed_lines(case: Case) -> Iterator[tuple[list[int], Flags]]:
    """Each set of lines with a Reactance that are in service together, and the periods in which they are."""
    if not any(line.reactance for line in case.lines):
        return
    closed = np.array(
        [
            (line.available_mw > 0) & bool(line.reactance) & (line.limit_mw + line.limit_back_mw > 0)
            for line in case.lines
        ]
    )
    left = closed.any(axis=0)
    while left.any():
        column = closed[:, left.argmax()]
        periods = (closed == column[:, None]).all(axis=0)
        yield np.flatnonzero(column).tolist(), periods
        left &= ~periods


def flow_per_angle(case: Case, lines: list[int]) -> Floats:
    """These lines by zones."""
    per_angle = np.zeros((len(lines), len(case.zones)))
    for row, line in zip(per_angle, (case.lines[at] for at in lines), strict=True):
        row[[line.source, line.target]] = np.array([1, -1]) / (line.reactance or 1)
    return per_angle


def imports_mw(case: Case, flow_mw: Floats) -> Floats:
    """By zone and period: what arrives after losses, less what is sent."""
    net_mw = np.zeros(case.load_mw.shape)
    for line, flow in zip(case.lines, flow_mw, strict=True):
        forward, back = np.maximum(flow, 0), np.maximum(-flow, 0)
        net_mw[line.source] += (1 - line.loss) * back - forward
        net_mw[line.target] += (1 - line.loss) * forward - back
    return net_mw
