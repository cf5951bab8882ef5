"""What scenarios add to every problem's schema."""

from dataclasses import replace

from meritbook.tables.common import SCENARIOS
from meritbook.tables.declare import Column, Kind, Schema

BASE = "Base"
SCENARIO_PAGES = Column(
    "scenario_pages",
    "scenario pages",
    help='Also show the full pages of these scenarios: their names joined by ";", or all.',
    kind=Kind.TEXT,
    default="",
)


def with_scenarios(schema: Schema) -> Schema:
    tables = schema.tables if SCENARIOS in schema.tables else (*schema.tables, SCENARIOS)
    settings = schema.settings if SCENARIO_PAGES in schema.settings else (*schema.settings, SCENARIO_PAGES)
    return replace(schema, tables=tables, settings=settings)
