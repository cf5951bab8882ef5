"""The declarations of the Reserves and Reserve needs tables."""

from meritbook.tables.declare import Column, Kind, Series, TableSpec

LARGEST_UNIT = "largest unit"

RESERVES = TableSpec(
    "Reserves",
    "One row per reserve product. A MW serves one product, and the reserve setting is held besides.",
    (
        Column(
            "reserve",
            "Reserve",
            help="A name that no other row has.",
            kind=Kind.TEXT,
            required=True,
            spellings=("Product", "Reserve product", "Reserve name", "Service", "Ancillary service"),
        ),
        Column(
            "direction",
            "Direction",
            help="Up is room to give more, and down is room to give less.",
            kind=Kind.WORD,
            words=("up", "down"),
            default="up",
            spellings=("Dir", "Up or down"),
        ),
        Column(
            "need",
            "Need",
            "MW",
            "MW, a share of load written with %, or largest unit. A column in Reserve needs outranks it.",
            low=0,
            words=(LARGEST_UNIT,),
            or_percent=True,
            spellings=("Requirement", "Required", "Req", "Reserve requirement", "Min provision"),
        ),
        Column(
            "units",
            "Units",
            help="Who may give it: names of units, stores or fuels joined by ;. Blank takes all whose "
            "Holds reserve is yes.",
            kind=Kind.TEXT,
            spellings=("Providers", "Eligible", "Eligible units", "Given by"),
        ),
        Column(
            "within_min",
            "Within",
            "min",
            "How soon it is due. A running machine gives at most what it can ramp in that time.",
            above=0,
            spellings=("Response time", "Timeframe", "Time frame", "Activation time", "FAT"),
        ),
        Column(
            "lasting_h",
            "Lasting",
            "h",
            "How long a store must be able to keep it up.",
            default=1.0,
            low=0,
            spellings=("Sustain time", "Sustained for", "Sustain duration", "Delivery duration"),
        ),
        Column(
            "offline",
            "Offline",
            help="Whether a Quick start machine may give it while off. For up reserves only.",
            kind=Kind.YES_NO,
            default=False,
            spellings=("Non spinning", "Nonspin", "Non spin"),
        ),
        Column(
            "shortage_cost",
            "Shortage cost",
            "per MWh",
            "Paid on each MW that is short, for each hour. Without it the need must be met.",
            money=True,
            low=0,
            spellings=("Shortfall cost", "Shortfall penalty", "Shortage price", "Penalty", "VoRS"),
        ),
    ),
    label="reserve",
    unique=True,
    only_by_name=True,
    spellings=("Reserve products", "Ancillary services"),
)

RESERVE_NEEDS = TableSpec(
    "Reserve needs",
    "Period, then a column per row of Reserves: the MW needed. A blank takes its Need.",
    (Column("period", "Period", help="Any label or timestamp.", kind=Kind.PERIOD),),
    label="period",
    series=Series(
        Column("need_mw", "Reserve need", "MW", "The MW needed.", low=0), (("Reserves", "reserve"),)
    ),
)
