"""When lines are congested, what they earn, and the case without their limits."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.schedule.case import Case, Line, Plan
from meritbook.problems.schedule.verify.network import closed_lines
from meritbook.problems.schedule.verify.security import contingencies, splitting_lines
from meritbook.solver.matrix import Floats
from meritbook.words import listing

# Each times the case's base.
FULL_WITHIN_MW = 1e-4
SAME_PRICE_WITHIN = 1e-4


class Binding(NamedTuple):
    """A line that would be at its Emergency limit after the loss of another."""

    period: int
    line: int
    lost: int
    flow_mw: float


@dataclass(frozen=True, eq=False)
class Congestion:
    """By line and period."""

    congested: NDArray[np.bool_]  # full, now or after a loss, and not known to have one price at both ends
    rent: Floats  # what arrives x the price there, less what is sent x the price there; 0 if one is blank
    binding: list[Binding]

    @classmethod
    def of(cls, case: Case, plan: Plan, price: Floats) -> "Congestion":
        forward, within_mw = plan.flow_mw >= 0, FULL_WITHIN_MW * case.base.mw
        at_source, at_target = (
            price[[getattr(line, end) for line in case.lines]] for end in ("source", "target")
        )
        kept = np.array([[1 - line.loss] for line in case.lines])
        gain, gain_back = kept * at_target - at_source, kept * at_source - at_target
        limit_mw, back_mw = np.swapaxes([line.limits_mw() for line in case.lines], 0, 1)
        gains = np.where(forward, gain, gain_back)
        differ = ~(abs(gains) <= SAME_PRICE_WITHIN * case.base.price)
        # A one-way line that is idle is held back only if power would pay to go the other way.
        unused = abs(plan.flow_mw) <= within_mw
        full = (plan.flow_mw >= limit_mw - within_mw) & ~(unused & (gain < 0))
        full |= (-plan.flow_mw >= back_mw - within_mw) & ~(unused & (gain_back < 0))
        binding = sorted(
            Binding(int(each.periods[column]), each.lines[row], each.lost, float(each.flow_mw[row, column]))
            for each in contingencies(case, plan.flow_mw)
            for row, column in np.argwhere(abs(each.flow_mw) >= each.limit_mw - within_mw).tolist()
        )
        for period, line, _, _ in binding:
            full[line, period] = True
        return cls(full & differ, np.nan_to_num(abs(plan.flow_mw) * gains) * case.horizon.duration_h, binding)


def line_names(case: Case) -> list[str]:
    """Each line by its two ends, and by its number where another has the same."""
    names = [f"{case.zones[line.source]} to {case.zones[line.target]}" for line in case.lines]
    times = Counter(names)
    return [f"{name} (line {at + 1})" if times[name] > 1 else name for at, name in enumerate(names)]


def losses_left_out(case: Case) -> list[str]:
    """A note on the contingencies that n-1 security passes over."""
    splitting = {
        at
        for closed, _ in (closed_lines(case) if case.n_minus_1 else ())
        for at in splitting_lines(case, closed)
    }
    names = line_names(case)
    lines = listing([names[at] for at in sorted(splitting)], joint="or") if splitting else ""
    return [f"n-1 security leaves out the loss of {lines}, which would split the grid."] if lines else []


def without_limits(case: Case) -> Case:
    """The case with lines that carry whatever is asked of them."""
    ample_mw = float(abs(case.load_mw).sum(axis=0).max()) + sum(store.charge_mw for store in case.stores)
    if case.markets:
        ample_mw += sum(u.count * u.max_mw for u in case.units) + sum(s.discharge_mw for s in case.stores)
        ample_mw += sum(mw for each in case.markets for mw in (each.buy_mw, each.sell_mw) if mw < np.inf)
    ample_mw /= math.prod(1 - line.loss for line in case.lines)
    always = np.full(case.periods, np.inf)
    lines = (
        Line(line.source, line.target, ample_mw, None, ample_mw, always, line.loss) for line in case.lines
    )
    return replace(case, lines=tuple(lines), n_minus_1=False)


def lines_limit_arbitrage(case: Case) -> bool:
    """Whether only the lines keep two markets from trading with each other without end."""
    return any(
        one.buy_mw == other.sell_mw == np.inf and (other.price - other.fee > one.price + one.fee).any()
        for one in case.markets
        for other in case.markets
    )
