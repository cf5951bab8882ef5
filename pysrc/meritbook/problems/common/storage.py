"""The declarations of the Storage and Inflow tables."""

from functools import partial

from meritbook.problems.common.columns import PERIOD, ZONE
from meritbook.tables.declare import Column, Kind, Series, TableSpec

CYCLIC = "cyclic"
_amount = partial(Column, low=0)
_efficiency = partial(Column, kind=Kind.SHARE, default=1.0, above=0, high=1)

STORAGE = TableSpec(
    "Storage",
    "Batteries, pumped storage and reservoirs. A reservoir has Charge 0 and an Inflow.",
    (
        Column("unit", "Unit", help="A name that no other store or unit has.", kind=Kind.TEXT, required=True),
        _amount("charge_mw", "Charge", "MW", "The most it takes from the grid.", required=True),
        _amount("discharge_mw", "Discharge", "MW", "The most it gives to the grid.", required=True),
        _amount("energy_mwh", "Energy", "MWh", "The most it holds.", required=True),
        _efficiency(
            "efficiency",
            "Efficiency",
            help="The share that is kept on charging. With no Discharge efficiency, give the round trip.",
            spellings=("Charge efficiency", "Charging efficiency", "Pump efficiency", "Pumping efficiency"),
        ),
        _amount(
            "initial_mwh",
            "Initial",
            "MWh",
            "Its level before period 1. Cyclic is any level, the same at both ends.",
            default=0.0,
            words=(CYCLIC,),
        ),
        _amount(
            "final_mwh",
            "Final",
            "MWh",
            "Its least level at the end. Blank takes Initial, or Min level if it has a Final value.",
        ),
        ZONE,
        _amount(
            "min_level_mwh",
            "Min level",
            "MWh",
            "The least it holds.",
            default=0.0,
            spellings=("Min energy", "Min SOC", "Min state of charge", "Min storage", "Dead storage"),
        ),
        _efficiency(
            "discharge_efficiency",
            "Discharge efficiency",
            help="The level falls by the discharge divided by this.",
            spellings=("Discharging efficiency", "Turbine efficiency", "Dispatch efficiency"),
        ),
        Column(
            "loss_per_h",
            "Loss",
            "per h",
            "The share of its level that leaks away in an hour.",
            kind=Kind.SHARE,
            default=0.0,
            low=0,
            high=1,
            spellings=("Self discharge", "Standing loss", "Leakage"),
        ),
        _amount(
            "cycle_cost",
            "Cycle cost",
            "per MWh",
            "Wear, paid on each MWh discharged.",
            default=0.0,
            money=True,
            spellings=("Cycling cost", "Degradation cost", "Wear cost", "Discharge cost", "Throughput cost"),
        ),
        _amount(
            "min_discharge_mw",
            "Min discharge",
            "MW",
            "The least it gives in every period, such as a river's least flow.",
            default=0.0,
            spellings=("Min flow", "Min release", "Environmental flow"),
        ),
        _amount(
            "final_value",
            "Final value",
            "per MWh",
            "What is left at the end is credited at this.",
            money=True,
            spellings=("Water value", "End value", "Terminal value"),
        ),
        Column(
            "flows_into",
            "Flows into",
            help="The store downstream, which takes all that leaves this one by turbine or spill.",
            kind=Kind.TEXT,
            spellings=("Downstream", "Downstream reservoir", "Flows to", "Discharges into"),
        ),
        _amount(
            "water_yield",
            "Yield",
            help="The MWh of inflow downstream for each MWh that leaves this store's level.",
            default=1.0,
        ),
        _amount(
            "delay_h",
            "Delay",
            "h",
            "How long the water takes to get there.",
            default=0.0,
            spellings=("Travel time", "Water delay", "Flow time"),
        ),
        Column(
            "holds_reserve",
            "Holds reserve",
            help="Whether it may give reserve.",
            kind=Kind.YES_NO,
            default=False,
        ),
    ),
    label="unit",
    unique=True,
)

INFLOW = TableSpec(
    "Inflow",
    "Period, then a column per store: the water that reaches it. What it cannot hold is spilt.",
    (PERIOD,),
    label="period",
    series=Series(
        _amount("inflow_mw", "Inflow", "MW", "Energy that reaches the store, per hour."),
        (("Storage", "unit"),),
    ),
)
