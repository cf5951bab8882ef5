"""A result that a later run starts from, or asks about."""

from dataclasses import dataclass, field
from typing import Any

from meritbook.results.page import Page
from meritbook.tables.checked import Inputs


@dataclass(frozen=True, eq=False)
class Earlier:
    """What is kept of a finished run. Only the problem that made it knows what the figures mean."""

    name: str  # as a message names it
    result: dict[str, Any]  # the JSON result
    handover: dict[str, Any]  # empty in results of the first release
    overrides: dict[str, object] = field(default_factory=dict)
    answers: dict[str, int] = field(default_factory=dict)
    # In place of a missing handover: its report, and its inputs, of which only `unchanged` are as they were.
    pages: list[Page] = field(default_factory=list)
    inputs: Inputs | None = None
    unchanged: frozenset[str] = frozenset()
