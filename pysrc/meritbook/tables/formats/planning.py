"""What the readers of PyPSA and GenX share in passing candidates on to `mix`."""

import re

from meritbook.tables.formats.records import Record, Series
from meritbook.tables.formats.translation import Translation, Values

_RENEWABLE = re.compile(r"(?i)wind|solar|pv|hydro(?!gen)|\bror\b|geotherm|biomass|tidal|wave")
_ANNUITIES = (
    "The case gives investment costs by the year, so each candidate's Build cost is that figure and its "
    "Lifetime is 1. Leave the discount rate at 0. Wind, sun, water and biomass are marked Renewable by name."
)


def is_renewable(name: str) -> str | None:
    """The cell for a carrier's or a resource's name."""
    return "yes" if _RENEWABLE.search(name) else None


def add_candidate(
    case: Translation, row: Record, name: str, values: Values, profile: Series | None = None
) -> None:
    """Add a row to Candidates, named apart from the capacity that stands. Its Build cost is for one year."""
    label = f"New {name}"
    if profile and min(profile.values, default=1) < 1:
        shares = [min(max(share, 0), 1) for share in profile.values]
        case.add_series("Profiles", f"{name} profile", profile.with_values(shares))
        values = values | {"Profile": (f"{name} profile", 0)}
    case.add("Candidates", row, {"Candidate": (label, 0), "Lifetime (years)": (1, 0), **values})
    if _ANNUITIES not in case.notes:
        case.notes.append(_ANNUITIES)
