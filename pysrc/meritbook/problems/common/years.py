"""The settings of a plan that spans several years."""

from functools import partial

from meritbook.tables.declare import Column, Kind

yearly_rate = partial(Column, kind=Kind.SHARE, default=0.0, above=-1, high=1)

DISCOUNT_RATE = yearly_rate(
    "discount_rate", "discount rate", help="Each later year's costs count this much less."
)
LOAD_GROWTH = yearly_rate("load_growth", "load growth", help="The rise in load from each year to the next.")
YEARS = Column(
    "years", "years", help="How many years to plan for.", kind=Kind.WHOLE, default=1, low=1, high=100
)
