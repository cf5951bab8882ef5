"""Each unit's revenue, cost and margin at the marginal prices."""

import numpy as np

from meritbook.problems.schedule.daily.settlement import Settlement
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.digits import rounded_money
from meritbook.results.page import Format, Heading, Page, Table, Text, Value
from meritbook.words import listing, priced

LOSS_FILL = colours.tint(colours.VERMILION, 0.25)


def settlement_page(study: Study, settled: Settlement) -> Page:
    """The units that ran or earned, the largest margin first."""
    currency, noise = study.case.currency, 1e-6 * (abs(settled.cost) + study.case.base.money)
    active = (abs(settled.energy_mwh) > study.noise_mw) | (abs(settled.revenue) + abs(settled.cost) > noise)
    order = [at for at in np.argsort(-settled.margin, kind="stable").tolist() if active[at]]
    losing = [at for at in reversed(order) if settled.margin[at] < -noise[at]]
    lead = "Every unit that runs covers its costs at the marginal prices."
    if losing:
        lead = (
            f"{listing([settled.names[at] for at in losing], most=4)} "
            f"{'do not cover their' if losing[1:] else 'does not cover its'} costs at the marginal prices, "
            f"by {rounded_money(-settled.margin[losing].sum(), currency)}{' in all' if losing[1:] else ''}."
        )
    revenues = {"Revenue": settled.revenue}
    if settled.reserve_revenue.any():
        revenues = {"Energy revenue": settled.energy_revenue, "Reserve revenue": settled.reserve_revenue}
    amounts = {**revenues, "Cost": settled.cost}
    columns = study.rounded(np.array([settled.energy_mwh, *amounts.values(), settled.margin])[:, order])
    rows: list[list[Value]] = [
        [settled.names[at], *row] for at, row in zip(order, columns.T.tolist(), strict=True)
    ]
    margin = "{2}+{3}-{4}" if len(revenues) > 1 else "{2}-{3}"
    headings = [
        Heading("Unit", Format.TEXT),
        Heading("Energy (MWh)"),
        *(Heading(priced(name, currency)) for name in amounts),
        Heading(priced("Margin", currency), formula=margin),
    ]
    fills = {(order.index(at), len(headings) - 1): LOSS_FILL for at in losing}
    note = (
        "Output is paid its zone's marginal price, and each reserve product its own price. A marginal price "
        "does not pay for starts or for running at Min, so even the least-cost plan can leave a unit short."
    )
    table = Table("", headings, rows, ["Total", *columns.sum(axis=1).tolist()], fills=fills)
    return Page("Settlement", "Revenue, cost and margin", [Text(lead, "lead"), Text(note, "note"), table])
