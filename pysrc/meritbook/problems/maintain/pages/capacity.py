"""What the outages leave in service in each period, and the risk that goes with it."""

import numpy as np

from meritbook.problems.maintain.case import Case
from meritbook.problems.maintain.explain.study import Study
from meritbook.problems.maintain.pages.columns import by_period, x_title
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Text
from meritbook.words import priced


def capacity_chart(study: Study) -> Chart:
    """Its table goes on past the series drawn, and is the Capacity page's."""
    case, audit = study.case, study.audit
    drawn = [
        ("In service", audit.capacity_mw, Series(colours.SKY)),
        ("On maintenance", case.fleet_mw - audit.capacity_mw, Series(colours.ORANGE)),
        ("Peak", case.periods.peak_mw, Series(colours.INK, "line")),
    ]
    if case.reserve_margin:
        drawn.append(("Peak and margin", case.required_mw, Series(colours.INK, "dashed")))
    columns = [(Heading(f"{name} (MW)"), mw) for name, mw, _ in drawn]
    columns += [
        (Heading("Reserve (MW)", formula="{1}-{3}"), study.reserve_mw),
        (Heading("Margin", Format.PERCENT, f"{{{len(drawn) + 1}}}/{{3}}"), study.margin),
    ]
    if audit.crew.any():
        shown = Format.WHOLE if (audit.crew == audit.crew.round()).all() else Format.TENTHS
        columns += [
            (Heading("Crew", shown), audit.crew),
            (Heading("Crew limit", shown), case.periods.crew_limit),
        ]
    series = [series for _, _, series in drawn]
    return Chart(
        "Capacity in service against the peak", by_period(case, "", columns), series, x_title(case), "MW"
    )


def capacity_page(study: Study, chart: Chart) -> Page:
    """The table behind the capacity chart."""
    note = "Reserve is capacity in service less the peak. Margin is the reserve as a share of the peak."
    return Page("Capacity", "Capacity in service", [Text(note, "note"), chart.data])


def risk_page(study: Study) -> Page | None:
    """Each period's LOLE, if units have outage rates."""
    if study.risk is None:
        return None
    case, (chance, lole_h) = study.case, study.risk
    columns = [(Heading("Highest chance of lost load", Format.FINE_PERCENT), chance)]
    timed = not np.isnan(lole_h).any()
    if timed:
        columns.insert(0, (Heading(f"{lole_name(case)} (h)", Format.FINE), lole_h))
    table = by_period(case, "", columns)
    if timed:
        table.total = ["Total", float(lole_h.sum()), *[None] * (len(table.headings) - 2)]
    note = "Units in service fail independently, at their Outage rates. "
    if case.periods.hourly:
        note += "Each period is assessed hour by hour, from Load."
    else:
        note += (
            "The Peak is taken to last all period, so the true risk is lower. Add an hourly Load to find it."
        )
    title = "Expected hours of lost load" if timed else "Chance of lost load at the peak"
    chart = Chart(title, table, [Series(colours.VERMILION)], x_title(case), "Hours" if timed else "")
    return Page("Loss of load", "Loss-of-load expectation in each period", [Text(note, "note"), chart, table])


def lole_name(case: Case) -> str:
    """Without an hourly Load, only an upper bound is known."""
    return "LOLE" if case.periods.hourly else "LOLE at peak load"


def periods_page(study: Study) -> Page:
    """The figures that were derived from Load, for the analyst to check."""
    case, periods = study.case, study.case.periods
    columns = [
        (Heading("Duration (h)"), periods.duration_h),
        (Heading("Energy (MWh)"), periods.energy_mwh),
        (Heading("Peak (MW)"), periods.peak_mw),
    ]
    note = "Figures given in Periods are kept. The rest come from Load."
    if periods.priced:
        columns += [
            (
                Heading(priced("Price at peak", case.currency, "per MWh"), Format.HUNDREDTHS),
                periods.price_at_peak,
            ),
            (
                Heading(priced("Price slope", case.currency, "per MWh per h"), Format.FINE),
                periods.price_slope,
            ),
        ]
        note += " The price line is fitted to each period's prices, in order of falling load."
    return Page(
        "Derived periods", "Periods derived from Load", [Text(note, "note"), by_period(case, "", columns)]
    )
