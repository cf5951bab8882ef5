"""The declaration of the Constraints table."""

from meritbook.problems.common.naming import FROM, TO
from meritbook.tables.declare import Column, Kind, TableSpec

CONSTRAINTS = TableSpec(
    "Constraints",
    "Limits on what some units add up to: a day's gas, a permit, starts, or machines running.",
    (
        Column(
            "constraint",
            "Constraint",
            help="A name. Rows for different spans of time may share one.",
            kind=Kind.TEXT,
            required=True,
            spellings=("Constraint name", "Rule"),
        ),
        Column(
            "measure",
            "Measure",
            help="Energy is MWh, fuel GJ, emissions tonnes and hours are hours on. "
            "Output (MW) and running (machines on) hold in each period.",
            kind=Kind.WORD,
            words=("energy", "fuel", "emissions", "starts", "hours", "output", "running"),
            required=True,
            spellings=("Quantity",),
        ),
        Column(
            "units",
            "Units",
            help="Names of units, fuels, stores or markets, joined by semicolons. Blank is all units.",
            kind=Kind.TEXT,
            spellings=("Applies to", "Members"),
        ),
        FROM,
        TO,
        Column(
            "per",
            "Per",
            help="It holds for each of these. Blank is the whole span.",
            kind=Kind.WORD,
            words=("period", "day", "week", "month"),
            spellings=("Each", "Every"),
        ),
        Column("min", "Min", help="The least, in that measure.", spellings=("At least", "Lower limit")),
        Column("max", "Max", help="The most, in that measure.", spellings=("At most", "Upper limit", "Cap")),
        Column(
            "penalty",
            "Penalty",
            help="For each unit of measure missed, and for output and running each hour. Blank is hard.",
            low=0,
            money=True,
            spellings=("Violation cost", "Penalty price"),
        ),
    ),
    label="constraint",
    only_by_name=True,
    spellings=("Generic constraints", "Custom constraints"),
)
