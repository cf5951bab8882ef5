"""Numbers, lists and names as they read in messages and on pages."""

import difflib
import math
from collections.abc import Iterable, Sequence

SMALLEST_MONEY = 1e-4  # anything less is a solver's rounding


def plain(text: object) -> str:
    """A name without its case, spaces, `-` and `_`, for comparing."""
    return "".join(letter for letter in str(text).casefold() if letter not in " -_\t\xa0")


def suggestion(word: str, known: Iterable[str]) -> str:
    """` Did you mean "x"?` for the nearest known word, or nothing."""
    by_plain = {plain(name): name for name in known}
    nearest = difflib.get_close_matches(plain(word), by_plain, n=1, cutoff=0.5)
    return f' Did you mean "{by_plain[nearest[0]]}"?' if nearest else ""


def figure(value: float, decimals: int = 2) -> str:
    """A number with thousands marks and no trailing zeros. A small one keeps two digits."""
    if 0 < abs(value) < min(1, 10 ** (1 - decimals)):
        return f"{value:.2g}"
    text = f"{value + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: float, currency: str = "", decimals: int = 0) -> str:
    """An amount after its currency. A small one takes more decimals, so that it does not read as 0."""
    if SMALLEST_MONEY <= abs(value) < 10 ** (1 - decimals) and value != round(value, decimals):
        decimals = max(2, 1 - math.floor(math.log10(abs(value))))
    return f"{currency} {value:,.{decimals}f}".strip()


def priced(text: str, currency: str, per: str = "") -> str:
    """A heading with its measure of money: `Price (GHS per MWh)`."""
    measure = " ".join(part for part in (currency, per) if part)
    return f"{text} ({measure})" if measure else text


def percent(share: float) -> str:
    """A share as `12.5%`."""
    return f"{figure(100 * share, 3 if abs(share) < 0.01 else 1)}%"


def counted(number: float, noun: str) -> str:
    """`1 unit` or `3 units`."""
    return f"{figure(number)} {noun}{'' if number == 1 else 's'}"


def listing(items: Sequence[str], most: int = 8, joint: str = "and") -> str:
    """`a, b and c`, cut short after `most` items."""
    if len(items) > most:
        return f"{', '.join(items[:most])} {joint} {len(items) - most:,} more"
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else "".join(items)
