"""What was really run against the plan: its cost, the rules that it broke, and where the money went."""

import numpy as np

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.daily.actual import Actual, Breach
from meritbook.problems.schedule.daily.settlement import own_costs
from meritbook.problems.schedule.pages.key import by_period
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.digits import rounded_money
from meritbook.results.outcome import Records
from meritbook.results.page import Block, Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.words import counted, figure, listing, percent, priced

_UNIT_FIELDS = ("plan_mwh", "actual_mwh", "plan_cost", "actual_cost")
LARGE_MISMATCH = 0.01  # of the energy served


def actual_tables(study: Study, actual: Actual) -> dict[str, Records]:
    """The JSON tables."""
    case, plan, hours = study.case, study.plan, study.case.horizon.duration_h
    names = [unit.name for unit in case.units] + [store.name for store in case.stores]
    planned_mwh = np.vstack((study.output_mw, plan.discharge_mw - plan.charge_mw)) @ hours
    columns = np.array(
        [planned_mwh, actual.output_mw @ hours, own_costs(case, plan, study.audit), actual.cost]
    )
    return {
        "actual": [
            {"unit": name, **dict(zip(_UNIT_FIELDS, row, strict=True))}
            for name, row in zip(names, study.rounded(columns).T.tolist(), strict=True)
        ],
        "actual_breaches": [
            {"unit": each.subject or None, "rule": _rule(each), "period": period + 1}
            for each in actual.breaches
            for period in each.periods
        ],
    }


def actual_notes(study: Study, actual: Actual) -> list[str]:
    """What could make the comparison mislead."""
    notes = []
    if actual.blanks:
        notes.append(f"Actual output has blanks for {listing(actual.blanks)}. They are taken as planned.")
    if abs(actual.extra_mwh) > LARGE_MISMATCH * abs(study.energy_mwh):
        notes.append(
            f"Actual output is {figure(abs(actual.extra_mwh), 1)} MWh "
            f"{'more' if actual.extra_mwh > 0 else 'less'} than the plan gives. "
            "For a fair comparison, plan on the load that was really served."
        )
    return notes


def actual_page(study: Study, actual: Actual) -> Page:
    """The difference by kind of cost, by period and by unit, and the rules that were broken."""
    currency, planned = study.case.currency, study.audit.cost
    share = f" ({percent(abs(actual.excess / planned))})" if planned else ""
    amount = (
        f"{rounded_money(abs(actual.excess), currency)}{share} {'more' if actual.excess > 0 else 'less'} than"
    )
    broke = counted(len(actual.breaches), "rule") if actual.breaches else "none of the rules checked"
    is_nothing = abs(actual.excess) <= 1e-6 * abs(planned)
    lead = f"What was really run cost {'the same as' if is_nothing else amount} the plan, and broke {broke}."
    note = (
        "Both are costed by the same rules. Energy given or stored beyond the plan's is credited at the "
        "plan's prices, and any less is charged. Line flows and reserve products are not checked."
    )
    blocks: list[Block] = [
        Text(lead, "lead"),
        Text(note, "note"),
        _by_kind(study, actual),
        _chart(study, actual),
    ]
    blocks.append(_by_unit(study, actual))
    if actual.breaches:
        blocks.append(_broken(study, actual))
    return Page("Plan against actual", "The plan against what was really run", blocks)


def _money_headings(currency: str, first: int) -> list[Heading]:
    difference = Heading(priced("Difference", currency), formula=f"{{{first + 1}}}-{{{first}}}")
    return [Heading(priced("Plan", currency)), Heading(priced("Actual", currency)), difference]


def _with_total(title: str, headings: list[Heading], rows: list[list[Value]]) -> Table:
    sums = np.array([row[1:] for row in rows], float).reshape(-1, len(headings) - 1).sum(axis=0)
    return Table(title, headings, rows, ["Total", *sums.tolist()])


def _by_kind(study: Study, actual: Actual) -> Table:
    pairs = [
        (ours.label, float(ours.amounts.sum()), float(theirs.amounts.sum()))
        for ours, theirs in zip(study.audit.costs, actual.audit.costs, strict=True)
    ]
    pairs += [("Energy given, against the plan", 0.0, -actual.extra_worth)]
    pairs += [("Energy left in stores, against the plan", 0.0, -actual.stored_worth)]
    noise = 1e-7 * abs(study.audit.cost)
    rows: list[list[Value]] = [[name, a, b, b - a] for name, a, b in pairs if abs(a) + abs(b) > noise]
    headings = [Heading("Cost", Format.TEXT), *_money_headings(study.case.currency, 1)]
    return _with_total("Where the money went", headings, rows)


def _by_unit(study: Study, actual: Actual) -> Table:
    records = sorted(actual_tables(study, actual)["actual"], key=lambda r: r["plan_cost"] - r["actual_cost"])
    rows: list[list[Value]] = [
        [record["unit"], *figures, record["actual_cost"] - record["plan_cost"]]
        for record in records
        if any(figures := [record[field] for field in _UNIT_FIELDS])
    ]
    headings = [Heading("Unit", Format.TEXT), Heading("Plan (MWh)"), Heading("Actual (MWh)")]
    return _with_total("By unit", headings + _money_headings(study.case.currency, 3), rows)


def _chart(study: Study, actual: Actual) -> Chart:
    horizon = study.case.horizon
    rows = by_period(period_cells(horizon), study.audit.period_cost, actual.audit.period_cost)
    table = Table(
        "Cost of plan and actual", [period_heading(horizon), Heading("Plan"), Heading("Actual")], rows
    )
    series = [Series(colours.BLUE, "line"), Series(colours.VERMILION, "line")]
    return Chart("Cost of each period", table, series, "Period", priced("Cost", study.case.currency))


def _broken(study: Study, actual: Actual) -> Table:
    horizon, periods = study.case.horizon, period_cells(study.case.horizon)
    rows: list[list[Value]] = [
        [each.subject or "All", _rule(each), periods[each.periods[0]], len(each.periods)]
        for each in actual.breaches
    ]
    first = Heading("First in", period_heading(horizon).format)
    headings = [Heading("Unit", Format.TEXT), Heading("Rule", Format.TEXT), first, Heading("Periods")]
    return Table("Rules that were broken", headings, rows)


def _rule(breach: Breach) -> str:
    words = breach.rule.removeprefix("its ").removeprefix("the ")
    return words[0].upper() + words[1:]
