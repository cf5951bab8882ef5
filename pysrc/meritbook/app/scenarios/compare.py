"""What differs between a scenario's plan and the unchanged one."""

from collections import Counter
from dataclasses import dataclass

from meritbook.errors import MeritbookError
from meritbook.results.comparison import Criterion, Outline
from meritbook.results.outcome import Outcome, Records
from meritbook.words import figure, listing

MAX_NAMED = 5
SMALLEST_SHIFT = 1e-5  # as a share of all energy: anything less is not worth naming


@dataclass
class Answer:
    """How one scenario ended: with a plan and its outline, or with an error."""

    name: str
    changes: list[str]
    outcome: Outcome
    criterion: Criterion
    outline: Outline | None = None
    error: MeritbookError | None = None


def records_of(answers: list[Answer]) -> Records:
    """The `scenarios` table of the JSON result: `Base` first, each with its own summary."""
    base = answers[0]
    figures = dict.fromkeys(
        name
        for a in answers
        for name, value in a.outcome.summary.items()
        if not isinstance(value, list | dict)
    )
    records = []
    for answer in answers:
        proof = answer.outcome.proof
        before = base.outcome.proof.objective if answer.criterion == base.criterion else None
        record = {
            "scenario": answer.name,
            "status": proof.status,
            "objective": proof.objective,
            "change": None if proof.objective is None or before is None else proof.objective - before,
            "gap": proof.gap,
            "plan_change": plan_change(base, answer),
        }
        records.append(
            record | {name: answer.outcome.summary.get(name) for name in figures if name not in record}
        )
    return records


def plan_change(base: Answer, answer: Answer) -> str | None:
    """In words. None if there is nothing to compare."""
    old, new = base.outline, answer.outline
    if old is None or new is None or answer is base or old == new == Outline():
        return None
    moved = [
        f"{thing} {new.choices.get(thing, 'none')} (was {old.choices.get(thing, 'none')})"
        for thing in {**old.choices, **new.choices}
        if old.choices.get(thing) != new.choices.get(thing)
    ]
    parts = {
        "": moved,
        "Added: ": _counted(new.actions - old.actions),
        "Dropped: ": _counted(old.actions - new.actions),
        "Change in energy: ": _energy_shifts(old, new),
        "Starts: ": [f"{new.starts:,} (was {old.starts:,})"] if new.starts != old.starts else [],
    }
    sentences = [f"{label}{listing(items, MAX_NAMED)}." for label, items in parts.items() if items]
    return " ".join(sentences) or ("Each unit gives the same energy." if new.energy_mwh else "The same plan.")


def _counted(actions: Counter[str]) -> list[str]:
    return [action if count == 1 else f"{action} ({count} units)" for action, count in actions.items()]


def _energy_shifts(old: Outline, new: Outline) -> list[str]:
    """The largest first."""
    units = {**old.energy_mwh, **new.energy_mwh}
    shifts = {unit: new.energy_mwh.get(unit, 0) - old.energy_mwh.get(unit, 0) for unit in units}
    ranked = sorted(shifts.items(), key=lambda item: -abs(item[1]))
    least_mwh = SMALLEST_SHIFT * max(sum(map(abs, each.energy_mwh.values())) for each in (old, new))
    return [
        f"{unit} {'+' if mwh > 0 else '-'}{figure(abs(mwh), 0)} MWh"
        for unit, mwh in ranked
        if abs(mwh) > least_mwh
    ]
