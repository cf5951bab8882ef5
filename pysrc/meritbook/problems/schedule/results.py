"""A study as the summary and tables of the JSON result."""

from functools import partial
from typing import Any

import numpy as np

from meritbook.problems.schedule.pages import draw_pages
from meritbook.problems.schedule.study import Study
from meritbook.results.outcome import Outcome, Records
from meritbook.solver.matrix import Floats


def outcome_of(study: Study) -> Outcome:
    """Its pages are drawn only when they are asked for."""
    case, audit = study.case, study.audit
    summary = {
        "energy_mwh": study.energy_mwh,
        "cost_per_mwh": study.cost_per_mwh,
        "mean_price": study.mean_price,
        "unserved_mwh": study.unserved_mwh,
        **{part.key: float(part.amounts.sum()) for part in audit.costs},
        "emissions_t": float(audit.emissions_t.sum()),
    }
    merit = [case.units[index] for index in case.merit_order]
    tables = {
        "dispatch": _dispatch(study),
        "prices": _prices(study),
        "merit_order": [{"unit": unit.name, "cost_at_max": case.cost_at_max(unit)} for unit in merit],
    }
    if study.optimum and study.optimum.objective is not None:
        summary |= {"optimum": study.optimum.objective, "saving": audit.cost - study.optimum.objective}
    if case.stores:
        tables["storage"] = _storage(study)
    if case.markets:
        summary["sales"] = 0.0 - float(audit.part("sales").sum())
        traded = {"bought_mw": _listed(study, study.plan.bought_mw)}
        tables["trades"] = _by_period(study, [{"market": each.name} for each in case.markets], traded)
    if case.lines:
        tables |= {"flows": _flows(study), "lines": _lines(study)}
        summary |= {
            "congested_h": study.congested_h,
            "congestion_rent": float(study.congestion.rent.sum()),
            "congestion_cost": study.congestion_cost,
        }
    if case.constraints:
        tables["constraints"] = _constraints(study)
    if case.n_minus_1:
        tables["contingencies"] = _contingencies(study)
    if case.reserves:
        tables |= {"reserves": _reserves(study), "reserve_holders": _reserve_holders(study)}
    if study.sets is not None:
        tables["sets"] = [{"off": each.off, "cost": each.cost} for each in study.sets]
    return Outcome(study.proof, summary, tables, list(study.messages), partial(draw_pages, study))


def _listed(study: Study, values: Floats) -> Any:
    """Nested lists, with None for NaN."""
    return np.where(np.isnan(values), None, study.rounded(values)).tolist()  # type: ignore[call-overload]


def _dispatch(study: Study) -> Records:
    case, plan = study.case, study.plan
    names = [each.name for each in case.units] + [each.name for each in case.stores]
    net_mw = plan.discharge_mw - plan.charge_mw
    nothing = np.zeros_like(net_mw)
    on = np.vstack((study.by_unit(plan.on), abs(net_mw) > study.noise_mw)).T.astype(int).tolist()
    starts = np.vstack((study.by_unit(study.audit.starts), nothing)).T.astype(int).tolist()
    output = _listed(study, np.vstack((study.output_mw, net_mw)).T)
    stores_up_mw = study.reserves.stores_up_mw if case.stores else nothing
    reserve = _listed(study, np.vstack((study.by_unit(plan.reserve_mw), stores_up_mw)).T)
    cost = _listed(study, np.vstack((study.by_unit(study.audit.machine_cost), nothing)).T)
    fields = ("period", "unit", "on", "output_mw", "reserve_mw", "starts", "cost")
    return [
        dict(zip(fields, (period, *row), strict=True))
        for period, columns in enumerate(zip(on, output, reserve, starts, cost, strict=True), start=1)
        for row in zip(names, *columns, strict=True)
    ]


