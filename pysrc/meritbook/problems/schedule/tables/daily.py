"""The table and the setting that ask for a plan to be compared with what happened, or with what might."""

from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.tables import PERIOD
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.declare import Column, Kind, Series, TableSpec

ACTUAL_OUTPUT = TableSpec(
    "Actual output",
    "Period, then a column per unit or store: what it really gave, to be costed and set against the plan. "
    "A blank is taken as planned.",
    (PERIOD,),
    label="period",
    series=Series(
        Column("actual_mw", "Actual output", "MW", "A group's total. Negative while a store charges."),
        (("Units", "unit"), ("Storage", "unit")),
    ),
    spellings=("Actual dispatch", "Metered output"),
    only_by_name=True,
)
LOAD_ERROR = Column(
    "load_error",
    "load error",
    help="Also cost the commitment at loads this share higher and lower, and show where it falls short.",
    kind=Kind.SHARE,
    low=0,
    high=1,
)


def read_actual_output(inputs: Inputs, horizon: Horizon) -> dict[str, Floats]:
    """MW by name and period, NaN where blank."""
    table, units = inputs[ACTUAL_OUTPUT.name], set(inputs["Units"].values("unit"))
    for name, found in table.series.items():
        below = next((at for at, mw in enumerate(found.values) if mw is not None and mw < 0), None)
        if below is not None and name in units:
            text = (
                f"{name}'s Actual output is below zero, which only a store's can be. Write 0 while it is off."
            )
            inputs.faults.append(Row(table, below).fault(name, text))
    return read_series(inputs, ACTUAL_OUTPUT.name, horizon)
