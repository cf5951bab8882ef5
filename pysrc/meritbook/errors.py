"""The ways a run can end without a plan, and where in the input the cause lies."""

from collections.abc import Iterable
from dataclasses import dataclass


def column_letters(column: int) -> str:
    """The spreadsheet name of a column counted from 0."""
    letters = ""
    column += 1
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


@dataclass(frozen=True, slots=True)
class Cell:
    """A place in the input. Rows and columns count from 0."""

    sheet: str
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    def __str__(self) -> str:
        return f"{self.sheet}!{self.address}"


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with the input, and what to do about it."""

    text: str
    cell: Cell | None = None

    def __str__(self) -> str:
        return f"{self.cell}: {self.text}" if self.cell else self.text


class MeritbookError(Exception):
    """A run ended without a plan. `messages` says why, in the analyst's words."""

    status = "no_plan"

    def __init__(self, *messages: object) -> None:
        super().__init__(*messages)
        self.messages = [str(message) for message in messages]

    def __str__(self) -> str:
        return "\n".join(self.messages)


class InputError(MeritbookError):
    """The input or the call is wrong. `faults` lists everything found."""

    status = "invalid"

    def __init__(self, *faults: Fault | str) -> None:
        super().__init__(*faults)
        self.faults = [fault if isinstance(fault, Fault) else Fault(fault) for fault in faults]


class Infeasible(MeritbookError):
    """No plan obeys all the rules."""

    status = "infeasible"


class NoPlan(MeritbookError):
    """The solve stopped before it had a verified plan."""


def refuse_unverified(breaches: Iterable[str]) -> None:
    """Stop a plan that failed its independent check from reaching anyone."""
    found = list(breaches)
    if found:
        raise NoPlan(
            "The solver's plan failed Meritbook's independent check, so it is not shown. "
            "Please report this, with the input.",
            *found[:10],
        )
