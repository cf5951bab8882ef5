"""The outages of a workbook's `maintain` result, taken into the Outages table of another problem."""

from collections.abc import Callable
from typing import Any

from meritbook.problems.common.outages import OUTAGES
from meritbook.tables.checked import Field, Inputs
from meritbook.tables.declare import Column, Kind
from meritbook.words import listing

MAINTENANCE_PLAN = Column(
    "maintenance_plan",
    "maintenance plan",
    help="Add the outages of this workbook's maintain result to Outages.",
    kind=Kind.YES_NO,
    default=False,
    acts_on_reading=True,
)


def add_maintenance_plan(
    inputs: Inputs, result_of: Callable[[str], tuple[dict[str, Any] | None, list[str]]]
) -> None:
    """If the setting asks for it. The new rows name the setting's cell as theirs."""
    settings, key = inputs.settings, MAINTENANCE_PLAN.key
    if not settings[key]:
        return
    result, changed = result_of("maintain")
    trouble = ""
    if result is None:
        trouble = "this workbook holds no maintain result. Run maintain and save its result here first"
    elif "outages" not in result["tables"]:
        trouble = "the maintain result has no dates. Give its Periods a Start, and run maintain again"
    if result is None or trouble:
        inputs.faults.append(settings.fault(key, f"maintenance plan is yes, but {trouble}, or write no."))
        return
    if changed:
        inputs.warnings.append(
            f"The inputs have changed since the maintenance plan was made: {listing(changed)}. "
            "The earlier plan is used. Run maintain again to bring it up to date."
        )
    outages, table = result["tables"]["outages"], inputs[OUTAGES.name]
    for column in OUTAGES.columns:
        own = table.fields.get(column.key) or Field([None] * len(table), [row.cell("unit") for row in table])
        table.fields[column.key] = Field(
            [*own.values, *(outage.get(column.key) for outage in outages)],
            [*own.cells, *[settings.cells.get(key)] * len(outages)],
        )
    table.size += len(outages)
