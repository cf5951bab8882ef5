"""Figures typed for "no limit", such as a Max of 1e9, replaced by ones that the solver can work with.

A binary may be off by a millionth, and a millionth of 1e9 MW would run a town with the unit shown as off.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from meritbook.problems.schedule.case import Case, Plan, Store, Unit
from meritbook.problems.schedule.case.constraints import COUNTS

NO_LIMIT_ABOVE = 1e4  # times the most power that the case calls for
CAP = 100  # likewise: what such a figure is replaced by


@dataclass(frozen=True, eq=False)
class Capped:
    """A case as it is given, and the same with `cap_mw` in place of each figure that means no limit."""

    given: Case
    case: Case
    cap_mw: float = math.inf

    @classmethod
    def of(cls, case: Case) -> "Capped":
        huge_mw = no_limit_above_mw(case)
        cap_mw = CAP / NO_LIMIT_ABOVE * huge_mw
        hours = float(case.horizon.duration_h.sum())
        sizes = [unit.max_mw for unit in case.units] + [
            max(line.limit_mw, line.limit_back_mw) for line in case.lines
        ]
        sizes += [max(s.charge_mw, s.discharge_mw, s.energy_mwh / hours) for s in case.stores]
        if max(sizes, default=0) <= huge_mw:
            return cls(case, case)
        if case.reserve_largest_unit:  # the largest must stay the largest
            cap_mw += sum(unit.count * unit.max_mw for unit in case.units if unit.max_mw <= huge_mw)

        def capped(mw: float) -> float:
            return cap_mw if mw > huge_mw else mw

        units = (_capped_unit(unit, cap_mw, case) if unit.max_mw > huge_mw else unit for unit in case.units)
        fed = {store.flows_into for store in case.stores}
        stores = (
            _shallower(
                replace(s, charge_mw=capped(s.charge_mw), discharge_mw=capped(s.discharge_mw)),
                hours,
                case.reserve_lasting_h,
                at in fed,
            )
            for at, s in enumerate(case.stores)
        )
        lines = (
            replace(line, limit_mw=capped(line.limit_mw), limit_back_mw=capped(line.limit_back_mw))
            for line in case.lines
        )
        return cls(case, replace(case, units=tuple(units), stores=tuple(stores), lines=tuple(lines)), cap_mw)

    def binds(self, plan: Plan) -> bool:
        """Whether a plan comes near a cap, so that the given case may have a better one."""
        powers = (plan.output_mw, plan.charge_mw, plan.discharge_mw, plan.flow_mw)
        return any((abs(mw) > self.cap_mw / 2).any() for mw in powers)

    def restored(self, plan: Plan) -> Plan:
        """A plan of the capped case as one of the given case, whose largest unit needs more reserve."""
        if self.case is self.given or not self.given.reserve_largest_unit:
            return plan
        counts = [unit.count for unit in self.case.units]
        given_mw, capped_mw = (
            plan.on * np.repeat([unit.max_mw for unit in each.units], counts)[:, None]
            for each in (self.given, self.case)
        )
        reserve_mw = plan.reserve_mw.copy()
        largest = given_mw.argmax(axis=0), np.arange(self.case.periods)
        reserve_mw[largest] += (given_mw - capped_mw)[largest]
        return replace(plan, reserve_mw=reserve_mw)


def conditioned(case: Case) -> Case:
    """The case as it is best handed to the solver: capped, and in per-unit."""
    return Capped.of(case).case.per_unit()


def no_limit_above_mw(case: Case) -> float:
    """Far above all that load, reserve, the least outputs and the stores' Final levels can force at once."""
    needed_mw = float((abs(case.load_mw).sum(axis=0) + case.reserve_mw).max())
    owed = (each.low.max() for each in case.constraints if each.measure not in COUNTS)
    needed_mw += sum(max(0.0, float(low)) for low in owed) / min(1.0, float(case.horizon.duration_h.min()))
    needed_mw += sum(market.sell_mw for market in case.markets)
    needed_mw += sum(float(reserve.need_mw.max()) for reserve in case.reserves)
    for unit in case.units:
        initial_mw = max((state.output_mw or 0.0 for state in unit.states), default=0.0)
        needed_mw += unit.count * max(unit.min_mw, float(unit.floor_mw.max()), initial_mw)
    for store in case.stores:
        change_mwh = max(0.0, store.final_mwh - store.initial_mwh, store.initial_mwh - store.max_final_mwh)
        needed_mw += store.min_flow_mw + change_mwh / store.efficiency / float(case.horizon.duration_h.min())
    return NO_LIMIT_ABOVE * needed_mw or math.inf


def _capped_unit(unit: Unit, cap_mw: float, case: Case) -> Unit:
    if unit.max_mw <= cap_mw:
        return unit
    outputs, costs = zip(*unit.curve, strict=True)
    at_cap = float(np.interp(cap_mw, outputs, costs))
    return replace(
        unit,
        max_mw=cap_mw,
        curve=(*(point for point in unit.curve if point[0] < cap_mw), (cap_mw, at_cap)),
        available_mw=np.minimum(unit.available_mw, cap_mw),
        start_limit_mw=np.minimum(unit.start_limit_mw, cap_mw),
        stop_limit_mw=np.minimum(unit.stop_limit_mw, cap_mw),
    )


def _shallower(store: Store, hours: float, lasting_h: float, is_fed: bool) -> Store:
    """Without the depth that it could neither empty nor fill within the horizon."""
    if is_fed or not store.is_plain:
        return store
    unused_mwh = max(0.0, store.initial_mwh - hours * store.discharge_mw / store.discharge_efficiency)
    highest_mwh = store.initial_mwh + hours * (store.charge_mw + float(store.inflow_mw.max()))
    # A margin on each side keeps the new ends from binding, which would change the value of stored energy.
    margin_mwh = max(hours, lasting_h / store.discharge_efficiency) * (store.charge_mw + store.discharge_mw)
    unused_mwh = max(0.0, min(unused_mwh, store.max_final_mwh) - margin_mwh)
    return replace(
        store,
        energy_mwh=min(store.energy_mwh, max(highest_mwh, store.final_mwh) + margin_mwh) - unused_mwh,
        initial_mwh=store.initial_mwh - unused_mwh,
        final_mwh=max(0.0, store.final_mwh - unused_mwh),
        max_final_mwh=store.max_final_mwh - unused_mwh,
    )
