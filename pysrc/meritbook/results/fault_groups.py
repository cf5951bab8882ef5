"""Faults and warnings with one line for each cause, however many cells have it."""

import re
from collections import defaultdict
from collections.abc import Sequence

from meritbook.errors import Fault
from meritbook.words import listing

MAX_LISTED_APART = 3
MAX_CELLS_NAMED = 5
_LOCATED = re.compile(r"(.{1,120}?)!([A-Z]{1,3})(\d+): (.*)", re.DOTALL)
_ROW_LABEL = re.compile(r'^[^"]{1,80}?: ')
_PARTICULARS = re.compile(r' Did you mean "[^"]*"\?|"[^"]*"|-?\d[\d,.]*')


def grouped_faults(faults: Sequence[Fault]) -> list[Fault]:
    """The first fault of each cause, with the count and the first few cells of the others."""
    return [Fault(faults[at].text + more, faults[at].cell) for at, more in _groups(list(map(str, faults)))]


def grouped_messages(messages: Sequence[str]) -> list[str]:
    """The same for messages. Those that do not begin with a cell stay as they are."""
    return [messages[at] + more for at, more in _groups(messages)]


def _groups(messages: Sequence[str]) -> list[tuple[int, str]]:
    """The place of each message to show, and what to add to it."""
    causes: dict[object, list[tuple[int, str]]] = defaultdict(list)
    for at, message in enumerate(messages):
        if found := _LOCATED.fullmatch(message):
            sheet, column, row, text = found.groups()
            causes[sheet, _PARTICULARS.sub("", _ROW_LABEL.sub("", text))].append((at, column + row))
        else:
            causes[at].append((at, ""))
    shown, least = [], "at least " * any(each.endswith("are not listed.") for each in messages)
    for members in causes.values():
        if len(members) <= MAX_LISTED_APART:
            shown += [(at, "") for at, _ in members]
        else:
            cells = listing([cell for _, cell in members], MAX_CELLS_NAMED)
            shown.append((members[0][0], f" This is so in {least}{len(members):,} cells: {cells}."))
    return sorted(shown)
