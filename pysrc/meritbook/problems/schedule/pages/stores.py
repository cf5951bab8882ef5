"""Stores: their totals, their levels over time and the value of what they hold."""

import numpy as np

from meritbook.problems.common.pages import period_cells, period_heading
from meritbook.problems.schedule.pages.key import Key, by_period, chart_over_time
from meritbook.problems.schedule.study import Study
from meritbook.problems.schedule.verify.inspection import Inspection
from meritbook.problems.schedule.verify.storage import first_levels_mwh, inflows_mw
from meritbook.results.page import Chart, Format, Heading, Page, Series, Table, Text, Value
from meritbook.solver.matrix import Floats
from meritbook.words import priced


def storage_pages(study: Study, key: Key) -> list[Page]:
    """Totals and charts, then every period; none without stores."""
    if not study.case.stores:
        return []
    note = (
        "A level is at the period's end. The value of stored energy is what one more MWh in the store "
        "would save, with the same units running."
    )
    if any(store.flows_into is not None for store in study.case.stores):
        note += " Inflow includes what arrives from the stores upstream."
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
    stores = study.case.stores
    series = [Series(key.colours[store.name], "line") for store in stores]
    columns = {store.name: row for store, row in zip(stores, values, strict=True)}
    return chart_over_time(study.case.horizon, title, measure, columns, series, shown)


def _totals(study: Study, key: Key) -> Table:
    case, plan, hours = study.case, study.plan, study.case.horizon.duration_h
    seen = Inspection(case, plan)
    inflow_mw, first_mwh = inflows_mw(seen), first_levels_mwh(seen)
    rows: list[list[Value]] = []
    for index, store in enumerate(case.stores):
        flows_mw = (inflow_mw[index], plan.charge_mw[index], plan.discharge_mw[index], plan.spill_mw[index])
        earned = (flows_mw[2] - flows_mw[1]) * np.nan_to_num(study.prices.price[store.zone])
        rows.append(
            [
                store.name,
                store.energy_mwh,
                float(first_mwh[index]),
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
    headings, columns = [period_heading(case.horizon)], []
    for index, store in enumerate(case.stores):
        parts = [
            ("output (MW)", Format.TENTHS, plan.discharge_mw[index] - plan.charge_mw[index]),
            *([("spill (MW)", Format.TENTHS, plan.spill_mw[index])] if store.has_inflow else []),
            ("level (MWh)", Format.TENTHS, study.audit.level_mwh[index]),
            (priced("value", case.currency, "per MWh"), Format.HUNDREDTHS, study.prices.stored_value[index]),
        ]
        headings += [Heading(f"{store.name} {text}", shown) for text, shown, _ in parts]
        columns += [values for _, _, values in parts]
    return Table("", headings, by_period(period_cells(case.horizon), *columns))
