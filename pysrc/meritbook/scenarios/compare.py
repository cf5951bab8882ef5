"""What differs between a scenario's plan and the unchanged one. It reads only the JSON result's tables."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from meritbook.errors import MeritbookError
from meritbook.outcome import Outcome, Records
from meritbook.render.page import Format
from meritbook.tables.checked import Inputs
from meritbook.tables.common import CURRENCY
from meritbook.words import figure, listing, money

MOST_NAMED = 5
SMALLEST_SHIFT_MWH = 0.5


@dataclass
class Plan:
    """The outline of a plan."""

    energy_mwh: dict[str, float] = field(default_factory=dict)  # by unit
    choices: dict[str, str] = field(default_factory=dict)  # each thing to decide, and what was decided
    actions: Counter[str] = field(default_factory=Counter)
    starts: int = 0


@dataclass
class Answer:
    name: str
    changes: list[str]
    outcome: Outcome
    plan: Plan | None = None
    error: MeritbookError | None = None
    aim: str | None = None  # the `objective` setting: a cost less a profit would mean nothing


@dataclass(frozen=True)
class Yardstick:
    """The figure that scenarios are compared on."""

    name: str
    measure: str = ""
    format: Format = Format.WHOLE
    summary_field: str | None = None  # for a problem with no objective

    def of(self, answer: Answer) -> float | None:
        outcome = answer.outcome
        return outcome.summary.get(self.summary_field) if self.summary_field else outcome.proof.objective

    def show(self, value: float | None) -> str:
        if self.name in ("Cost", "Profit"):
            return money(value or 0.0, self.measure)
        return f"{self.format.show(value)} {self.measure}"

    def in_words(self, answer: Answer) -> str:
        return f"{self.name.lower()} {self.show(self.of(answer))}"


def yardstick_of(inputs: Inputs, answers: list[Answer]) -> Yardstick:
    if any(a.outcome.proof.objective is None and "lole_h" in a.outcome.summary for a in answers):
        return Yardstick("Expected loss of load", "hours", Format.FINE, "lole_h")
    if aim_of(inputs) == "level reserve":
        return Yardstick("Sum of squared reserves", "MW²")
    return Yardstick(
        "Profit" if aim_of(inputs) == "profit" else "Cost", inputs.settings.given.get(CURRENCY.key, "")
    )


def aim_of(inputs: Inputs) -> str | None:
    return next((inputs.settings[s.key] for s in inputs.settings.declared if s.name == "objective"), None)


def plan_of(outcome: Outcome, inputs: Inputs) -> Plan:
    tables, plan = outcome.tables, Plan()
    energy_mwh: dict[str, float] = defaultdict(float)
    if "dispatch" in tables:
        hours = inputs["Load"].values("duration_h")
        for row in tables["dispatch"]:
            energy_mwh[row["unit"]] += row["output_mw"] * hours[row["period"] - 1]
            plan.starts += row["starts"]
    for row in tables.get("generation", []):
        energy_mwh[row["unit"]] += row["energy_mwh"]
    plan.energy_mwh = dict(energy_mwh)
    for row in tables.get("maintenance", []):
        span = "–".join(map(str, dict.fromkeys((row["first"], row["last"]))))
        plan.choices[f"{row['unit']} out in"] = span
    if "ranking" in tables:
        plan.choices["Buy"] = f"{outcome.summary['units']} × {outcome.summary['type']}"
    plan.actions.update(
        f"{row['action']} {figure(row['size_mw'])} MW at {row['station']} in year {row['year']}"
        for row in tables.get("plan", [])
    )
    return plan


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
        before = base.outcome.proof.objective if answer.aim == base.aim else None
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
    old, new = base.plan, answer.plan
    if old is None or new is None or answer is base or old == new == Plan():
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
    sentences = [f"{label}{listing(items, MOST_NAMED)}." for label, items in parts.items() if items]
    return " ".join(sentences) or ("Each unit gives the same energy." if new.energy_mwh else "The same plan.")


def _counted(actions: Counter[str]) -> list[str]:
    return [action if count == 1 else f"{action} ({count} units)" for action, count in actions.items()]


def _energy_shifts(old: Plan, new: Plan) -> list[str]:
    """The largest first."""
    units = {**old.energy_mwh, **new.energy_mwh}
    shifts = {unit: new.energy_mwh.get(unit, 0) - old.energy_mwh.get(unit, 0) for unit in units}
    ranked = sorted(shifts.items(), key=lambda item: -abs(item[1]))
    return [f"{unit} {mwh:+,.0f} MWh" for unit, mwh in ranked if abs(mwh) > SMALLEST_SHIFT_MWH]
