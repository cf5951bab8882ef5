"""Stores: their totals, their levels over time and the value of what they hold."""

import math

import numpy as np

from meritbook.problems.common.pages import period_heading
from meritbook.problems.schedule.pages.key import Key, by_period, short_labels
from meritbook.problems.schedule.study import Study
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.solver.matrix import Floats
from meritbook.words import priced

MAX_POINTS = 400


def storage_pages(study: Study, key: Key) -> list[Page]:
    """Totals and charts, then every period; none without stores."""
    if not study.case.stores:
        return []
    note = (
        "A level is at the period's end. The value of stored energy is what one more MWh in the store "
        "would save, with the same units running. Stores hold no reserve."
    )
    charts = [level_chart(study, key), _value_chart(study, key)]
    return [
        Page("Stores", "Batteries and reservoirs", [Text(note, "note"), _totals(study, key), *charts]),
        Page("Stores by period", "Stores, period by period", [_detail(study)], "sheets"),
    ]


def level_chart(study: Study, key: Key) -> Chart:
    """As a share of full, so that a battery shows beside a dam."""
    sizes_mwh = np.array([[store.energy_mwh or np.nan] for store in study.case.stores])
    share = study.audit.level_mwh / sizes_mwh
    return _chart(study, key, "Level of each store", "% of full", 100 * share, Format.TENTHS)


def _value_chart(study: Study, key: Key) -> Chart:
    measure = f"{study.case.currency} per MWh".strip()
    return _chart(study, key, "Value of stored energy", measure, study.prices.stored_value, Format.HUNDREDTHS)


def _chart(study: Study, key: Key, title: str, measure: str, values: Floats, shown: Format) -> Chart:
    case = study.case
    labels = short_labels(case.horizon)
    if case.periods > MAX_POINTS:
        day = max(1, round(24 / float(case.horizon.duration_h.mean())))
        stride = day * math.ceil(case.periods / day / MAX_POINTS)
        firsts = np.arange(0, case.periods, stride)
        known = np.add.reduceat(np.isfinite(values), firsts, axis=1, dtype=float)
        values = np.add.reduceat(np.nan_to_num(values), firsts, axis=1) / np.where(known, known, np.nan)
        starts = case.horizon.starts
        labels = [f"{at.day} {at:%b}" for at in starts[::stride]] if starts else labels[::stride]
        title += f", means of {stride} periods"
    headings = [period_heading(), *(Heading(store.name, shown) for store in case.stores)]
    table = Table(f"{title} ({measure})", headings, by_period(labels, values))
    series = [Series(key.colours[store.name], "line") for store in case.stores]
    return Chart(title, table, series, "Period", measure)


def _totals(study: Study, key: Key) -> Table:
    case, plan, hours = study.case, study.plan, study.case.horizon.duration_h
    rows: list[list[Value]] = []
    for index, store in enumerate(case.stores):
        flows_mw = (store.inflow_mw, plan.charge_mw[index], plan.discharge_mw[index], plan.spill_mw[index])
        earned = (flows_mw[2] - flows_mw[1]) * np.nan_to_num(study.prices.price[store.zone])
        rows.append(
            [
                store.name,
                store.energy_mwh,
                store.initial_mwh,
                *(float(mw @ hours) for mw in flows_mw),
                float(study.rounded(study.audit.level_mwh[index])[-1]),
                float(earned @ hours),
            ]
        )
    amounts = ("Energy", "Level at the start", "Inflow", "Charged", "Discharged", "Spilt", "Level at the end")
    headings = [
        Heading("Store", Format.TEXT),
        *(Heading(f"{name} (MWh)") for name in amounts),
        Heading(priced("Earns at marginal prices", case.currency)),
    ]
    fills = {(down, 0): key.colours[store.name] for down, store in enumerate(case.stores)}
    return Table("", headings, rows, fills=fills)


def _detail(study: Study) -> Table:
    case, plan = study.case, study.plan
    headings, columns = [period_heading()], []
    for index, store in enumerate(case.stores):
        parts = [
            ("output (MW)", Format.TENTHS, plan.discharge_mw[index] - plan.charge_mw[index]),
            *([("spill (MW)", Format.TENTHS, plan.spill_mw[index])] if store.inflow_mw.any() else []),
            ("level (MWh)", Format.TENTHS, study.audit.level_mwh[index]),
            (priced("value", case.currency, "per MWh"), Format.HUNDREDTHS, study.prices.stored_value[index]),
        ]
        headings += [Heading(f"{store.name} {text}", shown) for text, shown, _ in parts]
        columns += [values for _, _, values in parts]
    return Table("", headings, by_period(case.horizon.labels, *columns))
