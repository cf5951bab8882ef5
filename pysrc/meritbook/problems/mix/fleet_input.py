"""One year's fleet and load as the input of `schedule` and `adequacy`.

Units that remain keep all that the workbook says of them, such as their starts and ramps.
"""

import math
from dataclasses import replace
from typing import Any

from meritbook.problems.common.horizon import read_series
from meritbook.problems.common.tables import OPERATING_SETTINGS, OUTAGE_RATE, SYSTEM_TABLES
from meritbook.problems.mix.fleet import Machines, machines
from meritbook.problems.mix.tables import PLANNING_COLUMNS
from meritbook.problems.mix.verify import TOLERANCE, YearAudit
from meritbook.results.outcome import Records
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Field, Inputs, Settings, Table
from meritbook.tables.common import GAP, TIME_LIMIT
from meritbook.tables.declare import Schema, TableSpec
from meritbook.words import plain

# What shrinks with a machine, where a group has partly closed.
_BY_SIZE = (
    *("min_mw", "max_mw", "cost_at_min", "cost_constant", "ramp_up", "ramp_down", "start_limit_mw"),
    *("stop_limit_mw", "initial_output_mw", "derated_mw", "output_mw", "cost", "available_mw"),
    *("start_cost", "hot_start_cost", "warm_start_cost", "cold_start_cost", "stop_cost"),
)
_OF_CANDIDATES = (
    "fuel",
    "zone",
    "variable_cost",
    "heat_rate_at_max",
    "fuel_price",
    "emissions",
    "outage_rate",
)
_ONLY_FOR_MIX = {column.key for column in PLANNING_COLUMNS} - {OUTAGE_RATE.key}


def fleet_input(audit: YearAudit, inputs: Inputs) -> Inputs:
    """The tables and settings of this year, made from those that `mix` read."""
    fleet = _Fleet(audit, replace(inputs, faults=[], warnings=[]))
    tables = {spec.name: fleet.table(inputs[spec.name].spec) for spec in SYSTEM_TABLES}
    keys = {each.key for each in OPERATING_SETTINGS} - {GAP.key, TIME_LIMIT.key}
    given = {key: value for key, value in inputs.settings.given.items() if key in keys}
    given["carbon_price"] = audit.year.carbon_price
    if audit.year.emission_limit_t is not None:
        given["emission_limit_t"] = audit.year.emission_limit_t / audit.case.year_scale
    schema = Schema(tuple(table.spec for table in tables.values()), OPERATING_SETTINGS)
    return Inputs(schema, tables, Settings(OPERATING_SETTINGS, given))


