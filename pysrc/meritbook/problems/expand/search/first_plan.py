"""A quick plan and bound for the modes in which units fail, from every unit at its mean capacity."""

from meritbook.problems.expand.model.dispatch import mean_capacity_model
from meritbook.problems.expand.search.state import Search

FIRST_PLAN_GAP = 0.02


def first_plan(search: Search) -> None:
    """The plan may break the lole limit, which that model does not know of."""
    search.solve(
        mean_capacity_model(search.case), search.budget(0.5, max(search.control.gap, FIRST_PLAN_GAP))
    )
