"""The tables and settings that every problem knows."""

from dataclasses import replace

from meritbook.tables.declare import Column, Kind, Schema, TableSpec

CURRENCY = Column("currency", "currency", help="A label for sheets and reports.", kind=Kind.TEXT, default="")
GAP = Column(
    "gap",
    "gap",
    help="Stop when the plan is proven this close to the best. 0 asks for the optimum.",
    kind=Kind.SHARE,
    default=1e-4,
    low=0,
    high=1,
)
TIME_LIMIT = Column(
    "time_limit_s",
    "time limit",
    "s",
    "Seconds for the whole solve. The best verified plan so far is returned. If it is blank, a schedule in "
    "windows gets 60 s a window, and a large mix gets longer too.",
    default=120.0,
    above=0,
)
SOLVER = Column(
    "solver",
    "solver",
    help="highs, or another solver that is installed, such as cbc, gurobi or cplex.",
    kind=Kind.TEXT,
    default="highs",
)
SOLVE_SETTINGS = (GAP, TIME_LIMIT, CURRENCY, SOLVER)

SETTINGS = TableSpec(
    "Settings",
    "One row per setting. A blank value takes the default.",
    (
        Column("setting", "Setting", help="The setting's name.", kind=Kind.TEXT, required=True),
        Column("value", "Value", help="Its value.", kind=Kind.TEXT),
    ),
    label="setting",
    spellings=("Setting", "Parameters", "Assumptions"),
)

SCENARIOS = TableSpec(
    "Scenarios",
    "What-if cases, each solved beside the unchanged one. Rows of one name make one scenario.",
    (
        Column("scenario", "Scenario", help="The scenario's name.", kind=Kind.TEXT, required=True),
        Column("table", "Table", help="The table to change, or Settings.", kind=Kind.TEXT, required=True),
        Column("row", "Row", help="A unit, fuel, period or setting. Blank for all rows.", kind=Kind.TEXT),
        Column("column", "Column", help="The column to change.", kind=Kind.TEXT),
        Column("set_to", "Set to", help="The new value.", kind=Kind.TEXT, deferred=True),
        Column("multiply_by", "Multiply by", help="A factor on the present value.", kind=Kind.SHARE),
    ),
    label="scenario",
)

NOT_READ = "(none)"  # as a Source
MAPPING = TableSpec(
    "Mapping",
    "Where Meritbook's columns are in your own layout. It outranks every guess.",
    (
        Column("table", "Table", help="A table of Meritbook's.", kind=Kind.TEXT, required=True),
        Column("column", "Column", help="One of its columns. Blank for the whole table.", kind=Kind.TEXT),
        Column(
            "source",
            "Source",
            help="Your header, a range, a defined name, a formula, or (none).",
            kind=Kind.TEXT,
        ),
    ),
)

# The reader adds these to a problem's own settings, and applies them itself.
START = Column("start", "start", help="The first period to use: a date, time or label.", kind=Kind.TEXT)
END = Column("end", "end", help="The last period to use. A date takes in its whole day.", kind=Kind.TEXT)
DATE_ORDER = Column(
    "date_order",
    "date order",
    help="How to read a date such as 01/02/2030, where the table does not show it.",
    kind=Kind.WORD,
    words=("day first", "month first"),
)
TIMESTAMPS = Column(
    "timestamps",
    "timestamps",
    help="Which end of its period a timestamp marks, where the table does not show it.",
    kind=Kind.WORD,
    words=("beginning", "ending"),
)
DECIMAL_MARK = Column(
    "decimal_mark",
    "decimal mark",
    help="How to read a number stored as text, such as 1.519, where the sheet does not show it.",
    kind=Kind.WORD,
    words=("point", "comma"),
)
BASE_POWER = Column(
    "base_mva",
    "base power",
    help="The MVA that 1 p.u. stands for, where powers are per unit and the sheet does not say.",
    above=0,
)
PERIOD_SETTINGS = (START, END, DATE_ORDER, TIMESTAMPS)
READING_SETTINGS = (*PERIOD_SETTINGS, DECIMAL_MARK, BASE_POWER)

# These change how a report looks and never a result, so an export takes them as they then are.
REPORT_SETTINGS = tuple(
    Column(name.replace(" ", "_"), name, help=meaning, kind=Kind.TEXT)
    for name, meaning in {
        "case name": "Names the case on a report's first page. Blank takes the input's name.",
        "company name": "Shown on a report's first page, and at the foot of every page.",
        "logo": "A PNG or JPEG file for the top of every page of a report.",
        "word template": "A .docx or .dotx file whose styles, headers and cover a Word report takes.",
    }.items()
)

SCENARIO_PAGES = Column(
    "scenario_pages",
    "scenario pages",
    help='Also show the full pages of these scenarios: their names joined by ";", or all.',
    kind=Kind.TEXT,
    default="",
)


def with_scenarios(schema: Schema) -> Schema:
    """A problem's schema with the table and the setting that every problem has for scenarios."""
    tables = schema.tables if SCENARIOS in schema.tables else (*schema.tables, SCENARIOS)
    settings = schema.settings if SCENARIO_PAGES in schema.settings else (*schema.settings, SCENARIO_PAGES)
    return replace(schema, tables=tables, settings=settings)
