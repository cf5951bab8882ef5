"""A chart of filled blocks side by side, each as wide as its quantity, such as a merit order.

Excel has no such chart. The x axis is cut into a few hundred equal slices, which stacked areas then fill.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from meritbook.results.colours import INK
from meritbook.results.page import Chart, Format, Heading, Series, Table, Value

MIN_SLICES = 200  # each is then at most four pixels wide
LEAST_HEIGHT = 0.015  # of the highest block, so that one of no height still shows its colour
MAX_AXIS_LABELS = 12


class Step(NamedTuple):
    """One block. Those of one layer share a colour and an entry in the legend."""

    layer: str
    width: float
    height: float


def block_chart(
    title: str,
    steps: Sequence[Step],
    colours: Mapping[str, str],
    marks: Mapping[str, float],
    x_title: str,
    y_title: str,
) -> Chart:
    """The steps from left to right. `marks` are labelled upright lines, by their place on the x axis."""
    ends = list(accumulate(step.width for step in steps))
    span = max([*ends[-1:], *marks.values(), 0.0]) or 1.0
    width = max(size for size in _round_sizes(span / MIN_SLICES) if size * MIN_SLICES <= span)
    label_gap = min(size for size in _round_sizes(span / MAX_AXIS_LABELS) if size * MAX_AXIS_LABELS >= span)
    count = math.ceil(span / width) + 1
    shown = [bisect_right(ends, (at + 0.5) * width) for at in range(count)]
    layers = list(dict.fromkeys(steps[at].layer for at in shown if at < len(steps)))
    blanks: list[Value] = [None] * (len(layers) + len(marks))
    rows: list[list[Value]] = [[float(f"{at * width:.12g}"), *blanks] for at in range(count)]
    top = max([0.0, *(steps[at].height for at in shown if at < len(steps))]) or 1.0
    for row, at in zip(rows, shown, strict=True):
        if at < len(steps):
            row[1 + layers.index(steps[at].layer)] = steps[at].height or LEAST_HEIGHT * top
    for at, x in enumerate(marks.values()):
        # At different heights, so that the labels of two close marks stay apart.
        rows[max(0, round(x / width))][1 + len(layers) + at] = top * (1.02 + 0.1 * at)
    headings = [
        Heading(x_title, Format.WHOLE if width >= 1 else Format.FINE),
        *(Heading(name, Format.HUNDREDTHS) for name in (*layers, *marks)),
    ]
    series = [*(Series(colours[name], "area") for name in layers), *(Series(INK, "mark") for _ in marks)]
    note = "" if all(step.height for step in steps) else ". A block of no height is drawn as a thin strip."
    table = Table(f"{title}: {y_title}{note}", headings, rows)
    return Chart(title, table, series, x_title, y_title, label_every=round(label_gap / width))


def _round_sizes(near: float) -> list[float]:
    power = math.floor(math.log10(near))
    return [digit * 10.0**each for each in (power - 1, power, power + 1) for digit in (1, 2, 5)]