def _prices(study: Study) -> Records:
    case, prices = study.case, study.prices
    load, price, low, high = map(
        partial(_listed, study), (case.load_mw, prices.price, prices.from_mw, prices.to_mw)
    )
    return [
        {
            "period": period + 1,
            **({"zone": name} if case.lines else {}),
            "load_mw": load[zone][period],
            "price": price[zone][period],
            "from_mw": low[zone][period],
            "to_mw": high[zone][period],
            "marginal_unit": prices.marginal_unit[zone][period],
        }
        for period in range(case.periods)
        for zone, name in enumerate(case.zones)
    ]


def _reserves(study: Study) -> Records:
    columns = {
        "need_mw": _listed(study, study.reserves.need_mw),
        "short_mw": _listed(study, study.reserves.short_mw),
        "price": _listed(study, study.prices.reserve_price),
    }
    return _by_period(study, [{"reserve": reserve.name} for reserve in study.case.reserves], columns)


def _reserve_holders(study: Study) -> Records:
    """Only those that hold any."""
    held_mw = study.rounded(study.reserves.held_mw).transpose(2, 0, 1)
    reserves, names = study.case.reserves, study.reserves.holders
    return [
        {"period": period + 1, "reserve": reserves[index].name, "unit": names[holder], "mw": mw}
        for (period, index, holder), mw in zip(
            np.argwhere(held_mw).tolist(), held_mw[held_mw != 0].tolist(), strict=True
        )
    ]


def _storage(study: Study) -> Records:
    plan = study.plan
    columns = {
        "charge_mw": _listed(study, plan.charge_mw),
        "discharge_mw": _listed(study, plan.discharge_mw),
        "spill_mw": _listed(study, plan.spill_mw),
        "level_mwh": _listed(study, study.audit.level_mwh),
        "stored_value": _listed(study, study.prices.stored_value),
    }
    return _by_period(study, [{"unit": store.name} for store in study.case.stores], columns)


def _flows(study: Study) -> Records:
    columns = {
        "flow_mw": _listed(study, study.plan.flow_mw),
        "congested": study.congestion.congested.tolist(),
        "congestion_rent": _listed(study, study.congestion.rent),
    }
    return _by_period(study, _line_keys(study), columns)


def _lines(study: Study) -> Records:
    hours, congestion = study.case.horizon.duration_h, study.congestion
    totals = zip(
        _listed(study, congestion.congested @ hours), _listed(study, congestion.rent.sum(axis=1)), strict=True
    )
    return [
        {**key, "limit_mw": line.limit_mw, "congested_h": congested_h, "congestion_rent": rent}
        for key, line, (congested_h, rent) in zip(_line_keys(study), study.case.lines, totals, strict=True)
    ]


def _constraints(study: Study) -> Records:
    figures = _listed(
        study, np.array([(each.value, each.missed, study.shadow_price(each)) for each in study.tallies])
    )
    return [
        {
            "constraint": study.case.constraints[each.constraint].name,
            "first": each.first + 1,
            **dict(zip(("value", "missed", "shadow_price"), its, strict=True)),
        }
        for each, its in zip(study.tallies, figures, strict=True)
    ]


def _contingencies(study: Study) -> Records:
    keys = _line_keys(study)
    return [
        {
            "period": period + 1,
            **keys[line],
            **{f"lost_{field}": value for field, value in keys[lost].items()},
            "flow_mw": _listed(study, np.array(flow_mw)),
        }
        for period, line, lost, flow_mw in (study.congestion.binding if keys else ())
    ]


def _line_keys(study: Study) -> Records:
    zones = study.case.zones
    return [
        {"line": number, "from": zones[line.source], "to": zones[line.target]}
        for number, line in enumerate(study.case.lines, start=1)
    ]


def _by_period(study: Study, keys: Records, columns: dict[str, Any]) -> Records:
    return [
        {"period": period + 1, **key, **{field: rows[row][period] for field, rows in columns.items()}}
        for period in range(study.case.periods)
        for row, key in enumerate(keys)
    ]
