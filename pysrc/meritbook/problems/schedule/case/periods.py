"""Some of the periods of a case, a plan or its prices."""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from meritbook.problems.common.horizon import Horizon
from meritbook.solver.matrix import Indices

Record = TypeVar("Record")


@dataclass(frozen=True, eq=False)
class Stretch(Horizon):
    """Part of a horizon, which names its periods as the whole does."""

    first: int = 0
    stride: int = 1

    def name(self, period: int) -> str:
        label, number = self.labels[period], str(self.first + self.stride * period + 1)
        return f"period {number}" + ("" if label == number else f" ({label})")


def of_periods(record: Record, periods: slice | Indices) -> Record:
    """A dataclass with every array in it cut down to these periods."""
    part: Record = _cut(record, periods)
    return part


def _cut(value: Any, periods: slice | Indices) -> Any:
    if isinstance(value, np.ndarray):
        return value[..., periods]
    if isinstance(value, Horizon):
        return _stretch(value, np.arange(len(value))[periods].tolist())
    if isinstance(value, tuple) and value and is_dataclass(value[0]):
        return tuple(_cut(each, periods) for each in value)
    if isinstance(value, list) and value and isinstance(value[0], list):
        return np.array(value, object)[:, periods].tolist()
    if is_dataclass(value) and not isinstance(value, type):
        return replace(
            value, **{each.name: _cut(getattr(value, each.name), periods) for each in fields(value)}
        )
    return value


def _stretch(horizon: Horizon, chosen: list[int]) -> Stretch:
    first, stride = getattr(horizon, "first", 0), getattr(horizon, "stride", 1)
    return Stretch(
        labels=tuple(horizon.labels[period] for period in chosen),
        duration_h=horizon.duration_h[chosen],
        starts=horizon.starts and tuple(horizon.starts[period] for period in chosen),
        first=first + stride * chosen[0],
        stride=stride,
    )
