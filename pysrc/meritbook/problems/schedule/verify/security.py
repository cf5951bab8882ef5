"""N-1 security, checked by solving the power flow afresh without each line in turn."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from meritbook.problems.schedule.case import Case, Flags
from meritbook.problems.schedule.verify.inspection import PLAN, Breaches, Inspection
from meritbook.problems.schedule.verify.network import closed_lines, flow_per_angle
from meritbook.solver.matrix import Floats, Indices


class Contingency(NamedTuple):
    """The loss of one line. The arrays are the other lines by these periods."""

    lost: int
    lines: list[int]
    periods: Indices
    flow_mw: Floats
    limit_mw: Floats  # the way that it flows


def check(seen: Inspection) -> Breaches:
    """Every line after every loss, whichever of them the model held."""
    case = seen.case
    for each in contingencies(case, seen.plan.flow_mw):
        broken = np.zeros(case.periods, bool)
        broken[each.periods] = seen.above(abs(each.flow_mw), each.limit_mw).any(axis=0)
        ends = case.zones[case.lines[each.lost].source], case.zones[case.lines[each.lost].target]
        yield PLAN, f"an Emergency limit after the loss of the line from {ends[0]} to {ends[1]}", broken


def contingencies(case: Case, flow_mw: Floats) -> Iterator[Contingency]:
    """Each loss that does not split the lines with a Reactance; none unless security is n-1."""
    for closed, during in closed_lines(case) if case.n_minus_1 else ():
        periods, per_angle = np.flatnonzero(during), flow_per_angle(case, closed)
        leaves = np.sign(per_angle * np.array([[case.lines[at].reactance] for at in closed]))
        laplacian, injected_mw = leaves.T @ per_angle, leaves.T @ flow_mw[closed][:, periods]
        forward_mw, back_mw = (_emergency_mw(case, closed, back)[:, periods] for back in (False, True))
        splitting, free = splitting_lines(case, closed), ~_references(case, closed)
        for row, lost in enumerate(closed):
            if lost not in splitting:
                rest = np.arange(len(closed)) != row
                without = (laplacian - np.outer(leaves[row], per_angle[row]))[np.ix_(free, free)]
                after_mw = per_angle[np.ix_(rest, free)] @ np.linalg.solve(without, injected_mw[free])
                limit_mw = np.where(after_mw >= 0, forward_mw[rest], back_mw[rest])
                yield Contingency(lost, closed[:row] + closed[row + 1 :], periods, after_mw, limit_mw)


def splitting_lines(case: Case, closed: list[int]) -> set[int]:
    """Those of these lines that are the only way between their two ends."""
    ways: list[list[tuple[int, int]]] = [[] for _ in case.zones]
    for at in closed:
        line = case.lines[at]
        ways[line.source].append((at, line.target))
        ways[line.target].append((at, line.source))

    def has_detour(lost: int) -> bool:
        queue, goal = [case.lines[lost].source], case.lines[lost].target
        reached = set(queue)
        for zone in queue:
            further = {other for at, other in ways[zone] if at != lost} - reached
            if goal in further:
                return True
            reached |= further
            queue += further
        return False

    return {at for at in closed if not has_detour(at)}


def _references(case: Case, closed: list[int]) -> Flags:
    """One zone of each island."""
    leader = list(range(len(case.zones)))

    def root(zone: int) -> int:
        while leader[zone] != zone:
            leader[zone] = zone = leader[leader[zone]]
        return zone

    for at in closed:
        leader[root(case.lines[at].source)] = root(case.lines[at].target)
    return np.array([zone == its for zone, its in enumerate(leader)])


def _emergency_mw(case: Case, closed: list[int], back: bool) -> Floats:
    limits = []
    for line in (case.lines[at] for at in closed):
        usual_mw = line.limit_back_mw if back else line.limit_mw
        given_mw = usual_mw if line.emergency_limit_mw is None else line.emergency_limit_mw
        limits.append(np.minimum(given_mw, line.available_mw))
    return np.array(limits)
