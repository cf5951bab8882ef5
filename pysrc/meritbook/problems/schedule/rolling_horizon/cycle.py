"""A cyclic horizon in windows: the state at the wrap is settled first, and the last window returns to it."""

from dataclasses import replace

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.prices import Prices
from meritbook.problems.schedule.rolling_horizon.chain import Chain, DeadEnd
from meritbook.problems.schedule.rolling_horizon.layout import period_after
from meritbook.problems.schedule.rolling_horizon.pieces import Piece, Position, cut, join, take
from meritbook.problems.schedule.rolling_horizon.seam import Seam
from meritbook.problems.schedule.verify import audit


def open_cycle(chain: Chain) -> Case:
    """The case with the states that a plan of the last window and the first, end to end, passes through."""
    case, guide, layout = chain.case, chain.guide, chain.layout
    first = layout.ends[max(0, len(layout.ends) - 3)]  # the very last window may be a stub
    last = period_after(case, layout.ends[0], layout.look_ahead_h)
    before = guide.position(case, first)
    ending = cut(case, before, case.periods, guide.kept(case, before, case.periods))
    opening = cut(case, chain.positions[0], last, guide.kept(case, chain.positions[0], last))
    wrap = _end_to_end(take(case, np.r_[first : case.periods, :last]), ending, opening)
    schedule = chain.solve(wrap)
    if schedule is None:
        raise DeadEnd(wrap, from_start=False)
    plan = Piece(schedule.plan, Prices.blank(wrap)).part(0, ending.periods).plan
    states = Position.at_start(wrap).after(wrap, plan).states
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
        replace(end, inflow_mw=store.inflow_mw) for store, end in zip(wrap.stores, ending.stores, strict=True)
    )
    limit_t = ending.emission_limit_t
    if limit_t is not None:
        limit_t += opening.emission_limit_t or 0.0
    return replace(wrap, units=tuple(units), stores=tuple(stores), emission_limit_t=limit_t)


def close_cycle(chain: Chain, cyclic: Case) -> None:
    """Solve the chain's end again, so that period 1 can follow it."""
    case, end = chain.case, chain.case.periods
    pairs = zip(Position.at_start(cyclic).states, chain.positions[0].states, strict=True)
    was_on = tuple(opened.on if own.on is None else None for own, opened in pairs)
    plan, full_mwh = join(chain.pieces).plan, np.array([store.energy_mwh for store in case.stores])
    for keep in chain.steps_back(end, at_least=2):
        kept = chain.guide.kept(case, chain.positions[keep], end, 0.0)
        bridge = chain.lead_into(Seam(end, was_on, plan, case.horizon.duration_h, kept, full_mwh), keep)
        if bridge and not audit(cyclic, join([*chain.pieces[:keep], bridge]).plan).breaches:
            chain.extend([bridge], after=keep)
            return
    raise DeadEnd(take(case, slice(chain.positions[keep].period, end)), from_start=False)
