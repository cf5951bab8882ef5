"""The Periods table, with its blanks derived from an hourly Load table."""

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.common.horizon import refuse_long_horizon
from meritbook.problems.common.surplus import without_surplus
from meritbook.problems.maintain.case import Objective, Periods
from meritbook.problems.maintain.case.dates import has_starts, period_edges, read_starts, spacing_h
from meritbook.problems.maintain.case.hourly import SAME_H, derive
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Table
from meritbook.words import counted, figure

_FIGURES = ("duration_h", "energy_mwh", "peak_mw", "price_at_peak", "price_slope", "crew_limit")
_NEEDED = {
    Objective.PROFIT: ("duration_h", "energy_mwh", "peak_mw", "price_at_peak"),
    Objective.COST: ("duration_h", "energy_mwh", "peak_mw"),
    Objective.LEVEL_RESERVE: ("peak_mw",),
}


def read_periods(inputs: Inputs, objective: Objective) -> Periods:
    """The periods, with every figure that this objective needs."""
    table, load = inputs["Periods"], inputs["Load"]
    refuse_long_horizon(table)
    refuse_long_horizon(load)
    figures = {key: np.array(table.values(key), float) for key in _FIGURES}
    starts, typed_h = read_starts(inputs), figures["duration_h"]
    spaced = np.isnan(typed_h) & has_starts(inputs)
    figures["duration_h"] = np.where(spaced, spacing_h(starts), typed_h)
    lacking = [key for key in _NEEDED[objective] if not len(table) or np.isnan(figures[key]).any()]
    derived = bool(lacking and len(load))
    if derived:
        from_load = derive(inputs, figures["duration_h"], needs_prices="price_at_peak" in lacking)
        figures = _with_derived(figures | {"duration_h": typed_h}, from_load)
    elif not len(table):
        inputs.faults.append(Fault("There is no Periods table with rows in it. Add one, or an hourly Load."))
    else:
        for key in lacking:
            _report_blanks(inputs, table, key, objective)
        if len(load) and not (inputs["Units"].has("outage_rate") and _hourly(load, figures["duration_h"])):
            inputs.warnings.append("Periods has all that is needed, so Load was not used.")
    figures["price_slope"] = np.nan_to_num(figures["price_slope"])
    figures["energy_mwh"] = without_surplus(inputs, figures["energy_mwh"], "Energy")
    _question_low_peaks(inputs, figures)
    settings = inputs.settings
    crew_limit = settings["crew_limit"] if settings.has("crew_limit") else np.inf
    figures["crew_limit"] = np.where(np.isnan(figures["crew_limit"]), crew_limit, figures["crew_limit"])
    duration_h = figures["duration_h"]
    lengths_h = np.where(np.isnan(duration_h), spacing_h(starts), duration_h) if len(table) else duration_h
    edges = period_edges(inputs, starts, lengths_h, derived) if len(duration_h) else ()
    labels = _labels(inputs, len(duration_h))
    return Periods(labels, derived=derived, edges=edges, hourly=_hourly(load, duration_h), **figures)


def _hourly(load: Table, duration_h: Floats) -> tuple[Floats, Floats] | None:
    load_mw, hours = (np.array(load.values(key), float) for key in ("load_mw", "duration_h"))
    return (load_mw, hours) if len(load) and abs(hours.sum() - duration_h.sum()) <= SAME_H else None


def _with_derived(figures: dict[str, Floats], derived: dict[str, Floats]) -> dict[str, Floats]:
    if not derived:
        return figures
    blank = np.full(len(derived["peak_mw"]), np.nan)
    return {
        key: np.where(np.isnan(given), derived.get(key, blank), given)
        if len(given)
        else derived.get(key, blank)
        for key, given in figures.items()
    }


def _question_low_peaks(inputs: Inputs, figures: dict[str, Floats]) -> None:
    """No load curve peaks below its own average. One per cent is allowed for rounded figures."""
    mean_mw, peak_mw = figures["energy_mwh"] / figures["duration_h"], figures["peak_mw"]
    low = [row for row in inputs["Periods"] if 0.99 * mean_mw[row.index] > max(peak_mw[row.index], 0)]
    if low:
        row, more = low[0], f" So it is in {counted(len(low) - 1, 'more period')}." if len(low) > 1 else ""
        text = (
            f"Peak is {figure(peak_mw[row.index], 4)} MW, below the average load of "
            f"{figure(mean_mw[row.index], 4)} MW that Energy and Duration give.{more} Check all three."
        )
        inputs.warnings.append(str(row.fault("peak_mw", text)))


def _report_blanks(inputs: Inputs, table: Table, key: str, objective: Objective) -> None:
    header = table.spec.column(key).header
    if key not in table.fields:
        text = f"Periods needs a column {header} when the objective is {objective}."
        inputs.faults.append(Fault(text, table.header_cell))
        return
    blanks = [row for row in table if not row.has(key) and not row.faulty]
    inputs.faults += [row.fault(key, f"{header} is blank. Fill it in.") for row in blanks]


def _labels(inputs: Inputs, periods: int) -> tuple[str, ...]:
    numbers = tuple(str(period + 1) for period in range(periods))
    table = inputs["Periods"]
    if not len(table):
        return numbers
    labels = tuple(row.label.removesuffix(" 00:00") or numbers[row.index] for row in table)
    if labels != numbers and all(label.isdigit() for label in labels):
        inputs.warnings.append(
            "The Period labels do not run 1, 2, 3. Earliest, Latest, From, To, First and the results count "
            f"the rows of Periods from 1, so period 1 is the one labelled {labels[0]}."
        )
    return labels
