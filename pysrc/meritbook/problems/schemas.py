"""What every problem reads, for a workbook that serves several."""

from meritbook import problems
from meritbook.scenarios.declare import with_scenarios
from meritbook.tables.declare import Schema


def all_schemas() -> list[Schema]:
    return [with_scenarios(problems.load(name).schema) for name in problems.QUESTIONS]
