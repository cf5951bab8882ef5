"""July of the RTS-GMLC year, beside PyPSA's rolling horizon on the same windows, solver and gap.

Both get what both can model: one straight cost line and one start cost a unit, and no reserve. PyPSA
proves the gap in each window and Meritbook only aims at it, so the plans' costs stand beside the times.
"""

import json
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measure import measure, measure_meritbook, print_table
from benchmarks.rts_year import write_days

FIRST_OF_JULY = 182
WINDOW_H, LOOK_AHEAD_H, GAP, UNSERVED_COST = 24, 12, 0.01, 10_000
LONG_ON_H = 100


def run(days: int = 31) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = write_days(Path(name) / "input", FIRST_OF_JULY, days)
        _simplify(folder)
        settings = {"window": WINDOW_H, "look_ahead": LOOK_AHEAD_H, "gap": GAP}
        ours = measure_meritbook("schedule", folder, unserved_cost=UNSERVED_COST, **settings)
        theirs = measure("-m", "benchmarks.bench_month", folder)
    print_table(
        [f"{days} days", "Seconds", "Times Meritbook's", "Peak MB", "Cost of the plan"],
        (
            [
                tool,
                f"{each.seconds:.1f}",
                f"{each.seconds / ours.seconds:.1f}",
                f"{each.peak_mb:.0f}",
                f"{each.result['objective']:,.0f}",
            ]
            for tool, each in (("Meritbook", ours), ("PyPSA", theirs))
        ),
    )


def _simplify(folder: Path) -> None:
    units = pd.read_csv(folder / "Units.csv", index_col="Unit")
    curves = pd.read_csv(folder / "Curves.csv").sort_values("Output (MW)").groupby("Unit")
    rise = curves.last() - curves.first()
    units["Cost at min (per h)"] = curves.first()["Cost (per h)"]
    units["Cost above min (per MWh)"] = rise["Cost (per h)"] / rise["Output (MW)"]
    units.loc[rise.index, "Initial (h)"] = LONG_ON_H
    units = units.rename(columns={"Hot start cost": "Start cost"})
    units.drop(columns=units.filter(regex="^(Warm|Cold|Outage)").columns).to_csv(folder / "Units.csv")
    (folder / "Curves.csv").unlink()
    (folder / "Settings.csv").unlink()


def _solve_with_pypsa(folder: Path) -> float:
    import pypsa

    units = pd.read_csv(folder / "Units.csv", index_col="Unit").rename_axis(None)
    load, available = (
        pd.read_csv(folder / f"{table}.csv", index_col="Period", parse_dates=True)
        for table in ("Load", "Availability")
    )
    fired = units.drop(available.columns)
    size, slope = fired["Max (MW)"], fired["Cost above min (per MWh)"]
    stand_by = fired["Cost at min (per h)"] - slope * fired["Min (MW)"]
    network = pypsa.Network()
    network.set_snapshots(load.index)
    network.add("Bus", "system")
    network.add("Load", "load", bus="system", p_set=load["Load (MW)"])
    network.add("Generator", "Unserved", bus="system", p_nom=load.max().item(), marginal_cost=UNSERVED_COST)
    for unit, mw in available.items():
        most_mw = units.loc[unit, "Max (MW)"]
        network.add("Generator", unit, bus="system", p_nom=most_mw, p_max_pu=(mw / most_mw).clip(upper=1))
    network.add(
        "Generator",
        fired.index,
        bus="system",
        committable=fired["Must run"] != "yes",
        p_nom=size,
        p_min_pu=fired["Min (MW)"] / size,
        marginal_cost=slope,
        stand_by_cost=stand_by,
        start_up_cost=fired["Start cost"],
        min_up_time=fired["Min up (h)"].astype(int),
        min_down_time=fired["Min down (h)"].astype(int),
        up_time_before=LONG_ON_H,
        ramp_limit_up=(fired["Ramp up (MW/h)"] / size).clip(upper=1),
        ramp_limit_down=(fired["Ramp down (MW/h)"] / size).clip(upper=1),
        ramp_limit_start_up=fired["Start limit (MW)"] / size,
        ramp_limit_shut_down=fired["Stop limit (MW)"] / size,
    )
    network.optimize.optimize_with_rolling_horizon(
        horizon=WINDOW_H + LOOK_AHEAD_H,
        overlap=LOOK_AHEAD_H,
        solver_name="highs",
        solver_options={"mip_rel_gap": GAP, "output_flag": False},
    )
    output = network.generators_t.p
    if not ((output.sum(axis=1) - load["Load (MW)"]).abs() < 0.01).all():
        raise RuntimeError("PyPSA left some windows unsolved.")
    on = output[fired.index] > 1e-3
    starts = on & ~on.shift(fill_value=True)
    running = output[fired.index].sum() @ slope + on.sum() @ stand_by
    return float(running + starts.sum() @ fired["Start cost"] + UNSERVED_COST * output["Unserved"].sum())


if __name__ == "__main__":
    print(json.dumps({"objective": _solve_with_pypsa(Path(sys.argv[1]))}))
