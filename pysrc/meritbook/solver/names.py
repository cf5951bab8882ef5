"""Names of variables and constraints that every solver accepts, whatever the units are called."""

import re
import unicodedata
from collections.abc import Iterable

from meritbook.solver.model import Name

MAX_PART_LENGTH = 24
MAX_NAME_LENGTH = 90  # PuLP refuses more than 100, and a suffix may follow
# An LP reader would take these for a section, a bound or the exponent of a number.
_RESERVED = re.compile(
    r"(min|max|minimi[sz]e|maximi[sz]e|minimum|maximum|st|subject|such|bounds?|free|gen|generals?|integers?"
    r"|bin|binary|binaries|semis?|sos|end)$|inf|nan|e($|\d|e)|[\d_]",
    re.IGNORECASE,
)


class Namer:
    """Gives each of the user's names one spelling, so that `G-1` and `G_1` stay apart in every row."""

    def __init__(self) -> None:
        self._spellings: dict[str | int, str] = {}
        self._spelt = _Unique()
        self._names = _Unique()

    def names(self, names: Iterable[Name], fallback: str) -> list[str]:
        """One for each, unlike all that were given before. One with no parts is `fallback` and its number."""
        return [self.name(name or (fallback, at)) for at, name in enumerate(names, 1)]

    def name(self, parts: Name) -> str:
        # A system with one zone gives it no name.
        text = "_".join([str(parts[0]), *(self._spelling(part) for part in parts[1:] if part != "")])
        text = _ascii(text)[:MAX_NAME_LENGTH]
        return self._names.claim(f"x_{text}" if _RESERVED.match(text) else text)

    @property
    def respelt(self) -> dict[str, str]:
        """The user's names that could not be kept as they were, by their new spelling."""
        return {new: old for old, new in self._spellings.items() if isinstance(old, str) and new != old}

    def _spelling(self, part: str | int) -> str:
        if not isinstance(part, str):
            return str(part)
        if part not in self._spellings:
            self._spellings[part] = self._spelt.claim(_ascii(part)[:MAX_PART_LENGTH] or "item")
        return self._spellings[part]


class _Unique:
    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def claim(self, wanted: str) -> str:
        # Some solvers take no notice of case.
        text = wanted
        while text.lower() in self._uses:
            self._uses[wanted.lower()] += 1
            text = f"{wanted}_n{self._uses[wanted.lower()]}"
        self._uses[text.lower()] = 1
        return text


def _ascii(text: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")
