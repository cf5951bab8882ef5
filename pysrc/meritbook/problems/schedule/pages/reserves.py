"""Reserve products: what each needs, who holds it, what is short, and its price."""

import numpy as np

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.pages.key import Key, by_period, over_time, time_title
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.solver.matrix import Floats
from meritbook.words import listing, priced

MAX_CHARTS = 4
MAX_HOLDER_ROWS = 30_000
MAIN_HOLDERS = 3
_NOTE = (
    "A price is the cost of holding one more MW for an hour, with the same units running. "
    "It is 0 while there is room to spare."
)


def reserves_pages(study: Study, key: Key, in_full: bool) -> list[Page]:
    """A summary by product, with charts if `in_full`, then sheets with every period and holder."""
    if not study.case.reserves:
        return []
    blocks: list[Block] = [*map(Text, study.shortages), _totals(study), Text(_NOTE, "note")]
    if in_full:
        # The dearest products are those that shape the plan.
        dearest = np.argsort(-np.nansum(study.prices.reserve_price, axis=1), kind="stable")[:MAX_CHARTS]
        blocks += [_price_chart(study), *(_holders_chart(study, key, at) for at in sorted(dearest.tolist()))]
    return [
        Page("Reserve products", "Reserve products and their prices", blocks),
        Page("Reserve prices", "Each reserve's need, shortage and price", [_by_period(study)], "sheets"),
        _holders_page(study),
    ]


def _totals(study: Study) -> Table:
    case, held, hours = study.case, study.reserves, study.case.horizon.duration_h
    rows: list[list[Value]] = []
    for index, (reserve, price) in enumerate(zip(case.reserves, study.prices.reserve_price, strict=True)):
        known, held_mwh = ~np.isnan(price), held.held_mw[index] @ hours
        ranked = [held.holders[at] for at in np.argsort(-held_mwh, kind="stable") if held_mwh[at] > 0]
        rows.append(
            [
                reserve.name,
                "Up" if reserve.up else "Down",
                float(np.average(held.need_mw[index], weights=hours)),
                float(np.average(held.offline_mw[index], weights=hours)),
                float(held.short_mw[index] @ hours),
                float(np.average(price[known], weights=hours[known])) if known.any() else None,
                float(price[known].max()) if known.any() else None,
                listing(ranked, most=MAIN_HOLDERS) if ranked else "",
            ]
        )
    headings = [
        Heading("Reserve", Format.TEXT),
        Heading("Direction", Format.TEXT),
        *map(Heading, ("Mean need (MW)", "Of it, offline (MW)", "Short (MWh)")),
        *(
            Heading(priced(text, case.currency, "per MWh"), Format.HUNDREDTHS)
            for text in ("Mean price", "Highest price")
        ),
        Heading("Held most by", Format.TEXT),
    ]
    return Table("", headings, rows)


def _price_chart(study: Study) -> Chart:
    names = [reserve.name for reserve in study.case.reserves]
    time, rows = over_time(study.case.horizon, study.prices.reserve_price)
    measure = f"{study.case.currency} per MWh".strip()
    headings = [time, *(Heading(name, Format.HUNDREDTHS) for name in names)]
    series = [Series(colour, "line") for colour in colours.assign(names).values()]
    table = Table(f"Reserve prices ({measure})", headings, rows)
    return Chart("Price of each reserve", table, series, time_title(time), measure)


def _holders_chart(study: Study, key: Key, index: int) -> Chart:
    case, held_mw = study.case, study.reserves.held_mw[index]
    layers: dict[str, Floats] = {name: held_mw[units].sum(axis=0) for name, units in key.layers.items()}
    layers |= zip((store.name for store in case.stores), held_mw[len(case.units) :], strict=True)
    layers = {name: mw for name, mw in layers.items() if (mw > study.noise_mw).any()}
    time, rows = over_time(case.horizon, *layers.values(), study.reserves.need_mw[index])
    headings = [time, *map(Heading, layers), Heading("Need")]
    series = [*(Series(key.colours[name]) for name in layers), Series(colours.INK, "line")]
    name = case.reserves[index].name
    return Chart(f"Who holds {name}", Table(f"{name} (MW)", headings, rows), series, time_title(time), "MW")


def _by_period(study: Study) -> Table:
    case, held = study.case, study.reserves
    headings, columns = [period_heading(case.horizon)], []
    for index, reserve in enumerate(case.reserves):
        headings.append(Heading(f"{reserve.name}: need (MW)"))
        columns.append(held.need_mw[index])
        if reserve.shortage_cost is not None:
            headings.append(Heading(f"{reserve.name}: short (MW)"))
            columns.append(held.short_mw[index])
        headings.append(
            Heading(priced(f"{reserve.name}: price", case.currency, "per MWh"), Format.HUNDREDTHS)
        )
        columns.append(study.prices.reserve_price[index])
    return Table("", headings, by_period(period_cells(case.horizon), *columns))


def _holders_page(study: Study) -> Page:
    """A row for each period, product and holder, or each holder's mean where those would be too many."""
    case, names = study.case, study.reserves.holders
    held_mw = study.rounded(study.reserves.held_mw).transpose(2, 0, 1)
    times, time, measure = period_cells(case.horizon), period_heading(case.horizon), "Held (MW)"
    note = "A group's figure is its total. A unit that is off holds its reserve as a quick start."
    if np.count_nonzero(held_mw) > MAX_HOLDER_ROWS:
        held_mw = np.average(held_mw, axis=0, weights=case.horizon.duration_h)[None]
        times, time, measure = ["All"], period_heading(), "Mean held (MW)"
        note += " The JSON result has every period."
    rows: list[list[Value]] = [
        [times[period], case.reserves[index].name, names[holder], float(held_mw[period, index, holder])]
        for period, index, holder in np.argwhere(held_mw).tolist()
    ]
    headings = [
        time,
        Heading("Reserve", Format.TEXT),
        Heading("Unit", Format.TEXT),
        Heading(measure, Format.TENTHS),
    ]
    return Page(
        "Reserve holders", "Who holds each reserve", [Text(note, "note"), Table("", headings, rows)], "sheets"
    )
