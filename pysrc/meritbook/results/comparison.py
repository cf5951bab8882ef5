"""What a problem tells of its plan, so that two runs can be compared by one who knows nothing of it."""

from collections import Counter
from dataclasses import dataclass, field

from meritbook.results.outcome import Outcome
from meritbook.results.page import Format, Heading
from meritbook.words import money


@dataclass
class Outline:
    """A plan's main decisions."""

    energy_mwh: dict[str, float] = field(default_factory=dict)  # by unit
    choices: dict[str, str] = field(default_factory=dict)  # each thing to decide, and what was decided
    actions: Counter[str] = field(default_factory=Counter)
    starts: int = 0


@dataclass(frozen=True)
class Criterion:
    """The figure that runs are compared on. Runs with different criteria are not compared."""

    name: str
    measure: str = field(default="", compare=False)
    format: Format = Format.WHOLE
    is_money: bool = False
    # For a problem with no objective: fields of its summary, in place of the objective and the gap.
    summary_field: str | None = None
    second_figure: tuple[Heading, str] | None = None

    def of(self, outcome: Outcome) -> float | None:
        return outcome.summary.get(self.summary_field) if self.summary_field else outcome.proof.objective

    def show(self, value: float | None) -> str:
        if self.is_money:
            return money(value or 0.0, self.measure)
        return f"{self.format.show(value)} {self.measure}"

    def in_words(self, outcome: Outcome) -> str:
        return f"{self.name.lower()} {self.show(self.of(outcome))}"
