"""What the reader asks when it cannot settle a layout, and what it leaves out."""

from dataclasses import dataclass
from typing import NamedTuple

from meritbook.errors import Cell, Fault

MAX_ANSWERS = 5


class MappingRow(NamedTuple):
    """One row of a Mapping as it stands on the sheet. A blank column means the whole table."""

    table: str
    column: str
    source: str


@dataclass(frozen=True)
class Answer:
    """A ready answer, and the Mapping rows that say the same."""

    text: str
    mapping: tuple[MappingRow, ...]


@dataclass(frozen=True)
class Question:
    """Something that the input leaves open. The likeliest answer comes first."""

    id: str  # the same on every run, and with no `=` in it
    question: str
    answers: tuple[Answer, ...]
    cell: Cell | None = None

    @property
    def fault(self) -> Fault:
        """The question as one message, which makes the input invalid while it is open."""
        choices = " ".join(f"{number}. {answer.text}." for number, answer in enumerate(self.answers, start=1))
        advice = f"Answer with --answer {self.id}=N, on the Review sheet, or on a Mapping sheet."
        return Fault(f"{self.question} {choices} {advice}", self.cell)


@dataclass(frozen=True)
class LeftOut:
    """Something that looks like a cost, a limit, a unit or a table, and is not used."""

    source: str
    reason: str
    cell: Cell | None = None
    mapping: tuple[MappingRow, ...] = ()  # rows which say that it is left out on purpose

    def __str__(self) -> str:
        return f"{self.source} is left out: {self.reason}"
