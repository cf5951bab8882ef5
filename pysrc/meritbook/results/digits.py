"""Large amounts in as many digits as a sentence or a headline can bear."""

from meritbook.results.page import Format
from meritbook.words import figure, money


def rounded(value: float) -> str:
    """`4.75 million`, or `812,400` below a million."""
    shown = Format.WHOLE.for_headline(value)
    return figure(value, 0) if shown is Format.WHOLE else shown.show(value)


def rounded_money(value: float, currency: str = "") -> str:
    """`GHS 4.75 million`, or `GHS 812,400` below a million."""
    if Format.WHOLE.for_headline(value) is Format.WHOLE:
        return money(value, currency)
    return f"{currency} {rounded(value)}".strip()
