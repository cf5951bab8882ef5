"""A finished plan, machine by machine, as a later run needs it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import accumulate
from typing import Any

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.problems.schedule.case import Flags, State
from meritbook.problems.schedule.case.constraints import Constraint
from meritbook.problems.schedule.daily.in_transit import Release, released_before, releases_of, shifted
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.verify.constraints import amounts
from meritbook.problems.schedule.verify.inspection import Inspection
from meritbook.solver.matrix import Floats

TOLERANCE_H = 1e-6
BY_MACHINE = ("on", "output_mw", "reserve_mw")
BY_PERIOD = (*BY_MACHINE, "net_mw", "level_mwh", "cost")


@dataclass(frozen=True, eq=False)
class History:
    """A plan, and before it whatever it kept of the plan that it replaced."""

    horizon: Horizon
    counts: dict[str, int]  # machines, by the unit's name
    stores: tuple[str, ...]
    # Just before the first period:
    states: tuple[State, ...]  # by machine
    initial_mwh: Floats  # by store; NaN where it is not known
    # With a column for each period:
    on: Flags  # a row per machine
    output_mw: Floats
    reserve_mw: Floats
    net_mw: Floats  # a row per store: discharge less charge
    level_mwh: Floats
    cost: Floats
    final_mwh: Floats  # by store: the level that it had to end at
    cyclic: bool = False
    first: int = 0  # the periods before this one were kept, not solved
    rows_before: int = 0  # of Load, before the first period
    rows_cut: int = 0  # of Load, before the first period that was solved
    carried: bool = False  # the solve began from an earlier result
    limits_from: int = 0  # the period from which its limits on totals were counted
    releases: tuple[Release, ...] = ()
    measured: dict[str, Floats] = field(default_factory=dict)  # what each constraint adds up, by period

    @classmethod
    def of(cls, study: Study) -> "History":
        case, plan = study.case, study.plan
        initial_mwh, cyclic = (
            [store.initial_mwh for store in case.stores],
            [store.cyclic for store in case.stores],
        )
        measured = amounts(Inspection(case, plan)) if case.constraints else ()
        opening_mwh = np.where(cyclic, plan.opening_mwh[:, 0], initial_mwh)
        final_mwh = np.array([store.final_mwh for store in case.stores], float)
        return cls(
            Horizon(case.horizon.labels, case.horizon.duration_h, case.horizon.starts),
            {unit.name: unit.count for unit in case.units},
            tuple(store.name for store in case.stores),
            tuple(state for unit in case.units for state in unit.states),
            opening_mwh,
            plan.on,
            plan.output_mw,
            plan.reserve_mw,
            plan.discharge_mw - plan.charge_mw,
            study.audit.level_mwh,
            study.audit.period_cost,
            np.where(cyclic, np.maximum(opening_mwh, final_mwh), final_mwh),
            case.cyclic,
            releases=releases_of(case, plan),
            measured=dict(zip(constraint_keys(case.constraints), measured, strict=True)),
        )

    @property
    def machines(self) -> dict[str, slice]:
        """Each unit's rows, by its name."""
        ends = accumulate(self.counts.values())
        return {name: slice(end - n, end) for (name, n), end in zip(self.counts.items(), ends, strict=True)}

    @property
    def edges_h(self) -> Floats:
        """The hours from its start to each period's start, and to its end."""
        return np.concatenate(([0.0], np.cumsum(self.horizon.duration_h)))

    @property
    def solved_horizon(self) -> Horizon:
        """The periods that the result's own tables and pages show."""
        horizon, rest = self.horizon, slice(self.first, None)
        return Horizon(
            horizon.labels[rest], horizon.duration_h[rest], horizon.starts and horizon.starts[rest]
        )

    def moment(self, period: int) -> datetime | None:
        """When a period begins. The one past the last begins at the end."""
        starts = self.horizon.starts
        if starts is None:
            return None
        if period < len(starts):
            return starts[period]
        return starts[-1] + timedelta(seconds=round(3600 * self.horizon.duration_h[-1]))

    def state_at(self, machine: int, period: int) -> State:
        """Just before a period. Whether it can stop then is left to the caller."""
        before = self.states[machine]
        if not period:
            return before
        on, hours = self.on[machine], self.horizon.duration_h
        now = bool(on[period - 1])
        held_h = _hours_held(on[:period], hours[:period], now)
        if (on[:period] == now).all():
            if before.on is not None:
                held_h += before.hours if before.on == now else 0.0
            elif self.cyclic and (on != now).any():
                held_h += _hours_held(on, hours, now)
            else:
                held_h = np.inf
        return State(now, held_h, float(self.output_mw[machine, period - 1]) if now else None)

    def in_transit_at(self, period: int) -> tuple[Release, ...]:
        """The water on its way just before a period, with times counted from then."""
        moment_h = float(self.edges_h[period])
        return shifted(released_before(self.releases, moment_h), -moment_h)

    def levels_at(self, period: int) -> Floats:
        """By store, just before a period."""
        return self.level_mwh[:, period - 1] if period else self.initial_mwh

    def split(self, period: int, hours: float) -> "History":
        """The same, with a period cut in two after so many hours."""
        twice = np.insert(np.arange(len(self.horizon)), period, period)
        arrays: dict[str, Any] = {name: getattr(self, name)[..., twice] for name in BY_PERIOD}
        duration_h, share = self.horizon.duration_h[twice], hours / self.horizon.duration_h[period]
        arrays["measured"] = {key: by_period[twice] for key, by_period in self.measured.items()}
        for shared in (duration_h, arrays["cost"], *arrays["measured"].values()):
            shared[period : period + 2] *= (share, 1 - share)
        opening = self.levels_at(period)
        arrays["level_mwh"][:, period] = opening + share * (self.level_mwh[:, period] - opening)
        starts = list(self.horizon.starts or ())
        starts.insert(period + 1, starts[period] + timedelta(hours=hours))
        horizon = Horizon(tuple(f"{at:%Y-%m-%d %H:%M}" for at in starts), duration_h, tuple(starts))
        first, limits_from = (at + (period < at) for at in (self.first, self.limits_from))
        return replace(self, horizon=horizon, first=first, limits_from=limits_from, **arrays)

    def horizon_with(self, period: int, rest: Horizon, since: int = 0) -> Horizon:
        """Its periods from `since` until just before this one, then those of another horizon."""
        own, past = self.horizon, slice(since, period)
        return Horizon(
            own.labels[past] + rest.labels,
            np.concatenate((own.duration_h[past], rest.duration_h)),
            own.starts and rest.starts and own.starts[past] + rest.starts,
        )

    def followed_by(self, period: int, rest: "History") -> "History":
        """Its periods before this one, then another plan of the same units and stores, in any order."""
        mine = self.machines
        machines = [row for name in rest.counts for row in range(mine[name].start, mine[name].stop)]
        stores = [self.stores.index(name) for name in rest.stores]
        arrays: dict[str, Any] = {"cost": np.concatenate((self.cost[:period], rest.cost))}
        for name in BY_PERIOD[:-1]:
            rows = machines if name in BY_MACHINE else stores
            arrays[name] = np.hstack((getattr(self, name)[rows, :period], getattr(rest, name)))
        moment_h, unknown = float(self.edges_h[period]), np.full(period, np.nan)
        arrays["measured"] = {
            key: np.concatenate((self.measured.get(key, unknown)[:period], by_period))
            for key, by_period in rest.measured.items()
        }
        return replace(
            rest,
            horizon=self.horizon_with(period, rest.horizon),
            states=tuple(self.states[row] for row in machines),
            initial_mwh=self.initial_mwh[stores],
            cyclic=self.cyclic,
            first=period,
            rows_before=max(0, rest.rows_before - period),
            releases=released_before(self.releases, moment_h) + shifted(rest.releases, moment_h),
            **arrays,
        )


def constraint_keys(constraints: Sequence[Constraint]) -> list[str]:
    """What tells each from the others in a later run, though rows are added or moved."""
    names = [f"{each.measure} {each.name}" for each in constraints]
    return [f"{names[:at].count(name)} {name}" for at, name in enumerate(names)]


def _hours_held(on: Flags, hours: Floats, state: bool) -> float:
    """How long these periods end in this state."""
    otherwise = np.flatnonzero(on != state)
    return float(hours[otherwise[-1] + 1 if len(otherwise) else 0 :].sum())
