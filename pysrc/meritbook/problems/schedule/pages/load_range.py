"""What the chosen commitment costs, and where it falls short, if the load forecast is wrong."""

import numpy as np

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.daily.load_range import Side
from meritbook.problems.schedule.pages.key import by_period
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.digits import rounded_money
from meritbook.results.outcome import Records
from meritbook.results.page import Block, Format, Heading, Page, Table, Text, Value
from meritbook.words import counted, figure, percent, priced

MISSES = {"short_mw": "Load not met", "reserve_short_mw": "Reserve not held", "surplus_mw": "Surplus"}
MISS_FILL = colours.tint(colours.VERMILION, 0.25)


def range_records(sides: list[Side]) -> Records:
    """The JSON table: a row for each period of each side."""
    return [
        {"period": period + 1, "load_error": side.error}
        | {key: float(getattr(side, key)[period]) for key in ("load_mw", *MISSES)}
        for side in sides
        for period in range(len(side.load_mw))
    ]


def range_page(study: Study, sides: list[Side]) -> Page:
    """The two costs beside the plan's, then each period in which something is missed."""
    case, hours = study.case, study.case.horizon.duration_h
    low, high = sides
    lead = (
        f"With the load {percent(high.error)} higher, this commitment {_verdict(study, high)}. "
        f"With it {percent(high.error)} lower, it {_verdict(study, low)}."
    )

    def row(side: Side) -> list[Value]:
        missed = (float(getattr(side, key) @ hours) for key in MISSES)
        return [_name(side), side.cost, side.cost - study.audit.cost, *missed]

    headings = [
        Heading("Load", Format.TEXT),
        *(Heading(priced(name, case.currency)) for name in ("Cost", "Above the plan")),
        *(Heading(f"{name} (MWh)") for name in MISSES.values()),
    ]
    forecast: list[Value] = ["As forecast", study.audit.cost, 0.0, study.unserved_mwh, None, None]
    note = (
        "The same units run, and only their outputs change. Reserve gives way before load. A surplus is "
        "output that cannot be turned down. What is missed is costed only where the input puts a price on it."
    )
    blocks: list[Block] = [Text(lead, "lead"), Text(note, "note")]
    blocks.append(Table("Costs", headings, [row(low), forecast, row(high)]))
    return Page("Load range", "If the load forecast is wrong", [*blocks, *_missed_periods(study, sides)])


def _missed_periods(study: Study, sides: list[Side]) -> list[Table]:
    horizon = study.case.horizon
    columns = {
        f"{name} at {_name(side)} (MW)": np.where(mw > 0, mw, np.nan)
        for side in reversed(sides)
        for key, name in MISSES.items()
        if (mw := getattr(side, key)).any()
    }
    if not columns:
        return []
    everything = by_period(period_cells(horizon), study.case.load_mw.sum(axis=0), *columns.values())
    rows = [row for row in everything if any(row[2:])]
    fills = {(down, at): MISS_FILL for down, row in enumerate(rows) for at in range(2, len(row)) if row[at]}
    headings = [period_heading(horizon), Heading("Forecast (MW)")]
    headings += [Heading(name, Format.TENTHS) for name in columns]
    return [Table("Periods that fall short", headings, rows, fills=fills)]


def _name(side: Side) -> str:
    return f"{percent(abs(side.error))} {'higher' if side.error > 0 else 'lower'}"


def _verdict(study: Study, side: Side) -> str:
    costs = f"costs {rounded_money(side.cost, study.case.currency)} and"
    words = ("falls short of the load", "holds too little reserve", "cannot turn down far enough")
    for key, trouble in zip(MISSES, words, strict=True):
        if (mw := getattr(side, key)).any():
            hours = counted(float((mw > 0) @ study.case.horizon.duration_h), "hour")
            return f"{costs} {trouble} in {hours}, by up to {figure(mw.max(), 1)} MW"
    return f"{costs} meets every rule"
