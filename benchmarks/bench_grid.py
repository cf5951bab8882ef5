"""RTS-GMLC's 73 buses with N-1 security to a proven 0.5%: whole, and beside Egret on what both can model.

That is the day with one spinning reserve, a given initial state, and neither the battery nor the DC line.
"""

import csv
import json
import shutil
import tempfile
from pathlib import Path

from benchmarks.measure import ROOT, SHARED, figures, measure, measure_meritbook, print_table
from meritbook.problems.schedule.case import Case, Unit
from meritbook.problems.schedule.tables import SCHEMA
from meritbook.problems.schedule.tables.read import prepare
from meritbook.problems.schedule.verify.security import splitting_lines
from meritbook.tables.reader import read_inputs
from meritbook.tables.sources import open_book

GRID = SHARED / "data" / "rts-gmlc-grid"
GAP = 0.005
PEER_LIMIT_S = 120  # for each of its solves
LONG_H = 168


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        common, theirs = Path(folder) / "common", Path(folder) / "egret.json"
        write_common_case(common)
        theirs.write_text(json.dumps(egret_data(prepare(read_inputs(open_book([common]), SCHEMA)))))

        def rows():
            whole = measure_meritbook("schedule", GRID, gap=GAP, time_limit=500)
            yield ["Seven reserves, a battery", *figures(whole), *[""] * 5]
            ours = measure_meritbook("schedule", common, gap=GAP, time_limit=500)
            peer = measure(ROOT / "benchmarks" / "egret_grid.py", theirs, GAP, PEER_LIMIT_S)
            yield ["One reserve", *figures(ours), *figures(peer), f"{peer.seconds / ours.seconds:.1f}"]

        print_table(["N-1 day", "s", "MB", "Cost", "Gap", "Egret s", "MB", "Cost", "Gap", "Ratio"], rows())
    print("\nMeritbook's time includes every bus's prices and a second solve for the cost of congestion.")


def write_common_case(folder: Path) -> None:
    """Units with a long Min up begin on, at Min, and the other thermal units begin off."""
    shutil.copytree(GRID, folder, ignore=shutil.ignore_patterns("Reserves.csv", "Storage.csv"))
    units, lines = (
        list(csv.DictReader((GRID / name).read_text().splitlines())) for name in ("Units.csv", "Lines.csv")
    )
    for unit in units:
        is_thermal, is_on = float(unit["Min (MW)"] or 0) > 0, float(unit["Min up (h)"] or 0) > 4
        unit["Initial (h)"] = (LONG_H if is_on else -LONG_H) if is_thermal else ""
        unit["Initial output (MW)"] = unit["Min (MW)"] if is_on else ""
        unit["Holds reserve"] = "yes" if is_thermal else "no"
    tables = {
        "Units.csv": units,
        "Lines.csv": [line for line in lines if line["Reactance"]],
        "Settings.csv": [
            {"Setting": name, "Value": value}
            for name, value in (("unserved cost", 10_000), ("security", "n-1"), ("reserve", "3%"))
        ],
    }
    folder.chmod(0o700)
    for name, rows in tables.items():
        (folder / name).unlink()
        with (folder / name).open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)


def egret_data(case: Case) -> dict:
    """The case as Egret's model data. Its overloads cost more than shedding, so that they do not pay."""
    splitting = splitting_lines(case, list(range(len(case.lines))))
    branches = {
        f"L{at}": {
            "from_bus": case.zones[line.source],
            "to_bus": case.zones[line.target],
            "branch_type": "line",
            "in_service": True,
            "reactance": line.reactance,
            "resistance": 0.0,
            "charging_susceptance": 0.0,
            "rating_long_term": line.limit_mw,
            "rating_short_term": line.emergency_limit_mw,
            "rating_emergency": line.emergency_limit_mw,
            "angle_diff_min": -90,
            "angle_diff_max": 90,
        }
        for at, line in enumerate(case.lines)
    }
    loads = zip(case.zones, case.load_mw, strict=True)
    return {
        "system": {
            "time_keys": list(case.horizon.labels),
            "time_period_length_minutes": 60,
            "baseMVA": 100.0,
            "reference_bus": case.zones[0],
            "reference_bus_angle": 0.0,
            "reserve_requirement": _series(case.reserve_mw),
            "load_mismatch_cost": case.unserved_cost,
            "reserve_shortfall_cost": 2 * case.unserved_cost,
            "contingency_flow_violation_cost": 10 * case.unserved_cost,
        },
        "elements": {
            "bus": {zone: {"base_kv": 230.0} for zone in case.zones},
            "load": {zone: {"bus": zone, "in_service": True, "p_load": _series(mw)} for zone, mw in loads},
            "branch": branches,
            "contingency": {
                name: {"branch_contingency": name} for at, name in enumerate(branches) if at not in splitting
            },
            "generator": {unit.name: _generator(unit, case.zones[unit.zone]) for unit in case.units},
        },
    }


def _series(values) -> dict:
    return {"data_type": "time_series", "values": values.tolist()}


def _generator(unit: Unit, bus: str) -> dict:
    common = {"bus": bus, "fuel": unit.fuel, "in_service": True}
    if not unit.min_mw:
        return common | {"generator_type": "renewable", "p_min": 0.0, "p_max": _series(unit.available_mw)}
    state, points = unit.states[0], [(mw, cost + unit.variable_cost * mw) for mw, cost in unit.curve]
    # Egret's first start cost holds from Min down.
    starts = {max(after_h, unit.min_down_h): cost for after_h, cost in unit.start_costs}
    return common | {
        "generator_type": "thermal",
        "p_min": unit.min_mw,
        "p_max": unit.max_mw,
        "ramp_up_60min": unit.ramp_up,
        "ramp_down_60min": unit.ramp_down,
        "startup_capacity": float(unit.start_limit_mw[0]),
        "shutdown_capacity": float(unit.stop_limit_mw[0]),
        "min_up_time": unit.min_up_h,
        "min_down_time": unit.min_down_h,
        "initial_status": state.hours if state.on else -state.hours,
        "initial_p_output": state.output_mw or 0.0,
        "fixed_commitment": 1 if unit.must_run else None,
        "startup_cost": list(starts.items()),
        "p_cost": {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": points},
    }
