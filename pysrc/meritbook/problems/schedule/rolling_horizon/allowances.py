"""How the limits of a constraint are shared between a window and the periods after it."""

import math
from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.case import Case, Constraint
from meritbook.solver.matrix import Floats

OUT_OF_REACH = 1e30  # the later periods could make up any Min


@dataclass(frozen=True, eq=False)
class Allowances:
    """By constraint and boundary: the part of the Min, and of the Max, of a block that falls after it."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, case: Case, expected: Floats) -> "Allowances":
        """From what a relaxation uses, by constraint and period. Spare room is shared evenly over time."""
        hours, shape = case.horizon.duration_h, (len(case.constraints), case.periods + 1)
        allowances = cls(np.zeros(shape), np.zeros(shape))
        for at, constraint in enumerate(case.constraints):
            for periods in constraint.blocks if constraint.spans_periods else ():
                (low, high), used = constraint.limits(periods), expected[at, periods]
                total, evenly = used.sum(), hours[periods] / hours[periods].sum()
                if low > 0:
                    owed = (
                        low * evenly
                        if constraint.measure in ("starts", "hours")
                        else used * low / max(total, low)
                    )
                    allowances.low[at, periods[1:]] = _still_to_come(owed)
                if high < math.inf:
                    allowances.high[at, periods[1:]] = _still_to_come(used + max(0.0, high - total) * evenly)
        return allowances

    def between(self, first: int, last: int) -> "Allowances":
        """Those of these periods as a case of their own."""
        return Allowances(self.low[:, first : last + 1], self.high[:, first : last + 1])

    def after(self, case: Case, last: int, strictness: float) -> tuple[tuple[float, float], ...]:
        """What falls to the periods from `last` on. At strictness 0 a hard limit asks only what it must."""
        later = []
        for at, constraint in enumerate(case.constraints):
            low, high = float(self.low[at, last]), float(self.high[at, last])
            if constraint.penalty is None and strictness < 1 and _goes_on(constraint, last):
                most = min(_most_after(case, at, last), OUT_OF_REACH)
                owed = min(most, max(0.0, float(constraint.low[last])))
                low, high = (
                    (strictness * low + (1 - strictness) * owed if strictness else most),
                    strictness * high,
                )
            if constraint.measure == "starts":  # a window cannot make part of one
                low, high = math.ceil(low - 1e-9), math.floor(high + 1e-9)
            later.append((low, high))
        return tuple(later)


def _still_to_come(by_period: Floats) -> Floats:
    return np.cumsum(by_period[::-1])[::-1][1:]


def _goes_on(constraint: Constraint, last: int) -> bool:
    block = constraint.block
    return bool(last < len(block) and constraint.length[last] > 1 and block[last] == block[last - 1])


def _most_after(case: Case, index: int, last: int) -> float:
    """No plan adds more than this to the block, from period `last` on."""
    constraint, hours = case.constraints[index], case.horizon.duration_h
    later = (constraint.block == constraint.block[last]) & (np.arange(case.periods) >= last)
    most = sum(
        float(each.max_discharge_mw[later] @ hours[later]) for each in case.stores if index in each.counted_in
    )
    most += sum(each.buy_mw * float(hours[later].sum()) for each in case.markets if index in each.counted_in)
    for unit in (unit for unit in case.units if index in unit.counted_in):
        on_h = unit.count * hours * (later & (unit.available_mw >= unit.min_mw))
        mwh = float(unit.available_mw @ on_h)
        most += {
            "energy": mwh,
            "emissions": unit.emissions * mwh,
            "fuel": max((gj for _, gj in unit.heat), default=0.0) * float(on_h.sum()),
            "hours": float(on_h.sum()),
            "starts": unit.count * math.ceil(later.sum() / 2),
        }[constraint.measure]
    return most
