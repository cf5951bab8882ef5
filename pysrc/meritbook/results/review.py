"""What was read, for the analyst to hold against what they meant: its size, its gaps and its open points."""

from dataclasses import dataclass, field, fields
from typing import Any

from meritbook.errors import Fault
from meritbook.results.fault_groups import grouped_messages
from meritbook.results.page import Text
from meritbook.tables.questions import LeftOut, Question
from meritbook.words import counted, figure

MAX_LEFT_OUT_SHOWN = 8  # under the headline; the rest are among the run's notes


@dataclass(frozen=True)
class Digest:
    """An input in a few figures. One is None if its column is not known."""

    units: int | None = None
    capacity_mw: float | None = None
    periods: int | None = None
    energy_mwh: float | None = None
    peak_mw: float | None = None
    first: str | None = None
    last: str | None = None
    cheapest_per_mwh: float | None = None
    dearest_per_mwh: float | None = None
    unit_noun: str = field(default="unit", compare=False)  # what the problem counts as its units

    def as_json(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.compare}

    def in_words(self) -> list[str]:
        """A sentence on the fleet and one on the load, as far as each is known."""
        fleet, load = [], []
        if self.units is not None:
            fleet.append(counted(self.units, self.unit_noun))
        if self.capacity_mw is not None:
            fleet.append(f"{_amount(self.capacity_mw)} MW in all")
        if self.cheapest_per_mwh is not None and self.dearest_per_mwh is not None:
            costs = dict.fromkeys(map(figure, (self.cheapest_per_mwh, self.dearest_per_mwh)))
            fleet.append(f"costing {' to '.join(costs)} per MWh at full output")
        if self.periods is not None:
            ends = dict.fromkeys(filter(None, (self.first, self.last)))
            span = f" ({' to '.join(ends)})" if ends and list(ends) != ["1", str(self.periods)] else ""
            load.append(counted(self.periods, "period") + span)
        if self.energy_mwh is not None:
            load.append(f"{_amount(self.energy_mwh)} MWh")
        if self.peak_mw is not None:
            load.append(f"peak {_amount(self.peak_mw)} MW")
        named = (("Fleet read", fleet), ("Load read", load))
        return [f"{name}: {', '.join(parts)}." for name, parts in named if parts]


@dataclass(frozen=True)
class Review:
    """The digest, the open questions and what was left out, of one reading of an input."""

    digest: Digest = Digest()
    questions: tuple[Question, ...] = ()
    left_out: tuple[LeftOut, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return {
            "digest": self.digest.as_json(),
            "questions": list(map(_question_as_json, self.questions)),
            "left_out": [{"source": item.source, "reason": item.reason} for item in self.left_out],
        }

    def lines(self, most: int | None = MAX_LEFT_OUT_SHOWN) -> list[str]:
        """What stands under the headline: the digest, then a line for each thing left out."""
        shown = self.left_out[:most]
        lines = [*self.digest.in_words(), *map(_line, shown)]
        if rest := len(self.left_out) - len(shown):
            lines.append(f"Left out: {rest:,} more, which the notes list.")
        return lines

    def blocks(self, most: int | None = MAX_LEFT_OUT_SHOWN) -> list[Text]:
        """The same lines, for a page."""
        return list(map(Text, self.lines(most)))

    def question_lines(self) -> list[str]:
        """Each open question with its id, and its answers below it."""
        return [line for question in self.questions for line in describe_question(question, with_id=True)]

    def other_faults(self, faults: list[Fault]) -> list[Fault]:
        """Those that are not the open questions."""
        asked = {question.fault for question in self.questions}
        return [fault for fault in faults if fault not in asked]

    def notes(self, messages: list[str], most: int | None = MAX_LEFT_OUT_SHOWN) -> list[str]:
        """What the lines under the headline have not said: other messages by cause, and the list's rest."""
        listed = set(map(str, self.left_out))
        rest = self.left_out[most:] if most is not None else ()
        return [*grouped_messages([each for each in messages if each not in listed]), *map(_line, rest)]


def describe_question(question: Question, with_id: bool = False) -> list[str]:
    """The question, then a line for each answer."""
    asked = f"{question.cell}: {question.question}" if question.cell else question.question
    answers = (f"  {text}" for text in numbered_answers(question))
    return [f"{asked} (id: {question.id})" if with_id else asked, *answers]


def numbered_answers(question: Question) -> list[str]:
    """The answers' texts, each after the number by which it is chosen."""
    return [f"{number}. {answer.text}" for number, answer in enumerate(question.answers, start=1)]


def describe_left_out(item: LeftOut) -> str:
    """The thing, its cell and the reason, as a sentence."""
    place = f" ({item.cell})" if item.cell and str(item.cell) not in item.source else ""
    reason = item.reason.rstrip(".")
    return f"{item.source}{place}. {reason[:1].upper()}{reason[1:]}."


def _line(item: LeftOut) -> str:
    return f"Left out: {describe_left_out(item)}"


def _amount(value: float) -> str:
    return figure(value, 0 if abs(value) >= 1000 else 1 if abs(value) >= 10 else 3)


def _question_as_json(question: Question) -> dict[str, Any]:
    answers = [
        {"text": answer.text, "mapping": [row._asdict() for row in answer.mapping]}
        for answer in question.answers
    ]
    return {"id": question.id, "question": question.question, "answers": answers}
