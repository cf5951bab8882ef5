"""The check on trades, and what they cost and earn."""

from collections.abc import Iterator

import numpy as np

from meritbook.problems.schedule.verify.inspection import Breaches, Cost, Inspection


def check(seen: Inspection) -> Breaches:
    """Each market's limits."""
    for market, bought_mw in zip(seen.case.markets, seen.plan.bought_mw, strict=True):
        yield market.name, "its Buy limit", seen.above(bought_mw, market.buy_mw)
        yield market.name, "its Sell limit", seen.above(-bought_mw, market.sell_mw)


def costs(seen: Inspection) -> Iterator[Cost]:
    """By market, after fees. What sales earn is a negative cost."""
    if markets := seen.case.markets:
        price, fee = np.array([each.price for each in markets]), np.array([[each.fee] for each in markets])
        mwh = seen.plan.bought_mw * seen.hours
        yield Cost("purchases", "Purchases", np.maximum(mwh, 0) * (price + fee), by_machine=False)
        yield Cost("sales", "Sales", np.minimum(mwh, 0) * (price - fee), by_machine=False)
