"""One long table of results, with a row for each unit and period, to build a pivot table on."""

import numpy as np

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.pages.year import Calendar
from meritbook.problems.schedule.study import Study
from meritbook.results.page import Format, Heading, Page, Table, Text, Value
from meritbook.words import priced

MAX_ROWS = 30_000  # beyond this, writing the sheet would take longer than many a solve


def long_page(study: Study) -> Page:
    """Each period's figures, or each day's or month's if the periods would make too many rows."""
    case, plan, audit, horizon = study.case, study.plan, study.audit, study.case.horizon
    none = np.zeros((len(case.stores) + len(case.markets), case.periods))
    wear = (
        np.reshape([store.cycle_cost for store in case.stores], (-1, 1))
        * plan.discharge_mw
        * horizon.duration_h
    )
    traded = [audit.part("purchases") + audit.part("sales")] if case.markets else []
    figures = np.array(
        [
            np.vstack([study.output_mw, plan.discharge_mw - plan.charge_mw, plan.bought_mw])
            * horizon.duration_h,
            np.vstack([study.by_unit(audit.machine_cost), wear, *traded]),
            *(
                np.vstack([each, none])
                for each in (
                    study.by_unit(audit.emissions_t),
                    study.starts,
                )
            ),
        ]
    )
    calendar, heading = (
        Calendar("Period", period_cells(horizon), np.arange(case.periods)),
        period_heading(horizon),
    )
    for monthly in (False, True):
        if len(calendar.firsts) * figures.shape[1] > MAX_ROWS:
            calendar = Calendar.of(horizon, monthly)
            heading = Heading("Period", calendar.heading.format)
    sums, hours = study.rounded(calendar.sums(figures)).T, calendar.sums(horizon.duration_h).tolist()
    owners = [(unit.name, unit.fuel, unit.zone) for unit in case.units]
    owners += [(store.name, "Storage" if store.charge_mw else "Hydro", store.zone) for store in case.stores]
    owners += [(market.name, "Market", market.zone) for market in case.markets]
    rows: list[list[Value]] = []
    for at, owner in np.argwhere(sums.any(axis=2)).tolist():
        name, fuel, zone = owners[owner]
        energy_mwh, *others = sums[at, owner].tolist()
        place = [case.zones[zone]] if case.lines else []
        rows.append([calendar.labels[at], name, fuel, energy_mwh / hours[at], energy_mwh, *others, *place])
    headings = [
        heading,
        Heading("Unit", Format.TEXT),
        Heading("Fuel", Format.TEXT),
        *map(
            Heading, ("Output (MW)", "Energy (MWh)", priced("Cost", case.currency), "Emissions (t)", "Starts")
        ),
        *([Heading("Zone", Format.TEXT)] if case.lines else []),
    ]
    note = (
        f"A row for each {calendar.step.lower()} in which a unit runs. Charging and sales are negative. "
        "To summarise it, click in the table and choose Insert, PivotTable."
    )
    table = Table("", headings, rows, key_columns=2)
    return Page("Long table", "Results by unit and period", [Text(note, "note"), table], "sheets")
