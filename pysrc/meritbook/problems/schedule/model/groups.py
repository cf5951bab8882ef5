"""Which machines share one integer a period. They do so only where that is exact."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from meritbook.problems.schedule.case import Case, State, Unit
from meritbook.problems.schedule.case.constraints import COUNTS
from meritbook.problems.schedule.model.ceilings import Ceilings
from meritbook.problems.schedule.model.clock import Clock
from meritbook.solver.model import Variable

Term = tuple[Variable, float]


@dataclass(eq=False)
class Group:
    """Interchangeable machines, and their variables by period."""

    unit: Unit
    clock: Clock
    machines: list[int]  # rows of a plan
    unit_indices: list[int]  # each machine's unit
    states: list[State]
    energy_limit_mwh: float
    ramps: bool  # a ramp can bind, so this is a single machine
    always_ready: bool  # being on costs and binds nothing, so it need not be decided
    name: str = ""  # in the names of its variables and rules
    energy_row: int | None = None  # of its Energy limit
    columns: range = range(0)  # of all its variables
    on: list[Variable] = field(default_factory=list)
    starts: list[Variable | None] = field(default_factory=list)
    stops: list[Variable | None] = field(default_factory=list)  # off in this period, on in the last
    # A mode's switches from and to its plant's other modes, which are no starts or stops.
    switches_in: list[Variable | None] = field(default_factory=list)
    switches_out: list[Variable | None] = field(default_factory=list)
    # By (period of the stop, period of the start); a stop before period 1 is keyed by its state.
    restarts: dict[tuple[int | State, int], Variable] = field(default_factory=dict)
    above_min: list[list[Variable]] = field(default_factory=list)  # one per segment of the curve
    ceilings: list[Ceilings] = field(default_factory=list)
    reserve: list[list[Term]] = field(default_factory=list)  # its part of the plain reserve
    up_reserves: list[list[Term]] = field(default_factory=list)  # that, and its up products
    products: dict[int, list[Variable]] = field(default_factory=dict)  # what it gives of each while on
    standing_by: dict[int, list[Term]] = field(default_factory=dict)  # machines that give offline reserve
    # For each concave corner and period: whether output is past it, and the segments below it.
    corners: list[tuple[Variable, list[Variable]]] = field(default_factory=list)

    @property
    def count(self) -> int:
        return len(self.machines)

    def above(self, period: int, factor: float = 1.0) -> list[Term]:
        """Its MW above Min, times `factor`."""
        return [(segment, factor) for segment in self.above_min[period]]

    def output(self, period: int, factor: float = 1.0) -> list[Term]:
        """Its MW, times `factor`."""
        return [(self.on[period], factor * self.unit.min_mw), *self.above(period, factor)]

    def energy(self, factor: float = 1.0) -> list[Term]:
        """Its MWh over the horizon, times `factor`."""
        return [
            term for at, hours in enumerate(self.clock.durations) for term in self.output(at, hours * factor)
        ]


def sum_of(variables: list[Variable | None], periods: list[int]) -> list[Term]:
    """The starts, or the stops, that can happen in these periods."""
    return [(variables[period], 1) for period in periods if variables[period] is not None]


def concave_corners(unit: Unit) -> list[float]:
    """The outputs at which the curve gets less steep."""
    slopes = [(right[1] - left[1]) / (right[0] - left[0]) for left, right in pairwise(unit.curve)]
    corners = zip(unit.curve[1:], pairwise(slopes), strict=False)
    return [point[0] for point, (before, after) in corners if after < before - 1e-9 * max(1, abs(before))]


def starts_get_cheaper(unit: Unit) -> bool:
    """Whether some start costs less than a hotter one."""
    return any(colder[1] < hotter[1] for hotter, colder in pairwise(unit.start_costs))


def form_groups(case: Case, across_units: bool = True) -> list[Group]:
    """Every machine in a group, with like machines of other units too if `across_units`."""
    shortest_h = float(case.horizon.duration_h.min())
    clocks = {cyclic: Clock(case.horizon.duration_h, cyclic) for cyclic in (False, True)}
    groups: dict[Hashable, Group] = {}
    for index, unit in enumerate(case.units):
        ramps = min(unit.ramp_up, unit.ramp_down) * shortest_h < unit.max_mw - unit.min_mw
        limited = bool((np.minimum(unit.start_limit_mw, unit.stop_limit_mw) < unit.available_mw).any())
        remembers = max(unit.min_up_h, unit.min_down_h) > shortest_h or len(unit.start_costs) > 1
        fixed = not np.isnan(unit.committed).all() or unit.machines_out is not None
        ready = not (ramps or limited or remembers or fixed) and _is_free_to_run(case, unit)
        timed = any(case.reserves[at].within_h < np.inf for at in unit.reserves)
        counts = [each for at in unit.counted_in if (each := case.constraints[at]).measure in COUNTS]
        ready = ready and not counts
        # In a group, a start and a stop at once could stand for no start at all.
        owes_starts = any(each.measure == "starts" and (each.low > 0).any() for each in counts)
        unequal_shares = (
            ramps
            or bool(concave_corners(unit))
            or (limited and (unit.quadratic_cost or case.pro_rata or timed))
        )
        likeness = _likeness(unit) if across_units and not fixed else index
        machines = range(case.machines[index].start, case.machines[index].stop)
        for machine, state, energy_mwh in zip(machines, unit.states, unit.energy_limits_mwh, strict=True):
            cyclic = case.cyclic and state.on is None
            # In a cyclic group the machines could swap places from one day to the next.
            alone = (
                unequal_shares
                or owes_starts
                or unit.plant
                or starts_get_cheaper(unit)
                or (cyclic and (remembers or limited))
                or (energy_mwh < np.inf and not ready)
            )
            key = machine if alone else (likeness, state.on is None, energy_mwh)
            if key not in groups:
                groups[key] = Group(unit, clocks[cyclic], [], [], [], energy_mwh, ramps, ready)
            groups[key].machines.append(machine)
            groups[key].unit_indices.append(index)
            groups[key].states.append(state)
    _name(list(groups.values()))
    return list(groups.values())


def _name(groups: list[Group]) -> None:
    """After its first unit, with a number where that unit has several groups."""
    totals, seen = Counter(group.unit.name for group in groups), Counter[str]()
    for group in groups:
        name = group.unit.name
        seen[name] += 1
        group.name = name if totals[name] == 1 else f"{name}_m{seen[name]}"


def groups_by_unit(groups: list[Group]) -> dict[int, list[Group]]:
    """The groups that hold each unit's machines, by the unit's index."""
    found = defaultdict(list)
    for group in groups:
        for index in dict.fromkeys(group.unit_indices):
            found[index].append(group)
    return found


def _is_free_to_run(case: Case, unit: Unit) -> bool:
    sets_reserve = case.reserve_follows_largest_unit or (case.pro_rata and unit.holds_reserve)
    sets_reserve = sets_reserve or bool(case.offline_reserves(unit))
    idles_free = unit.min_mw == 0 and unit.curve[0][1] == 0 and unit.switches_free
    owes_hours = any(
        state.on is not None and state.hours < (unit.min_up_h if state.on else unit.min_down_h)
        for state in unit.states
    )
    return idles_free and not sets_reserve and not owes_hours and all(state.can_stop for state in unit.states)


def _likeness(unit: Unit) -> Hashable:
    apart = ("name", "fuel", "states", "energy_limits_mwh", "committed")
    figures = (value for name, value in vars(unit).items() if name not in apart)
    return tuple(value.tobytes() if isinstance(value, np.ndarray) else value for value in figures)
