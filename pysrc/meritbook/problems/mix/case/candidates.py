"""The Candidates table: the terms on which each is built, and one MW of it as a generator, store or line."""

import math

import numpy as np

from meritbook.errors import Fault
from meritbook.problems.common.horizon import read_series
from meritbook.problems.common.load import zone_of
from meritbook.problems.mix.case import Candidate, Generator, Line, Store
from meritbook.problems.mix.case.units import Context
from meritbook.problems.mix.case.years import read_trends
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row
from meritbook.words import counted, figure

Asset = Generator | Store | Line
_OF_GENERATORS = ("profile", "heat_rate_at_max", "fuel_price", "emissions")
_FOREIGN_COLUMNS = {
    "generator": ("efficiency",),
    "store": _OF_GENERATORS,
    "line": (*_OF_GENERATORS, "variable_cost", "efficiency", "storage_h", "energy_cost", "firm_share"),
}
_WHAT_MAKES_IT = {
    "generator": "it has no Storage (h) or Energy cost, so it is a generator",
    "store": "it has Storage (h) or an Energy cost, so it is a store",
    "line": "it has a To zone, so it is a line",
}


def read_candidates(context: Context) -> tuple[tuple[Candidate, ...], list[Asset]]:
    """Each sound row's terms and its asset. The faults of the others are added to the inputs."""
    inputs = context.inputs
    profiles = read_series(inputs, "Profiles", context.horizon)
    trends = read_trends(inputs["Build trends"], context.years)
    candidates, assets = [], list[Asset]()
    for at, row in enumerate(row for row in inputs["Candidates"] if not row.faulty):
        kind = _kind(row)
        _check(row, kind, inputs)
        trend = trends.get(row.label, np.ones(len(context.years)))
        most_new, most_a_year = (
            row[key] if row.has(key) else math.inf for key in ("max_new_mw", "max_a_year_mw")
        )
        candidates.append(
            Candidate(
                name=row.label,
                fuel=row["fuel"],
                build_cost=row["build_cost"] * trend,
                energy_cost=(row["energy_cost"] or 0.0) * trend,
                lifetime=row["lifetime"],
                fixed_cost=row["fixed_cost"],
                size_mw=row["size_mw"],
                earliest=row["earliest"] or 0,
                max_new_mw=most_new,
                max_a_year_mw=most_a_year,
                is_store=kind == "store",
                storage_h=row["storage_h"] if kind == "store" else None,
            )
        )
        if kind == "generator":
            assets.append(_generator(row, at, _profile(row, profiles, context), context))
        else:
            assets.append((_store if kind == "store" else _line)(row, at, context))
    return tuple(candidates), assets


def _kind(row: Row) -> str:
    if row.has("to_zone"):
        return "line"
    if row.has("energy_cost") and not row["energy_cost"] and not row.has("efficiency"):
        return "store" if row.has("storage_h") else "generator"  # a column filled down with zeros
    return "store" if row.has("storage_h") or row.has("energy_cost") else "generator"


def _check(row: Row, kind: str, inputs: Inputs) -> None:
    def fault(key: str, text: str) -> None:
        inputs.faults.append(row.fault(key, text))

    if any(row.label == other.label for table in ("Units", "Storage", "Markets") for other in inputs[table]):
        fault("candidate", "a unit, store or market has this name too. Rename one.")
    for key in _FOREIGN_COLUMNS[kind]:
        column = row.table.spec.column(key)
        if row[key] and row[key] != column.default:
            fault(key, f"{_WHAT_MAKES_IT[kind]}, which has no {column.name}. Clear one of them.")
    if kind == "generator" and row["fuel_price"] and not row["heat_rate_at_max"]:
        fault(
            "fuel_price",
            "it has a Fuel price but no heat rate. Add Heat rate at max, or clear the Fuel price.",
        )
    if kind == "line" and row["to_zone"] == row["zone"]:
        fault("to_zone", "a line cannot end where it begins. Name another zone.")
    if row.has("size_mw") and row["max_new_mw"] and row["size_mw"] > row["max_new_mw"]:
        note = f"its Size ({figure(row['size_mw'])} MW) is above its Max new, so none can be built."
        inputs.warnings.append(str(row.fault("size_mw", note)))


def _profile(row: Row, profiles: dict[str, Floats], context: Context) -> Floats:
    inputs, name = context.inputs, row["profile"]
    if not name:
        return context.by_period(1.0)
    if name not in profiles:
        trouble = f'Profiles has no column "{name}". Add it, or clear the Profile.'
        inputs.faults.append(row.fault("profile", trouble))
        return context.by_period(1.0)
    table, gaps = inputs["Profiles"], np.flatnonzero(np.isnan(profiles[name]))
    if len(gaps) and not table.faulty_rows:
        column = table.series[name]
        cell = column.cells[column.values.index(None)] if None in column.values else table.header_cell
        trouble = (
            f'Profile "{name}" has no share for {counted(len(gaps), "period")}, the first of them '
            f"{context.horizon.name(gaps[0])}. Give every period one, with 0 where nothing is available."
        )
        inputs.faults.append(Fault(trouble, cell))
    return profiles[name]


def _generator(row: Row, at: int, profile: Floats, context: Context) -> Generator:
    return Generator(
        name=row.label,
        fuel=row["fuel"],
        zone=zone_of(row, context.zones, context.inputs),
        mw=1.0,
        available=profile,
        floor=context.by_period(0.0),
        outage_rate=row["outage_rate"],
        variable_cost=context.figures(row, "variable_cost", context.variable_costs),
        fuel_cost=context.fuel_cost(row, row["heat_rate_at_max"]),
        fuel_trend=context.fuel_trend(row),
        emissions=row["emissions"],
        renewable=row["renewable"],
        firm_share=row["firm_share"],
        in_service=np.ones(len(context.years), bool),
        candidate=at,
    )


def _store(row: Row, at: int, context: Context) -> Store:
    working = 1 - row["outage_rate"]
    return Store(
        name=row.label,
        fuel=row["fuel"] or "Storage",
        zone=zone_of(row, context.zones, context.inputs),
        mw=1.0,
        charge_mw=context.by_period(working),
        discharge_mw=context.by_period(working),
        energy_mwh=0.0,
        efficiency=row["efficiency"],
        inflow_mw=context.by_period(0.0),
        cycle_cost=row["variable_cost"],
        firm_share=row["firm_share"] if row.has("firm_share") else working,
        candidate=at,
    )


def _line(row: Row, at: int, context: Context) -> Line:
    working = context.by_period(1 - row["outage_rate"])
    start, end = zone_of(row, context.zones, context.inputs), context.zones.index(row["to_zone"])
    return Line(row.label, start, end, working, working, candidate=at)
