"""Names that Excel accepts for a sheet."""

import re
from itertools import count

MAX_LENGTH = 31  # in UTF-16 code units, of which an emoji takes two
_RESERVED = "history"
# The last is how a file escapes a character, so Excel would show another name than the one in the stamp.
_FORBIDDEN = re.compile(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff\ufffe\uffff]|(?<=_x[0-9A-Fa-f]{4})_")


def unused_name(wanted: str, owner: str, used: set[str]) -> str:
    """The legal name nearest to `wanted` that is not in `used`, to which it is added in lower case."""
    base = cut_to_length(_FORBIDDEN.sub(" ", wanted), MAX_LENGTH).strip("' ") or "Results"
    for attempt in count():
        tail = "" if attempt == 0 else f" ({owner})" if attempt == 1 else f" ({owner} {attempt})"
        name = cut_to_length(base, MAX_LENGTH - len(tail)) + tail
        if name.casefold() not in used and name.casefold() != _RESERVED:
            break
    used.add(name.casefold())
    return name


def cut_to_length(text: str, length: int) -> str:
    """The start of the text, up to a length as Excel counts it, with no character cut in half."""
    return text.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore")
