"""From the windows' joined plan to the one that is shown, with its prices."""

from meritbook.errors import NoPlan
from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.rolling_horizon.dispatch import (
    dispatch_whole,
    with_commitment_kept,
    with_latest_spill,
)
from meritbook.problems.schedule.rolling_horizon.pricing import (
    can_price_whole,
    price_in_spans,
    reprice_boundaries,
)
from meritbook.problems.schedule.rolling_horizon.segment import Segment, join
from meritbook.problems.schedule.rolling_horizon.sequence import WindowSequence
from meritbook.problems.schedule.rolling_horizon.targets import has_inventory
from meritbook.problems.schedule.rolling_horizon.water_values import estimated_values, exact_values
from meritbook.problems.schedule.search.prices import Prices, find_prices
from meritbook.problems.schedule.verify import audit
from meritbook.solver.control import Control

ESTIMATED = (
    "The case is too large to dispatch in one piece, so the value of stored energy and of limits comes "
    "from averaged periods. Prices that depend on it are estimates."
)


def finish(case: Case, sequence: WindowSequence, control: Control, notes: set[str]) -> Segment:
    """The plan and prices of the whole horizon. Raises `NoPlan` on a cancel."""
    whole = join(sequence.segments)
    if has_inventory(case):
        whole = _without_targets(case, whole.plan, sequence.layout.priced, control, notes)
    else:
        reprice_boundaries(sequence.case, whole, (each.period for each in sequence.boundaries[1:-1]), control)
    if control.stopped:
        raise NoPlan
    return whole


def _without_targets(case: Case, plan: Plan, priced: bool, control: Control, notes: set[str]) -> Segment:
    committed = with_commitment_kept(case, plan)
    schedule, cost = dispatch_whole(committed, control), audit(case, plan).cost
    if schedule and schedule.audit.cost <= cost + 1e-9 * abs(cost):
        plan = schedule.plan
    plan = with_latest_spill(case, plan)
    if not priced or control.stopped:
        return Segment(plan, Prices.blank(case))
    if schedule and can_price_whole(committed):
        return Segment(plan, find_prices(schedule, control))
    if not schedule or not (values := exact_values(schedule, control)):
        values = estimated_values(committed, plan, control)
        notes.add(ESTIMATED)
    return Segment(plan, price_in_spans(committed, plan, values, control))
