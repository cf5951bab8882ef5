"""A pglib-uc JSON file as our own tables, so that it is read, checked and saved like a workbook."""

import json
from pathlib import Path
from typing import Any

from meritbook.errors import InputError
from meritbook.problems.common.tables import CURVES, START_STEPS, UNITS
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.limits import refuse_large_file

_HOT_WARM_COLD = (
    ("hot_start_cost", None),
    ("warm_start_cost", "warm_after_h"),
    ("cold_start_cost", "cold_after_h"),
)


def read_pglib(path: Path) -> Book:
    """The units, curves and load of a pglib-uc file."""
    try:
        refuse_large_file(path)
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f'"{path}" cannot be read: {error.strerror}.') from error
    except (ValueError, RecursionError) as error:
        raise InputError(f'"{path}" is not valid JSON: {error}.') from error
    try:
        return Book(path.stem, _sheets(document), files=[path])
    except KeyError as error:
        raise InputError(f'"{path}" is not a pglib-uc file: the field {error} is missing.') from error
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(f'"{path}" is not a pglib-uc file: {error}.') from error


def _sheets(document: dict[str, Any]) -> list[Sheet]:
    periods = document["time_periods"]
    thermal, renewable = document["thermal_generators"], document.get("renewable_generators", {})
    units = [_thermal(name, unit) for name, unit in thermal.items()]
    units += [_renewable(name, unit) for name, unit in renewable.items()]
    columns = [column for column in UNITS.columns if any(column.key in unit for unit in units)]
    curves = [
        [name, p["mw"], p["cost"]] for name, unit in thermal.items() for p in unit["piecewise_production"]
    ]
    starts = [
        [name, start["lag"], start["cost"]]
        for name, unit in thermal.items()
        if len(unit["startup"]) > len(_HOT_WARM_COLD)
        for start in unit["startup"]
    ]
    load = {
        "Load (MW)": document["demand"],
        "Reserve (MW)": document.get("reserves", [0] * len(document["demand"])),
    }
    ceilings = {name: unit["power_output_maximum"] for name, unit in renewable.items()}
    floors = {name: unit["power_output_minimum"] for name, unit in renewable.items()}
    by_period = {
        "Load": load,
        "Availability": ceilings,
        "Floor": {n: mw for n, mw in floors.items() if any(mw)},
    }
    return [
        Sheet(
            "Units", [[c.header for c in columns], *([unit.get(c.key) for c in columns] for unit in units)]
        ),
        *(
            Sheet(spec.name, [[column.header for column in spec.columns], *rows])
            for spec, rows in ((CURVES, curves), (START_STEPS, starts))
            if rows
        ),
        *(_by_period(name, series, periods) for name, series in by_period.items() if series),
    ]


def _by_period(name: str, series: dict[str, list[float]], periods: int) -> Sheet:
    for header, values in series.items():
        if len(values) != periods:
            raise ValueError(f"{header} has {len(values)} values for {periods} time_periods")
    rows = enumerate(zip(*series.values(), strict=True), start=1)
    return Sheet(name, [["Period", *series], *([period, *values] for period, values in rows)])


def _thermal(name: str, unit: dict[str, Any]) -> dict[str, Any]:
    low, was_on = unit["power_output_minimum"], unit["unit_on_t0"]
    row = {
        "unit": name,
        "min_mw": low,
        "max_mw": unit["power_output_maximum"],
        "min_up_h": unit["time_up_minimum"],
        "min_down_h": unit["time_down_minimum"],
        "ramp_up": unit["ramp_up_limit"],
        "ramp_down": unit["ramp_down_limit"],
        # The format's ramps apply to output above Min, so they cap a run's ends too.
        "start_limit_mw": min(unit["ramp_startup_limit"], low + unit["ramp_up_limit"]),
        "stop_limit_mw": min(unit["ramp_shutdown_limit"], low + unit["ramp_down_limit"]),
        "must_run": "yes" if unit["must_run"] else "no",
        # A state that has only just begun: Initial (h) cannot be 0.
        "initial_h": (unit["time_up_t0"] or 1e-12) if was_on else -(unit["time_down_t0"] or 1e-12),
        "initial_output_mw": unit["power_output_t0"] if was_on else None,
    }
    starts = sorted(unit["startup"], key=lambda start: start["lag"])
    if len(starts) > len(_HOT_WARM_COLD):
        return row  # they go in Start steps
    steps = _HOT_WARM_COLD if len(starts) == len(_HOT_WARM_COLD) else _HOT_WARM_COLD[::2]
    for start, (cost, after) in zip(starts, steps, strict=False):
        row |= {cost: start["cost"], **({after: start["lag"]} if after else {})}
    return row


def _renewable(name: str, unit: dict[str, Any]) -> dict[str, Any]:
    largest = max(unit["power_output_maximum"])
    return {"unit": name, "fuel": "Renewable", "max_mw": largest, "variable_cost": 0, "holds_reserve": "no"}
