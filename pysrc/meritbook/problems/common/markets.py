"""The Markets and Market prices tables: where power can be bought and sold, and at what price."""

import math
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from meritbook.problems.common.columns import DURATION, PERIOD, ZONE
from meritbook.problems.common.horizon import Horizon, read_series
from meritbook.problems.common.load import zone_of
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.tables.declare import Column, Kind, Series, TableSpec
from meritbook.words import counted, figure

MARKETS = TableSpec(
    "Markets",
    "Markets and neighbours to trade with. Buying costs price + fee, and selling earns price - fee.",
    (
        Column(
            "market",
            "Market",
            help="A name that no other market, store or unit has.",
            kind=Kind.TEXT,
            required=True,
            spellings=("Market name", "Hub", "Neighbour", "Counterparty"),
        ),
        ZONE,
        Column(
            "buy_mw",
            "Buy limit",
            "MW",
            "The most that can be bought. Blank is no limit.",
            low=0,
            spellings=("Max buy", "Max purchase", "Purchase limit", "Import limit", "Max import"),
        ),
        Column(
            "sell_mw",
            "Sell limit",
            "MW",
            "The most that can be sold. Blank is no limit.",
            low=0,
            spellings=("Max sell", "Max sale", "Sales limit", "Export limit", "Max export"),
        ),
        Column(
            "price",
            "Price",
            "per MWh",
            "Holds wherever Market prices gives none. It may be negative.",
            money=True,
        ),
        Column(
            "fee",
            "Fee",
            "per MWh",
            "Paid on each MWh bought or sold.",
            default=0.0,
            low=0,
            money=True,
            spellings=("Trading fee", "Transaction fee", "Wheeling charge", "Hurdle rate"),
        ),
    ),
    label="market",
    only_by_name=True,
    unique=True,
    spellings=("Power markets", "Neighbours"),
)
MARKET_PRICES = TableSpec(
    "Market prices",
    "Period, then a column per market. With no Load, its rows are the periods, and the plan is for profit.",
    (PERIOD, replace(DURATION, help=f"Used only with no Load. {DURATION.help}")),
    label="period",
    series=Series(
        Column("price", "Price", "per MWh", "Outranks the market's Price.", money=True),
        (("Markets", "market"),),
    ),
    spellings=("Market price", "Spot prices", "Power prices", "Electricity prices", "Day-ahead prices"),
)


@dataclass(frozen=True, eq=False)
class Offer:
    """The terms of one market. No limit is infinity."""

    name: str
    zone: int
    buy_mw: float
    sell_mw: float
    price: Floats  # by period
    fee: float


def read_markets(inputs: Inputs, horizon: Horizon, zones: tuple[str, ...]) -> tuple[Offer, ...]:
    """Each sound row of Markets. The faults of the others are added to `inputs`."""
    by_period = read_series(inputs, MARKET_PRICES.name, horizon)
    taken = {row.label for table in ("Units", "Storage") for row in inputs.tables.get(table, ())}
    rows = [row for row in inputs[MARKETS.name] if not row.faulty]
    offers = []
    for row in rows:
        if row.label in taken:
            inputs.faults.append(row.fault("market", "a unit or a store has this name too. Rename one."))
        buy_mw, sell_mw = (row[key] if row.has(key) else math.inf for key in ("buy_mw", "sell_mw"))
        price = _prices(row, by_period.get(row.label), horizon, inputs)
        offers.append(Offer(row.label, zone_of(row, zones, inputs), buy_mw, sell_mw, price, row["fee"]))
    for (row, seller), (_, buyer) in permutations(zip(rows, offers, strict=True), 2):
        if seller.zone == buyer.zone and seller.buy_mw == buyer.sell_mw == math.inf:
            _refuse_arbitrage(row, seller, buyer, horizon, inputs)
    return tuple(offers)


def _prices(row: Row, by_period: Floats | None, horizon: Horizon, inputs: Inputs) -> Floats:
    price = np.full(len(horizon), row["price"] if row.has("price") else np.nan, float)
    if by_period is not None:
        price = np.where(np.isnan(by_period), price, by_period)
    table, unpriced = inputs[MARKET_PRICES.name], np.flatnonzero(np.isnan(price))
    if not len(unpriced) or table.faulty_rows:
        return price
    if by_period is None:
        trouble = "it has no price. Fill in Price (per MWh), or give it a column in Market prices."
        inputs.faults.append(row.fault("price", trouble))
    elif None in (given := table.series[row.label].values):
        trouble = f"{row.label} has no price here. Fill it in, or give the market a Price for such gaps."
        inputs.faults.append(Row(table, given.index(None)).fault(row.label, trouble))
    else:
        trouble = (
            f"Market prices has no row for {counted(len(unpriced), 'period')}, the first of them "
            f"{horizon.name(unpriced[0])}. Add them, or fill in Price (per MWh)."
        )
        inputs.faults.append(row.fault("price", trouble))
    return price


def _refuse_arbitrage(row: Row, seller: Offer, buyer: Offer, horizon: Horizon, inputs: Inputs) -> None:
    """Two tariffs that never cross, such as one for import and one for export, are in order."""
    paid, earned = seller.price + seller.fee, buyer.price - buyer.fee
    if len(crossed := np.flatnonzero((earned > paid) & ~np.isclose(earned, paid, rtol=1e-12, atol=0))):
        at = crossed[0]
        trouble = (
            f"in {horizon.name(at)} power could be bought from {seller.name} at {figure(paid[at])} and sold "
            f"to {buyer.name} at {figure(earned[at])}, without limit. Give {seller.name} a Buy limit or "
            f"{buyer.name} a Sell limit."
        )
        inputs.faults.append(row.fault("buy_mw", trouble))
