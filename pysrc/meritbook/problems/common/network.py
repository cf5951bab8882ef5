"""The declaration of the Lines table."""

from meritbook.tables.declare import Column, Kind, TableSpec

LINES = TableSpec(
    "Lines",
    "Links between zones.",
    (
        Column(
            "from",
            "From",
            help="A zone. Flow away from it counts as positive.",
            kind=Kind.TEXT,
            required=True,
        ),
        Column("to", "To", help="Another zone.", kind=Kind.TEXT, required=True),
        Column("limit_mw", "Limit", "MW", "The most it carries. With 0 it is open.", required=True, low=0),
        Column(
            "reactance",
            "Reactance",
            help="In any one measure, and may be negative. With it, flow obeys the DC power flow.",
        ),
        Column(
            "limit_back_mw",
            "Limit back",
            "MW",
            "The most it carries from To to From. Blank takes Limit.",
            low=0,
            spellings=("Reverse limit", "Reverse capacity", "Backward limit", "Backward capacity"),
        ),
        Column(
            "loss",
            "Loss",
            help="The share lost of what is sent. Only for a line with no Reactance.",
            kind=Kind.SHARE,
            default=0.0,
            low=0,
            high=1,
            spellings=("Losses", "Line loss", "Loss factor", "Loss rate"),
        ),
        Column(
            "emergency_limit_mw",
            "Emergency limit",
            "MW",
            "With security n-1: the most it carries after the loss of another line. Blank takes its limits.",
            low=0,
            spellings=("Emergency rating", "Contingency limit", "Contingency rating", "Short-term rating"),
        ),
    ),
    label="from",
)
