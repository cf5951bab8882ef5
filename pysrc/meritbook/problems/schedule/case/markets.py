"""A market or a neighbour to trade with."""

from dataclasses import dataclass

from meritbook.problems.schedule.case.per_unit import Power, Price, PriceSeries


@dataclass(frozen=True, eq=False)
class Market:
    """Buying costs price + fee, and selling earns price - fee. No limit is infinity."""

    name: str
    zone: int
    buy_mw: Power
    sell_mw: Power
    price: PriceSeries
    fee: Price
    counted_in: tuple[int, ...] = ()  # the constraints that add up its purchases
