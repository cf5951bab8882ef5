"""Trade with markets, and the first page of a plant that is scheduled for profit."""

import numpy as np

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.pages.key import Key, by_period, chart_over_time
from meritbook.problems.schedule.study import Study
from meritbook.results.digits import rounded, rounded_money
from meritbook.results.page import Block, Chart, Figure, Format, Heading, Page, Series, Table, Text, Value
from meritbook.solver.matrix import Floats
from meritbook.words import counted, priced


def market_pages(study: Study, key: Key) -> list[Page]:
    """Totals and charts, then every period; none without markets."""
    if not study.case.markets:
        return []
    note = "Money and mean prices are after fees. A sale counts as a negative purchase."
    series = [Series(key.colours[market.name]) for market in study.case.markets]
    bought = {market.name: mw for market, mw in zip(study.case.markets, study.plan.bought_mw, strict=True)}
    trades = chart_over_time(study.case.horizon, "Bought (above 0) and sold", "MW", bought, series)
    blocks: list[Block] = [Text(trade_in_words(study), "lead"), Text(note, "note"), _totals(study, key)]
    return [
        Page("Trades", "Purchases and sales", [*blocks, market_price_chart(study, key), trades]),
        Page("Trades by period", "Purchases and sales, period by period", [_detail(study)], "sheets"),
    ]


def market_price_chart(study: Study, key: Key) -> Chart:
    """Each market's price, before fees."""
    case = study.case
    series = [Series(key.colours[market.name], "line") for market in case.markets]
    prices, measure = {each.name: each.price for each in case.markets}, f"{case.currency} per MWh".strip()
    return chart_over_time(case.horizon, "Market prices", measure, prices, series, Format.HUNDREDTHS)


def _traded(study: Study) -> tuple[Floats, Floats, Floats, Floats]:
    """By market: MWh bought, money paid, MWh sold and money earned."""
    mwh, audit = study.rounded(study.plan.bought_mw) * study.case.horizon.duration_h, study.audit
    parts = np.maximum(mwh, 0), audit.part("purchases"), np.maximum(-mwh, 0), -audit.part("sales")
    bought_mwh, paid, sold_mwh, earned = (study.rounded(part.sum(axis=1)) for part in parts)
    return bought_mwh, paid, sold_mwh, earned


def trade_in_words(study: Study) -> str:
    """How much is bought and sold, and for what."""
    (bought_mwh, paid, sold_mwh, earned), currency = map(sum, _traded(study)), study.case.currency
    deals = [
        f"{verb} {rounded(mwh)} MWh for {rounded_money(money, currency)}"
        for verb, mwh, money in (("buys", bought_mwh, paid), ("sells", sold_mwh, earned))
        if mwh
    ]
    return f"The plan {' and '.join(deals)}." if deals else "Nothing is bought or sold."


def final_credit(study: Study) -> float:
    """What the energy left in stores is credited with."""
    values = np.array([store.final_value for store in study.case.stores])
    return float(study.rounded(study.audit.level_mwh[:, -1]) @ values)


def profit_in_words(study: Study) -> str:
    """The answer, where there is no load."""
    case, profit = study.case, -study.audit.cost
    span = counted(float(case.horizon.duration_h.sum()), "hour")
    amount = rounded_money(abs(profit), case.currency)
    lead = f"The {'profit' if profit >= 0 else 'loss'} over {span} is {amount}"
    if credit := final_credit(study):
        left = rounded_money(credit, case.currency)
        lead += f", counting {left} for the energy left in stores"
    return f"{lead}. {trade_in_words(study)}"


def profit_figures(study: Study) -> list[Figure]:
    """The headline figures, where there is no load."""
    (bought_mwh, _, sold_mwh, earned), currency = map(sum, _traded(study)), study.case.currency
    mean = float(earned / sold_mwh) if sold_mwh else None
    return [
        Figure("Profit", 0.0 - study.audit.cost, measure=currency),
        Figure("Energy sold", float(sold_mwh), measure="MWh"),
        Figure("Mean price earned", mean, Format.HUNDREDTHS, f"{currency} per MWh".strip()),
        Figure("Energy bought", float(bought_mwh), measure="MWh"),
    ]


def _totals(study: Study, key: Key) -> Table:
    case, traded = study.case, np.array(_traded(study))

    def figures(bought_mwh: float, paid: float, sold_mwh: float, earned: float) -> list[Value]:
        means = paid / bought_mwh if bought_mwh else None, earned / sold_mwh if sold_mwh else None
        return [bought_mwh, paid, means[0], sold_mwh, earned, means[1]]

    rows = [
        [market.name, *figures(*its)] for market, its in zip(case.markets, traded.T.tolist(), strict=True)
    ]
    headings = [
        Heading("Market", Format.TEXT),
        Heading("Bought (MWh)"),
        Heading(priced("Purchases", case.currency)),
        Heading(priced("Mean price paid", case.currency, "per MWh"), Format.HUNDREDTHS, "{2}/{1}"),
        Heading("Sold (MWh)"),
        Heading(priced("Sales", case.currency)),
        Heading(priced("Mean price earned", case.currency, "per MWh"), Format.HUNDREDTHS, "{5}/{4}"),
    ]
    total = ["Total", *figures(*traded.sum(axis=1).tolist())] if len(rows) > 1 else None
    fills = {(down, 0): key.colours[market.name] for down, market in enumerate(case.markets)}
    return Table("", headings, rows, total, fills=fills)


def _detail(study: Study) -> Table:
    case, cost = study.case, study.audit.part("purchases") + study.audit.part("sales")
    headings, columns = [period_heading(case.horizon)], []
    for market, bought_mw, its_cost in zip(case.markets, study.plan.bought_mw, cost, strict=True):
        headings += [
            Heading(f"{market.name} {priced('price', case.currency, 'per MWh')}", Format.HUNDREDTHS),
            Heading(f"{market.name} bought (MW)", Format.TENTHS),
            Heading(f"{market.name} {priced('net cost', case.currency)}"),
        ]
        columns += [market.price, bought_mw, its_cost]
    return Table("", headings, by_period(period_cells(case.horizon), *columns))
