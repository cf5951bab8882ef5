"""A solution for groups, shared out among their single machines."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.case import Flags, State
from meritbook.problems.schedule.model.clock import EPSILON_H
from meritbook.problems.schedule.model.groups import Group
from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Variable

NOISE_MW = 1e-7


@dataclass(frozen=True, eq=False)
class Dispatch:
    """By machine and period."""

    on: Flags
    output_mw: Floats
    headroom_mw: Floats  # the up reserves that it could hold
    idle: Flags  # on only because that is free


def read(system: System, values: Floats) -> Dispatch:
    """Which machines run in a solution, and how hard."""
    shape = (system.case.machine_count, system.case.periods)
    on, ready = np.zeros(shape, bool), np.zeros(shape, bool)
    output_mw, headroom_mw = np.zeros(shape), np.zeros(shape)
    for group in system.groups:
        rows = group.machines
        on[rows] = running = _who_runs(system.model, group, values)
        ready[rows] = group.always_ready
        into, out = (_happens(system.model, each, values) for each in (group.switches_in, group.switches_out))
        ceilings = _ceilings(group, running, into, out)
        output_mw[rows] = output = _share_out(_group_output(system.model, group, values), ceilings)
        if group.unit.holds_reserve or group.products:
            headroom_mw[rows] = np.maximum(
                np.minimum(ceilings, _ramp_ceiling(group, running, output)) - output, 0
            )
    return Dispatch(on, output_mw, headroom_mw, ready & (output_mw < NOISE_MW))


def _happens(model: Model, switches: list[Variable | None], values: Floats) -> Flags | bool:
    if switches[-1] is None:
        return False
    return np.array([switch is not None and model.value(switch, values) > 0.5 for switch in switches])


def _group_output(model: Model, group: Group, values: Floats) -> Floats:
    periods = [period for period, segments in enumerate(group.above_min) for _ in segments]
    segments = values[model.columns(segment for segments in group.above_min for segment in segments)]
    above_min = np.bincount(np.array(periods, int), segments, group.clock.periods)
    output: Floats = np.rint(values[model.columns(group.on)]) * group.unit.min_mw + np.maximum(above_min, 0)
    return output


def _who_runs(model: Model, group: Group, values: Floats) -> Flags:
    counts = np.rint(values[model.columns(group.on)]).astype(int)
    if group.count == 1 or group.clock.cyclic or group.always_ready:
        return np.arange(group.count)[:, None] < counts
    unit, clock = group.unit, group.clock
    is_on = [index < counts[0] if state.on is None else state.on for index, state in enumerate(group.states)]
    since_h = [-state.hours for state in group.states]
    stopped_at: list[int | State] = list(group.states)
    matches: dict[int, Counter[int | State]] = defaultdict(Counter)
    for (stop, period), amount in zip(
        group.restarts, values[model.columns(group.restarts.values())], strict=True
    ):
        if amount > 0.5:
            matches[period][stop] = round(amount)
    running = np.zeros((group.count, clock.periods), bool)
    for period, count in enumerate(counts.tolist()):
        now_h, change = clock.begin_h(period), count - sum(is_on)
        starts = max(change, 0)
        if group.restarts and group.starts[period] is not None:
            # Starting one as another stops can pay, to keep both warm.
            starts = round(model.value(group.starts[period], values))
        free = [
            index
            for index in range(group.count)
            if now_h - since_h[index] >= (unit.min_up_h if is_on[index] else unit.min_down_h) - EPSILON_H
            and (period or group.states[index].can_stop)
        ]
        # The latest to start stops first, so that one period under both limits costs one machine's room.
        stopping = sorted((i for i in free if is_on[i]), key=lambda i: (-since_h[i], -i))[: starts - change]
        due = matches.pop(period, Counter())
        starting = _who_starts(
            [i for i in free if not is_on[i]], stopped_at, due, sum(matches.values(), Counter())
        )
        for index in stopping + starting[:starts]:
            is_on[index], since_h[index], stopped_at[index] = not is_on[index], now_h, period
        running[:, period] = is_on
    return running


def _who_starts(
    candidates: list[int],
    stopped_at: list[int | State],
    due: Counter[int | State],
    later: Counter[int | State],
) -> list[int]:
    """In order: those matched to this start, those matched to none, those matched to a later one."""
    matched, spare, reserved = [], [], []
    for index in candidates:
        if due[stopped_at[index]] > 0:
            due[stopped_at[index]] -= 1
            matched.append(index)
        elif later[stopped_at[index]] > 0:
            later[stopped_at[index]] -= 1
            reserved.append(index)
        else:
            spare.append(index)
    return matched + spare + reserved


def _was_on(group: Group, running: Flags) -> Flags:
    before = np.roll(running, 1, axis=1)
    if not group.clock.cyclic:
        before[:, 0] = running[:, 0] if group.states[0].on is None else [state.on for state in group.states]
    return before


def _ceilings(group: Group, running: Flags, switches_in: Flags | bool, switches_out: Flags | bool) -> Floats:
    unit = group.unit
    goes_on = np.roll(running | switches_out, -1, axis=1)
    goes_on[:, -1] |= not group.clock.cyclic
    ceilings = np.minimum(
        unit.available_mw, np.where(_was_on(group, running) | switches_in, np.inf, unit.start_limit_mw)
    )
    return np.where(running, np.minimum(ceilings, np.where(goes_on, np.inf, unit.stop_limit_mw)), 0.0)


def _ramp_ceiling(group: Group, running: Flags, output_mw: Floats) -> Floats | float:
    """The most that ramping up from the last period allows."""
    if not group.ramps:
        return np.inf
    before_mw = np.roll(output_mw, 1, axis=1)
    if not group.clock.cyclic:
        before_mw[:, 0] = np.inf if group.states[0].output_mw is None else group.states[0].output_mw
    return np.where(
        _was_on(group, running), before_mw + group.unit.ramp_up * np.array(group.clock.durations), np.inf
    )


def _share_out(total_mw: Floats, ceilings: Floats) -> Floats:
    """Equal shares as far as the ceilings allow, which is cheapest for like machines."""
    count = len(ceilings)
    rising = np.sort(ceilings, axis=0)
    levels = (total_mw - (np.cumsum(rising, axis=0) - rising)) / (count - np.arange(count))[:, None]
    shares: Floats = np.minimum(ceilings, levels.max(axis=0))
    return shares
