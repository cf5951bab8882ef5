"""Purchases and sales."""

import math
from typing import NamedTuple

from meritbook.problems.schedule.model.system import System
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Variable, weighted

TRADE_WEIGHT = 0.1  # a tie-break per MWh, so that nothing is traded for no gain


class Trades(NamedTuple):
    """By market and period."""

    bought: list[list[Variable]]
    sold: list[list[Variable]]


def add(system: System) -> Trades:
    """bought <= Buy limit, sold <= Sell limit, costing duration x (price x net + Fee x (bought + sold))"""
    model, hours, trades = system.model, system.case.horizon.duration_h, Trades([], [])
    for market in system.case.markets:
        for rows, word, limit_mw, price in (
            (trades.bought, "bought", market.buy_mw, market.price),
            (trades.sold, "sold", market.sell_mw, -market.price),
        ):
            high = None if limit_mw == math.inf else limit_mw
            mw = [model.variable(0, high, name=(word, market.name, at + 1)) for at in range(len(hours))]
            model.add_cost(weighted(zip(mw, (hours * (price + market.fee)).tolist(), strict=True)))
            system.tie_breaks += zip(mw, (TRADE_WEIGHT * hours).tolist(), strict=True)
            rows.append(mw)
        pairs = zip(trades.bought[-1], trades.sold[-1], strict=True)
        system.add_supply(market.zone, [[(bought, 1.0), (sold, -1.0)] for bought, sold in pairs], market.name)
    return trades


def read(system: System, trades: Trades, values: Floats) -> Floats:
    """The MW bought less the MW sold, by market and period."""
    return system.read(trades.bought, values) - system.read(trades.sold, values)
