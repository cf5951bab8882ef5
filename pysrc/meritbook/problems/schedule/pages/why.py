"""The answer to Why?, in a sentence or two and as a page."""

from dataclasses import dataclass
from typing import Any

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.daily.why import Decision
from meritbook.problems.schedule.pages.key import short_labels
from meritbook.results.page import Block, Format, Heading, Page, Table, Text, Value
from meritbook.solver.matrix import Floats
from meritbook.words import counted, figure, listing, money, priced

MAX_UNITS_NAMED = 3
NEARLY_EXACT = 0.02  # an extra cost that is proven this closely is given with no caveat


@dataclass(frozen=True, eq=False)
class Difference:
    """What one unit or store does under the other decision, less what it does in the plan."""

    unit: str
    running_h: float
    starts: int
    energy_mwh: float
    cost: float
    output_mw: Floats  # by period

    def record(self) -> dict[str, Any]:
        """Its row of the JSON table."""
        return {key: getattr(self, key) for key in ("unit", "starts", "running_h", "energy_mwh", "cost")}


@dataclass(frozen=True, eq=False)
class Answer:
    """What the other decision costs, and who makes up for it."""

    case: Case
    decision: Decision
    running: int  # in the plan
    plan_cost: float
    extra_cost: float
    gap: float  # in money: how far the plan in hand may be from the best
    least_extra: float | None  # proven
    differences: list[Difference]
    shed_mwh: float  # beyond the plan's
    bought_mwh: float  # likewise, net of sales

    @property
    def within_gap(self) -> bool:
        return abs(self.extra_cost) <= self.gap

    def in_words(self) -> str:
        """The cost and who makes up for it, then how far that figure can be trusted."""
        currency, extra = self.case.currency, self.extra_cost
        span = "day" if abs(self.case.horizon.duration_h.sum() - 24) < 1e-6 else "plan"
        amount = f"{money(abs(extra), currency)} {'more' if extra > 0 else 'less'}" if extra else "the same"
        moves = self._outside_the_fleet() + self._moves()
        said = f"{_premise(self.case, self.decision, self.running)} the {span} costs {amount}"
        said += f": {'; '.join(moves)}." if moves else "."
        if self.within_gap and extra:
            return f"{said} That is within the optimality gap, so a solve could have chosen either."
        if extra < 0:
            return f"{said} So the plan in hand is not the least-cost one."
        least = self.least_extra or 0.0
        if least >= (1 - NEARLY_EXACT) * extra or not extra:
            return said
        floor = f", but no less than {money(least, currency)}" if least > 0 else ""
        return f"{said} A longer search might find that it costs less{floor}."

    def _outside_the_fleet(self) -> list[str]:
        said, noise_mwh = [], 1e-3 * self.case.base.mw
        if self.shed_mwh > noise_mwh:
            said.append(f"{figure(self.shed_mwh, 1)} MWh more of the load would be shed")
        if abs(self.bought_mwh) > noise_mwh:
            way = "rise" if self.bought_mwh > 0 else "fall"
            said.append(f"purchases net of sales would {way} by {figure(abs(self.bought_mwh), 1)} MWh")
        return said

    def _moves(self) -> list[str]:
        """Starts first, then those that move most the other way in the period itself."""
        asked, period = self.case.units[self.decision.unit].name, self.decision.period
        sign = 1 if self.running else -1
        others = [each for each in self.differences if each.unit != asked]
        others.sort(key=lambda each: -sign * each.output_mw[period])
        making_up = [each for each in others if sign * each.output_mw[period] > 1e-4 * self.case.base.mw]
        making_up.sort(key=lambda each: sign * each.running_h <= 0)
        named = making_up or [each for each in others if each.running_h]
        moves = [_move(each, period, sign if making_up else 0) for each in named[:MAX_UNITS_NAMED]]
        rest = len(others) - len(moves)
        return moves + ([f"{counted(rest, 'other')} would change too"] if moves and rest else [])


def _move(change: Difference, period: int, sign: int) -> str:
    """Its running hours, unless they go against the `sign` of its MW in the period."""
    hours, mw = counted(abs(change.running_h), "hour"), change.output_mw[period]
    if change.starts > 0 and change.running_h > 0 and sign >= 0:
        return f"{change.unit} would start, and run {hours}"
    if change.running_h and sign * change.running_h >= 0:
        return f"{change.unit} would run {hours} {'longer' if change.running_h > 0 else 'less'}"
    return f"{change.unit} would give {figure(abs(mw), 1)} MW {'more' if mw > 0 else 'less'}"


def _when(case: Case, period: int) -> str:
    label = short_labels(case.horizon)[period]
    return f"at {label}" if ":" in label else f"in period {label}"


def _premise(case: Case, decision: Decision, running: int) -> str:
    unit, when = case.units[decision.unit], _when(case, decision.period)
    if running:
        return f"Without {unit.name} {when}" if running == 1 else f"With one {unit.name} fewer {when}"
    return f"With {'one ' if unit.count > 1 else ''}{unit.name} running {when}"


def forbidden(case: Case, decision: Decision, running: int, rules: list[str]) -> str:
    """The sentence for a decision that cannot be turned."""
    said = f"{_premise(case, decision, running)} there is no plan"
    if not rules:
        return f"{said}: the rest of the system cannot meet the load."
    together = "it is forbidden by" if len(rules) == 1 else "these cannot then all hold:"
    return f"{said}{':' if len(rules) == 1 else ', because'} {together} {listing(rules, most=6)}."


def why_pages(answer: Answer) -> list[Page]:
    """The answer, and each unit that would do something else."""
    currency, period = answer.case.currency, answer.decision.period
    rows: list[list[Value]] = [
        [each.unit, float(each.output_mw[period]), each.starts, each.running_h, each.energy_mwh, each.cost]
        for each in answer.differences
    ]
    headings = [
        Heading("Unit", Format.TEXT),
        Heading(f"MW {_when(answer.case, period)}", Format.TENTHS),
        Heading("Starts"),
        Heading("Running (h)", Format.TENTHS),
        Heading("Energy (MWh)", Format.TENTHS),
        Heading(priced("Cost", currency)),
    ]
    note = (
        f"The plan costs {money(answer.plan_cost, currency)}, and is left as it was. "
        "Each figure below is the other choice less the plan."
    )
    blocks: list[Block] = [Text(answer.in_words(), "lead"), Text(note, "note")]
    blocks += [Table("What would change", headings, rows)] if rows else []
    return [Page("Why", "Why?", blocks)]
