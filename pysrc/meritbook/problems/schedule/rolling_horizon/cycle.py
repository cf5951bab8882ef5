"""A cyclic horizon in windows: the state at the wrap is settled first, and the last window returns to it."""

from dataclasses import replace

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.rolling_horizon.boundary import Boundary
from meritbook.problems.schedule.rolling_horizon.layout import period_after
from meritbook.problems.schedule.rolling_horizon.segment import Segment, join
from meritbook.problems.schedule.rolling_horizon.sequence import DeadEnd, WindowSequence
from meritbook.problems.schedule.rolling_horizon.subproblem import cut
from meritbook.problems.schedule.rolling_horizon.terminal import TerminalCondition
from meritbook.problems.schedule.search.prices import Prices
from meritbook.problems.schedule.verify import audit


def open_cycle(sequence: WindowSequence) -> Case:
    """The case with the states that a plan of the last window and the first, end to end, passes through."""
    case, targets, layout = sequence.case, sequence.targets, sequence.layout
    first = layout.ends[max(0, len(layout.ends) - 3)]  # the very last window may be a stub
    last = period_after(case, layout.ends[0], layout.look_ahead_h)
    before = targets.boundary(case, first)
    ending = cut(case, before, case.periods, targets.kept(case, before, case.periods))
    opening = cut(case, sequence.boundaries[0], last, targets.kept(case, sequence.boundaries[0], last))
    wrap = _end_to_end(case.take(np.r_[first : case.periods, :last]), ending, opening)
    schedule = sequence.solve(wrap)
    if schedule is None:
        raise DeadEnd(wrap, from_start=False)
    plan = Segment(schedule.plan, Prices.blank(wrap)).part(0, ending.periods).plan
    states = Boundary.at_start(wrap).after(wrap, plan).states
    units = []
    for unit, rows in zip(case.units, case.machines, strict=True):
        pairs = zip(unit.states, states[rows], strict=True)
        units.append(replace(unit, states=tuple(found if own.on is None else own for own, found in pairs)))
    return replace(case, units=tuple(units), cyclic=False)


def _end_to_end(wrap: Case, ending: Case, opening: Case) -> Case:
    units = (
        replace(
            unit,
            states=end.states,
            energy_limits_mwh=tuple(np.add(end.energy_limits_mwh, begin.energy_limits_mwh).tolist()),
        )
        for unit, end, begin in zip(wrap.units, ending.units, opening.units, strict=True)
    )
    stores = (
        replace(end, inflow_mw=store.inflow_mw, available_mw=store.available_mw, max_final_mwh=np.inf)
        for store, end in zip(wrap.stores, ending.stores, strict=True)
    )
    limit_t = ending.emission_limit_t
    if limit_t is not None:
        limit_t += opening.emission_limit_t or 0.0
    return replace(wrap, units=tuple(units), stores=tuple(stores), emission_limit_t=limit_t)


def close_cycle(sequence: WindowSequence, cyclic: Case) -> None:
    """Solve the sequence's end again, so that period 1 can follow it."""
    case, end = sequence.case, sequence.case.periods
    pairs = zip(Boundary.at_start(cyclic).states, sequence.boundaries[0].states, strict=True)
    was_on = tuple(opened.on if own.on is None else None for own, opened in pairs)
    plan, full_mwh = join(sequence.segments).plan, np.array([store.energy_mwh for store in case.stores])
    for keep in sequence.steps_back(end, at_least=2):
        kept = sequence.targets.kept(case, sequence.boundaries[keep], end, 0.0)
        bridge = sequence.solve_up_to(
            TerminalCondition(end, was_on, plan, case.horizon.duration_h, kept, full_mwh), keep
        )
        if bridge and not audit(cyclic, join([*sequence.segments[:keep], bridge]).plan).breaches:
            sequence.extend([bridge], after=keep)
            return
    raise DeadEnd(case.take(slice(sequence.boundaries[keep].period, end)), from_start=False)
