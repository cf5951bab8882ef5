"""A long horizon in brief: month by month, and as duration curves."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from meritbook.problems.common.fuel_colours import UNSERVED
from meritbook.problems.common.horizon import Horizon
from meritbook.problems.schedule.pages.key import Key, by_period
from meritbook.problems.schedule.pages.prices import MAX_ZONES_CHARTED, charted_prices
from meritbook.problems.schedule.rolling_horizon.layout import MONTH_H, SLACK_H
from meritbook.problems.schedule.study import Study
from meritbook.results import colours
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.solver.matrix import Floats
from meritbook.words import priced

SHORTEST_BY_MONTH_H = 59 * 24
SHARES_OF_TIME = np.linspace(0, 1, 201)
SPIKE = 3  # times the price that is passed 1% of the time, above which a chart is cut off


@dataclass(frozen=True, eq=False)
class Calendar:
    """The horizon's months, or its days if it is shorter than two months."""

    step: str
    labels: list[Value]
    firsts: NDArray[np.intp]

    @classmethod
    def of(cls, horizon: Horizon, monthly: bool | None = None) -> "Calendar":
        total_h = float(horizon.duration_h.sum())
        monthly = total_h >= SHORTEST_BY_MONTH_H if monthly is None else monthly
        names: list[Value]
        step = "Month" if monthly else "Day"
        if horizon.starts:
            names = [datetime(at.year, at.month, 1 if monthly else at.day) for at in horizon.starts]
        else:
            each_h = total_h / max(1, round(total_h / MONTH_H)) if monthly else 24.0
            begins_h = np.cumsum(horizon.duration_h) - horizon.duration_h + SLACK_H
            names = [f"{step} {number + 1:.0f}" for number in begins_h // each_h]
        firsts = [at for at, name in enumerate(names) if not at or name != names[at - 1]]
        return cls(step, [names[at] for at in firsts], np.array(firsts))

    @property
    def heading(self) -> Heading:
        dated = Format.MONTH if self.step == "Month" else Format.DATE
        return Heading(self.step, dated if isinstance(self.labels[0], datetime) else Format.TEXT)

    def sums(self, by_period: Floats) -> Floats:
        return np.add.reduceat(by_period, self.firsts, axis=-1)


def energy_chart(study: Study, key: Key, calendar: Calendar) -> Chart:
    """Energy by month or day, stacked in merit order."""
    case, plan = study.case, study.plan
    layers = [
        (name, key.colours[name], study.output_mw[rows].sum(axis=0)) for name, rows in key.layers.items()
    ]
    for store, charge_mw, discharge_mw in zip(case.stores, plan.charge_mw, plan.discharge_mw, strict=True):
        colour = key.colours[store.name]
        layers += [
            (store.name, colour, discharge_mw),
            (f"{store.name} charging", colours.tint(colour, 0.5), -charge_mw),
        ]
    for market, bought_mw in () if case.is_merchant else zip(case.markets, plan.bought_mw, strict=True):
        colour = key.colours[market.name]
        layers += [
            (f"Bought from {market.name}", colour, np.maximum(bought_mw, 0)),
            (f"Sold to {market.name}", colours.tint(colour, 0.5), np.minimum(bought_mw, 0)),
        ]
    layers.append(("Unserved", UNSERVED, plan.unserved_mw.sum(axis=0)))
    layers = [layer for layer in layers if (abs(layer[2]) > study.noise_mw).any()]
    energy_mwh = calendar.sums(
        np.reshape([mw for _, _, mw in layers], (-1, case.periods)) * case.horizon.duration_h
    )
    headings = [calendar.heading, *(Heading(name) for name, _, _ in layers)]
    total: list[Value] = ["Total", *energy_mwh.sum(axis=1).tolist()]
    table = Table("Energy (MWh)", headings, by_period(calendar.labels, energy_mwh), total)
    series = [Series(colour) for _, colour, _ in layers]
    return Chart(f"Energy by {calendar.step.lower()}, cheapest at the bottom", table, series, "", "MWh")


def calendar_page(study: Study, calendar: Calendar, energy: Chart) -> Page:
    """Prices, costs and energy by month or day."""
    currency, whole = study.case.currency, Calendar("", ["Total"], np.zeros(1, np.intp))
    title = f"{calendar.step} by {calendar.step.lower()}"
    if study.case.is_merchant:
        profit = -calendar.sums(study.audit.period_cost)
        headings = [calendar.heading, Heading(priced("Profit", currency))]
        table = Table("Profit", headings, by_period(calendar.labels, profit), ["Total", float(profit.sum())])
        chart = Chart(f"Profit by {calendar.step.lower()}", table, [Series(colours.HEADER)], "", currency)
        return Page(f"{calendar.step}s", title, [table, chart, energy.data])
    headings = [
        calendar.heading,
        Heading(priced("Mean marginal price", currency, "per MWh"), Format.HUNDREDTHS),
        Heading(priced("Cost", currency, "per MWh"), Format.HUNDREDTHS, "{3}/{4}"),
        Heading(priced("Cost", currency)),
        Heading("Energy served (MWh)"),
        Heading("Unserved energy (MWh)"),
        Heading("Peak load (MW)", total_formula="MAX({6:all})"),
        Heading("Starts"),
        Heading("Emissions (t)"),
    ]
    table = Table("Prices and costs", headings, _figures(study, calendar), _figures(study, whole)[0])
    series = [Series(colours.HEADER, "line"), Series(colours.MUTED, "dashed")]
    chart = Chart("Mean marginal price and average cost", table, series, "", f"{currency} per MWh".strip())
    return Page(f"{calendar.step}s", title, [table, chart, energy.data])


def _figures(study: Study, calendar: Calendar) -> list[list[Value]]:
    audit, hours, sums = study.audit, study.case.horizon.duration_h, calendar.sums
    load_mw, price = study.case.load_mw.sum(axis=0), study.system_price
    unserved_mwh = sums(study.plan.unserved_mw.sum(axis=0) * hours)
    served_mwh = sums(load_mw * hours) - unserved_mwh
    cost = sums(audit.period_cost)
    priced_h = sums(hours * ~np.isnan(price))
    return by_period(
        calendar.labels,
        sums(np.nan_to_num(price) * hours) / np.where(priced_h > 0, priced_h, np.nan),
        cost / np.where(served_mwh > study.noise_mw, served_mwh, np.nan),
        cost,
        served_mwh,
        unserved_mwh,
        np.maximum.reduceat(load_mw, calendar.firsts),
        sums(study.starts.sum(axis=0)),
        sums(audit.emissions_t.sum(axis=0)),
    )


def duration_page(study: Study) -> Page:
    """The duration curves of load and price."""
    case, hours = study.case, study.case.horizon.duration_h
    loads = {"Load": case.load_mw.sum(axis=0)}
    prices = charted_prices(study)
    if case.lines and len(case.zones) <= MAX_ZONES_CHARTED:
        loads |= {f"Load in {zone}": mw for zone, mw in zip(case.zones, case.load_mw, strict=True)}
    load_curves, price_curves = (
        np.array([_duration_curve(v, hours) for v in d.values()]) for d in (loads, prices)
    )
    note = "Each curve gives the level that is reached or passed for that share of the time."
    usual = np.nan_to_num(price_curves[:, SHARES_OF_TIME >= 0.01]).max()
    if usual > 0 and (spikes := price_curves > SPIKE * usual).any():
        note += (
            f" Rare spikes of price, up to {np.nanmax(price_curves):,.0f}, are left out to keep the scale."
        )
        price_curves[spikes] = np.nan
    charts = [
        _duration_chart("Load duration curve", "MW", list(loads), load_curves),
        _duration_chart(
            "Price duration curve", f"{case.currency} per MWh".strip(), list(prices), price_curves
        ),
    ]
    return Page("Duration curves", "Duration curves", [Text(note, "note"), *charts[case.is_merchant :]])


def _duration_curve(values: Floats, hours: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return np.full(len(SHARES_OF_TIME), np.nan)
    falling = known[np.argsort(-values[known], kind="stable")]
    passed = np.cumsum(hours[falling]) / hours[falling].sum()
    curve: Floats = values[falling][np.minimum(np.searchsorted(passed, SHARES_OF_TIME), len(known) - 1)]
    return curve


def _duration_chart(title: str, measure: str, names: list[str], curves: Floats) -> Chart:
    headings = [
        Heading("Share of the time (%)", Format.TENTHS),
        *(Heading(n, Format.HUNDREDTHS) for n in names),
    ]
    rows = [row[1:] for row in by_period([""] * len(SHARES_OF_TIME), 100 * SHARES_OF_TIME, curves)]
    series = [Series(colour, "line") for colour in colours.assign(names).values()]
    table = Table(f"{title} ({measure})", headings, rows)
    return Chart(title, table, series, "Share of the time (%)", measure, numeric_x=True)
