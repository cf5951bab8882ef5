"""The names of Excel Tables and of key figures, by which the analyst's formulas find them after any run."""

import re
from collections.abc import Iterable
from itertools import count

PREFIX = "Meritbook_"
MAX_HEADER_LENGTH = 240  # Excel's limit is 255


def figure_names(owner: str, name: str) -> tuple[str, str]:
    """A figure's short name, and the one that tells it from another problem's in the same workbook."""
    return f"{PREFIX}{joined(name)}", f"{PREFIX}{joined(owner)}_{joined(name)}"


def table_name(owner: str, name: str, used: set[str]) -> str:
    """A name such as `Schedule_UnitTotals` that is not in `used`, to which it is added in lower case."""
    base = f"{joined(owner)}_{joined(name) or 'Table'}"
    return _unused((base if number == 1 else f"{base}_{number}" for number in count(1)), used)


def unique_headers(texts: Iterable[str]) -> list[str]:
    """Headers as an Excel Table needs them: on one line, none blank, and no two alike."""
    used: set[str] = set()
    headers = []
    for text in texts:
        base = re.sub(r"[\x00-\x1f]|(?<=_x[0-9A-Fa-f]{4})_", " ", text)[:MAX_HEADER_LENGTH].strip() or "Item"
        headers.append(_unused((base if n == 1 else f"{base} ({n})" for n in count(1)), used))
    return headers


def joined(words: str) -> str:
    """`Total cost (GHS)` as `TotalCost`."""
    found = re.findall("[A-Za-z0-9]+", re.sub(r"\(.*?\)", "", words))
    return "".join(word[0].upper() + word[1:] for word in found)[:100]


def _unused(candidates: Iterable[str], used: set[str]) -> str:
    name = next(name for name in candidates if name.casefold() not in used)
    used.add(name.casefold())
    return name
