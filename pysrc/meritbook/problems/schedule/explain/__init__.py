"""Reasons in words: why a case has no plan, why load is shed, and where lines are congested."""

from meritbook.problems.schedule.explain.infeasibility import explain, refuse_plain_shortfalls

__all__ = ["explain", "refuse_plain_shortfalls"]
