"""The tables and settings that every problem knows."""

from meritbook.tables.declare import Column, Kind, TableSpec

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
    "Seconds for the whole solve. The best verified plan so far is returned.",
    default=120.0,
    above=0,
)
SOLVE_SETTINGS = (GAP, TIME_LIMIT, CURRENCY)

SETTINGS = TableSpec(
    "Settings",
    "One row per setting. A blank value takes the default.",
    (
        Column("setting", "Setting", help="The setting's name.", kind=Kind.TEXT, required=True),
        Column("value", "Value", help="Its value.", kind=Kind.TEXT),
    ),
    label="setting",
)

SCENARIOS = TableSpec(
    "Scenarios",
    "What-if cases, each solved beside the unchanged one. Rows of one name make one scenario.",
    (
        Column("scenario", "Scenario", help="The scenario's name.", kind=Kind.TEXT, required=True),
        Column("table", "Table", help="The table to change, or Settings.", kind=Kind.TEXT, required=True),
        Column("row", "Row", help="A unit, fuel, period or setting. Blank for all rows.", kind=Kind.TEXT),
        Column("column", "Column", help="The column to change.", kind=Kind.TEXT),
        Column("set_to", "Set to", help="The new value.", kind=Kind.TEXT),
        Column("multiply_by", "Multiply by", help="A factor on the present value.", kind=Kind.SHARE),
    ),
    label="scenario",
)
