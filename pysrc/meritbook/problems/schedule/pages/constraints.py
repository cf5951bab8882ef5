"""What each constraint adds up to, where it binds, and what more room would save."""

import math
from itertools import groupby

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.case import Constraint
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.verify.constraints import Tally
from meritbook.results import colours
from meritbook.results.digits import rounded_money
from meritbook.results.page import Block, Format, Heading, Page, Table, Text, Value
from meritbook.words import listing, priced

MAX_ROWS_ON_PAPER = 31
MEASURES = {
    "energy": "MWh",
    "fuel": "GJ",
    "emissions": "t",
    "starts": "starts",
    "hours": "hours on",
    "output": "MW",
    "running": "units on",
}
MISSED, AT_MAX, AT_MIN, HAS_ROOM = "Missed", "At its Max", "At its Min", "Has room"
_FILLS = {
    MISSED: colours.tint(colours.VERMILION, 0.3),
    AT_MAX: colours.tint(colours.ORANGE, 0.4),
    AT_MIN: colours.tint(colours.ORANGE, 0.4),
}


def constraint_pages(study: Study) -> list[Page]:
    """A row for each constraint, then one for each of its days, weeks or periods; none without any."""
    if not study.tallies:
        return []
    note = (
        "A shadow price is what one more unit of room would save, with the same units running. "
        "So a limit on starts, hours or units running has none, but for its penalty."
    )
    blocks: list[Block] = [Text(_in_words(study), "lead"), Text(note, "note")]
    name, title, detail = "Constraint results", "Constraints and their shadow prices", _detail(study)
    if len(study.tallies) <= MAX_ROWS_ON_PAPER:
        return [Page(name, title, [*blocks, detail])]
    return [
        Page(name, title, [*blocks, _totals(study)]),
        Page("Constraints by period", "Constraints, period by period", [detail], "sheets"),
    ]


def _standing(tally: Tally) -> str:
    if tally.missed:
        return MISSED
    for limit, words in ((tally.high, AT_MAX), (tally.low, AT_MIN)):
        if math.isclose(tally.value, limit, rel_tol=1e-6):
            return words
    return HAS_ROOM


def _in_words(study: Study) -> str:
    def names(*standings: str) -> list[str]:
        found = (each.constraint for each in study.tallies if _standing(each) in standings)
        return list(dict.fromkeys(study.case.constraints[at].name for at in found))

    missed = names(MISSED)
    said = []
    if binding := [name for name in names(AT_MAX, AT_MIN) if name not in missed]:
        said.append(f"The plan is at the limit of {listing(binding)}.")
    if missed:
        paid = rounded_money(float(study.audit.part("penalties").sum()), study.case.currency)
        said.append(f"The plan misses {listing(missed)}, and pays {paid} in penalties.")
    return " ".join(said) or "No constraint is at its limit."


def _naming(constraint: Constraint) -> list[Value]:
    return [constraint.name, MEASURES[constraint.measure]]


def _totals(study: Study) -> Table:
    rows: list[list[Value]] = []
    for at, found in groupby(study.tallies, lambda each: each.constraint):
        its = list(found)
        standings, prices = list(map(_standing, its)), [study.shadow_price(each) for each in its]
        counts = [len(its), standings.count(AT_MAX) + standings.count(AT_MIN), standings.count(MISSED)]
        highest = max((price for price in prices if not math.isnan(price)), default=None)
        penalty = float(study.audit.part("penalties")[at].sum())
        rows.append([*_naming(study.case.constraints[at]), *counts, penalty, highest])
    headings = [
        Heading("Constraint", Format.TEXT),
        Heading("Measure", Format.TEXT),
        *map(Heading, ("Times it applies", "Times at its limit", "Times missed")),
        Heading(priced("Penalties", study.case.currency)),
        Heading(priced("Highest shadow price", study.case.currency), Format.HUNDREDTHS),
    ]
    return Table("", headings, rows)


def _detail(study: Study) -> Table:
    case, times, rows = study.case, period_cells(study.case.horizon), []
    for each in study.tallies:
        figures = (each.low, each.high, each.value, each.missed, study.shadow_price(each))
        shown = [round(figure, 9) + 0.0 if math.isfinite(figure) else None for figure in figures]
        naming = _naming(case.constraints[each.constraint])
        rows.append([*naming, times[each.first], times[each.last], _standing(each), *shown])
    headings = [
        Heading("Constraint", Format.TEXT),
        Heading("Measure", Format.TEXT),
        *(Heading(text, period_heading(case.horizon).format) for text in ("First period", "Last period")),
        Heading("Standing", Format.TEXT),
        *(Heading(text, Format.TENTHS) for text in ("Min", "Max", "In the plan", "Missed by")),
        Heading(priced("Shadow price", case.currency), Format.HUNDREDTHS),
    ]
    fills = {(down, 4): _FILLS[words] for down, row in enumerate(rows) if (words := str(row[4])) in _FILLS}
    return Table("", headings, rows, fills=fills)
