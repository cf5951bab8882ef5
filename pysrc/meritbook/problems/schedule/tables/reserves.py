"""The Reserves and Reserve needs tables."""

from dataclasses import replace

import numpy as np

from meritbook.problems.common.horizon import read_series
from meritbook.problems.common.naming import named
from meritbook.problems.common.reserves import LARGEST_UNIT, RESERVE_NEEDS, RESERVES
from meritbook.problems.schedule.case import Case, Reserve
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure, listing

_CLEARLY_MORE_THAN_ONE_MW = 100


def with_reserves(case: Case, inputs: Inputs) -> Case:
    """The case with its reserve products, and with each unit told which it may give."""
    rows = [row for row in inputs[RESERVES.name] if not row.faulty]
    quick = [unit.name for unit in case.units if unit.quick_start]
    if quick and rows and not any(row["offline"] for row in rows):
        inputs.warnings.append(f"Quick start changes nothing for {listing(quick)}: no reserve is Offline.")
    if not rows:
        return case
    needs = read_series(inputs, RESERVE_NEEDS.name, case.horizon)
    reserves, givers = [], []
    for row in rows:
        units, stores = _givers(row, case, inputs)
        listed_mw = needs.get(row["reserve"], np.full(case.periods, np.nan))
        if row["offline"] and row["direction"] == "down":
            trouble = "a machine that is off cannot give less. Offline is for up reserves only."
            inputs.faults.append(row.fault("offline", trouble))
        elif row["offline"] and not set(units) & set(quick):
            inputs.warnings.append(str(row.fault("offline", "no unit that may give it is Quick start.")))
        reserves.append(
            Reserve(
                row["reserve"],
                row["direction"] == "up",
                _need_mw(row, listed_mw, case, inputs),
                np.isnan(listed_mw) & (row["need"] == LARGEST_UNIT),
                tuple(at for at, store in enumerate(case.stores) if store.name in stores),
                np.inf if row["within_min"] is None else row["within_min"] / 60,
                row["lasting_h"],
                row["offline"],
                row["shortage_cost"],
            )
        )
        givers.append(set(units))
    told = (
        replace(unit, reserves=tuple(at for at, names in enumerate(givers) if unit.name in names))
        for unit in case.units
    )
    return replace(case, units=tuple(told), reserves=tuple(reserves))


def _givers(row: Row, case: Case, inputs: Inputs) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of the units, and of the stores, that may give a product."""
    units = tuple(unit.name for unit in case.units if unit.holds_reserve)
    stores = tuple(store.name for store in case.stores if store.holds_reserve)
    if not row.has("units"):
        return units, stores
    chosen = named(row, "units", inputs)
    if chosen.is_all and (stores or len(units) < len(case.units)):
        note = '"all" is every unit and no store. Leave it blank for those whose Holds reserve is yes.'
        inputs.warnings.append(str(row.fault("units", note)))
    return chosen.units, chosen.stores


def _need_mw(row: Row, listed_mw: Floats, case: Case, inputs: Inputs) -> Floats:
    need, load_mw = row["need"], np.maximum(case.load_mw.sum(axis=0), 0)
    own_mw = np.zeros(case.periods)
    if need is None and len(gaps := np.flatnonzero(np.isnan(listed_mw))):
        trouble = f"it has no Need, and Reserve needs has none for {case.horizon.name(int(gaps[0]))}."
        inputs.faults.append(row.fault("need", f"{trouble} Fill in one of them, with 0 for none."))
    elif isinstance(need, str) and need != LARGEST_UNIT:
        own_mw = float(need.removesuffix("%")) / 100 * load_mw
        if not case.load_mw.any():
            inputs.warnings.append(
                str(row.fault("need", "its Need is a share of load, and there is no load."))
            )
    elif need and need != LARGEST_UNIT:
        own_mw += need
        if need < 1 and load_mw.max(initial=0) >= _CLEARLY_MORE_THAN_ONE_MW:
            note = f"its Need is {figure(need)} MW. For a share of load, write {figure(100 * need)}%."
            inputs.warnings.append(str(row.fault("need", note)))
    return np.where(np.isnan(listed_mw), own_mw, listed_mw)
