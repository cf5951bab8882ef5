"""The per-unit system: figures divided by a base power and a base price.

A solver's tolerances are absolute. Dividing by the base brings a village's kW, or a currency counted in
millions, to the sizes at which they are sound.
"""

import math
from dataclasses import dataclass, is_dataclass, replace
from functools import cache
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

from meritbook.solver.matrix import Floats

# Within these, figures are left as they are.
USUAL_PEAK_MW = (10.0, 1e6)
USUAL_PRICE = (1.0, 1e5)

Record = TypeVar("Record")


@dataclass(frozen=True)
class Dimension:
    """The exponents of MW and of money per MWh in a figure's measure. Hours are never rescaled."""

    power: int
    price: int


Power = Annotated[float, Dimension(1, 0)]  # and what grows with it: MWh, MW/h, tonnes
Price = Annotated[float, Dimension(0, 1)]  # per MWh or per tonne
Money = Annotated[float, Dimension(1, 1)]
PricePerMW = Annotated[float, Dimension(-1, 1)]
PowerSeries = Annotated[Floats, Dimension(1, 0)]
PriceSeries = Annotated[Floats, Dimension(0, 1)]


@dataclass(frozen=True)
class Base:
    """What counts as 1 in the model. An absolute tolerance outside the model is multiplied by it."""

    mw: float = 1.0
    price: float = 1.0

    @classmethod
    def suiting(cls, peak_mw: float, price: float) -> "Base":
        return cls(_base_for(peak_mw, *USUAL_PEAK_MW), _base_for(price, *USUAL_PRICE))

    @property
    def money(self) -> float:
        return self.mw * self.price

    def divide(self, record: Record) -> Record:
        """A dataclass with its figures in per-unit."""
        return Base(1 / self.mw, 1 / self.price).multiply(record)

    def multiply(self, record: Record) -> Record:
        """A dataclass in per-unit, with its figures back in MW and money."""
        if self == Base():
            return record
        scaled: Record = self._scaled(record, type(record))
        return scaled

    def _scaled(self, value: Any, hint: Any) -> Any:
        parts = get_args(hint)
        if value is None:
            return None
        if get_origin(hint) is Annotated:
            return value * (self.mw ** parts[1].power * self.price ** parts[1].price)
        if get_origin(hint) is tuple:
            return tuple(map(self._scaled, value, parts[:1] * len(value) if parts[-1] is ... else parts))
        if type(None) in parts:
            return self._scaled(value, parts[0])
        if is_dataclass(value) and not isinstance(value, type):
            hints = _field_types(type(value))
            return replace(value, **{key: self._scaled(getattr(value, key), hints[key]) for key in hints})
        return value


@cache
def _field_types(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)


def _base_for(size: float, low: float, high: float) -> float:
    """The power of 1,000 nearest to 1 that brings `size` between `low` and `high`."""
    if not 0 < size < math.inf or low <= size <= high:
        return 1.0
    steps = math.floor(math.log(size / low, 1000)) if size < low else math.ceil(math.log(size / high, 1000))
    return 1000.0**steps
