"""One day from a workbook by PyPSA on HiGHS, with no reserve and all units long off: FILE GAP SECONDS."""

import json
import sys

import pandas as pd
import pypsa

sheets = pd.read_excel(sys.argv[1], sheet_name=["Units", "Load"])
network = pypsa.Network()
network.set_snapshots(range(len(sheets["Load"])))
network.add("Bus", "bus")
network.add("Load", "load", bus="bus", p_set=sheets["Load"]["Load (MW)"].to_numpy())
for unit in sheets["Units"].to_dict("records"):
    low, high = unit["Min (MW)"], unit["Max (MW)"]
    if "Fuel price (per GJ)" in unit:
        per_kj = unit["Fuel price (per GJ)"] / 1000
        at_min = per_kj * unit["Heat rate at min (kJ/kWh)"] * low
        slope = (per_kj * unit["Heat rate at max (kJ/kWh)"] * high - at_min) / (high - low)
    else:
        at_min, slope = unit["Cost at min (per h)"], unit["Cost above min (per MWh)"]
    network.add(
        "Generator",
        [f"{unit['Unit']} {nth}" for nth in range(unit.get("Count", 1))],
        bus="bus",
        committable=True,
        p_nom=high,
        p_min_pu=low / high,
        marginal_cost=slope + unit.get("Variable cost (per MWh)", 0),
        stand_by_cost=at_min - slope * low,
        start_up_cost=unit.get("Start cost", 0),
        min_up_time=unit.get("Min up (h)", 0),
        min_down_time=unit.get("Min down (h)", 0),
        up_time_before=0,
        down_time_before=1000,
    )
options = {"mip_rel_gap": float(sys.argv[2]), "time_limit": float(sys.argv[3]), "output_flag": False}
network.optimize(solver_name="highs", solver_options=options)
bound = network.model.solver_model.getInfo().mip_dual_bound
print(json.dumps({"objective": network.objective, "bound": bound}))