class _Fleet:
    def __init__(self, audit: YearAudit, inputs: Inputs) -> None:
        self._audit, self._case, self._inputs = audit, audit.case, inputs
        self._machines = {each.unit.name: each for each in machines(audit)}
        units = _records(inputs["Units"])
        plants = {
            row["mode_of"]: row["unit"] for row in units if "mode_of" in row and row["unit"] in self._machines
        }
        # Each unit that remains, with the machines that it goes by: its own, or its plant's largest mode's.
        self._kept = {
            row["unit"]: self._machines[name]
            for row in units
            if (name := plants.get(row.get("mode_of"), row["unit"])) in self._machines
        }
        self._candidates = {row["candidate"]: row for row in _records(inputs["Candidates"])}
        names = [(row["unit"], row.get("fuel"), row.get("mode_of")) for row in units]
        names += [(name, row.get("fuel"), None) for name, row in self._candidates.items()]
        here = {plain(name) for each in names if each[0] in self._kept | self._machines for name in each}
        self._gone = {plain(name) for each in names for name in each if name} - here

    def table(self, spec: TableSpec) -> Table:
        if spec.series:
            return self._by_period(spec)
        rows = [row for each in _records(self._inputs[spec.name]) if (row := self._what_remains(spec, each))]
        rows += {"Units": self._new_units, "Storage": self._new_stores, "Lines": self._new_lines}.get(
            spec.name, list
        )()
        keys = {key for row in rows for key in row} - _ONLY_FOR_MIX
        return Table(spec, len(rows), {key: _field([row.get(key) for row in rows]) for key in keys})

    def _what_remains(self, spec: TableSpec, row: dict[str, Any]) -> dict[str, Any] | None:
        if spec.name != "Storage" and plain(row.get("unit", "")) in self._gone:
            return None
        if "units" in row:
            row["units"] = "; ".join(
                name.strip() for name in row["units"].split(";") if plain(name) not in self._gone
            )
            return row if row["units"] else None
        if (group := self._kept.get(row.get("unit", ""))) is None:
            return None if spec.name == "Units" else row
        factor, unit = _shrinking(group), group.unit
        factors = dict.fromkeys(_BY_SIZE, factor) | {"cost_quadratic": 1 / factor}
        factors |= {
            "energy_limit_mwh": unit.machines / group.count,
            "fuel_price": unit.fuel_trend[self._audit.at],
        }
        row = {key: float(value * factors[key]) if key in factors else value for key, value in row.items()}
        return row | {key: min(row[key], group.count) for key in ("count", "machines") if key in row}

    def _new_units(self) -> Records:
        rows = []
        for name, group in self._machines.items():
            if given := self._candidates.get(name):
                row = {"variable_cost": 0.0} | {key: given[key] for key in _OF_CANDIDATES if key in given}
                if "fuel_price" in row:
                    row["fuel_price"] *= float(group.unit.fuel_trend[self._audit.at])
                rows.append(row | {"unit": name, "count": group.count, "max_mw": group.size_mw})
        return rows

    def _new_stores(self) -> Records:
        audit, case = self._audit, self._case
        return [
            {
                "unit": store.name,
                "energy_mwh": float(mwh),
                "efficiency": store.efficiency,
                "initial_mwh": "cyclic",
            }
            | dict.fromkeys(("charge_mw", "discharge_mw"), float(mw * store.discharge_mw[0]))
            | ({"cycle_cost": store.cycle_cost} if store.cycle_cost else {})
            | ({"zone": case.zones[store.zone]} if case.zones[store.zone] else {})
            for store, mw, mwh in zip(case.stores, audit.store_mw, audit.store_mwh, strict=True)
            if store.candidate is not None and mw > TOLERANCE * case.size_mw
        ]

    def _new_lines(self) -> Records:
        """One that is not built stands as open, if no other line names one of its zones."""
        case, rows = self._case, []
        named = {end for line in case.lines if line.candidate is None for end in (line.start, line.end)}
        for line in case.lines:
            limit_mw = float(line.limit_mw[0] * self._audit.times(line.candidate))
            is_built = limit_mw > TOLERANCE * case.size_mw
            if line.candidate is not None and (is_built or not named >= {line.start, line.end}):
                rows.append(
                    {
                        "from": case.zones[line.start],
                        "to": case.zones[line.end],
                        "limit_mw": limit_mw * is_built,
                    }
                )
        return rows

    def _by_period(self, spec: TableSpec) -> Table:
        load, horizon = self._inputs["Load"], self._case.horizon
        periods = {"period": _field(list(horizon.starts or horizon.labels))}
        if spec.name == "Load":

            def scaled(found: Field) -> Field:
                return _field([mw and mw * self._audit.year.load_scale for mw in found.values])

            totals = {key: scaled(found) for key, found in load.fields.items() if key == "load_mw"}
            zones = {zone: scaled(found) for zone, found in load.series.items()}
            return Table(spec, len(load), load.fields | periods | totals, zones)
        given = read_series(self._inputs, spec.name, horizon)
        columns = {
            name: self._column(spec, name, each)
            for name, each in given.items()
            if plain(name) not in self._gone
        }
        if spec.name == "Availability":
            new = (group for name, group in self._machines.items() if name in self._candidates)
            columns |= {each.unit.name: each.available_mw for each in new if (each.unit.available < 1).any()}
        series = {
            name: _field([None if math.isnan(v) else v for v in each.tolist()])
            for name, each in columns.items()
        }
        return Table(spec, len(load) * bool(series), periods, series)

    def _column(self, spec: TableSpec, name: str, values: Floats) -> Floats:
        group = self._kept.get(name)
        if spec.name == "Fuel prices":
            users = [group] if group else [each for each in self._machines.values() if each.unit.fuel == name]
            return values * float(users[0].unit.fuel_trend[self._audit.at]) if users else values
        if group and spec.name in ("Availability", "Floor"):
            return values * _shrinking(group)
        return values.clip(max=group.count) if group and spec.name == "Commitment" else values


def _shrinking(group: Machines) -> float:
    factor = group.size_mw * group.unit.machines / group.unit.mw
    return 1.0 if math.isclose(factor, 1, rel_tol=1e-6) else factor


def _records(table: Table) -> Records:
    return [{key: row[key] for key in table.fields if row.has(key)} for row in table]


def _field(values: list[Any]) -> Field:
    return Field(values, [None] * len(values))
