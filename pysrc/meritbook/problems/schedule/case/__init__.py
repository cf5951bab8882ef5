"""A scheduling problem as typed inputs, and a plan for it.

A *unit* is a row of the Units table. A *machine* is one of the `count` identical units in that row.
Every array's last axis is the period, and every figure of power or money declares its dimension, so a
new field is cut into windows and rescaled with no further code.
"""

from meritbook.problems.schedule.case.constraints import COUNTS, IN_EACH_PERIOD, Constraint
from meritbook.problems.schedule.case.markets import Market
from meritbook.problems.schedule.case.network import Line
from meritbook.problems.schedule.case.per_unit import Base
from meritbook.problems.schedule.case.periods import Stretch, of_periods
from meritbook.problems.schedule.case.plan import Flags, Plan
from meritbook.problems.schedule.case.reserves import Reserve
from meritbook.problems.schedule.case.storage import Store
from meritbook.problems.schedule.case.system import Case, State, Unit

__all__ = [
    "COUNTS",
    "IN_EACH_PERIOD",
    "Base",
    "Case",
    "Constraint",
    "Flags",
    "Line",
    "Market",
    "Plan",
    "Reserve",
    "State",
    "Store",
    "Stretch",
    "Unit",
    "of_periods",
]
