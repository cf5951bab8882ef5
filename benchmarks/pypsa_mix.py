"""One planning year of a `mix` folder by PyPSA on HiGHS: FOLDER PERIODS SECONDS.

It knows the columns that rts-gmlc-mix has. A battery is a store behind two links of one size.
"""

import json
import sys
from pathlib import Path

import pandas as pd
import pypsa

folder, periods, limit_s = Path(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3])
units, candidates, lines, years = (
    pd.read_csv(folder / f"{name}.csv") for name in ("Units", "Candidates", "Lines", "Years")
)
load, available, profiles = (
    pd.read_csv(folder / f"{name}.csv", index_col=0).head(periods).reset_index(drop=True)
    for name in ("Load", "Availability", "Profiles")
)
year, rate = years.iloc[0], 0.07
load *= year["Load scale"]
peak = load.sum(axis=1).idxmax()

network = pypsa.Network()
network.set_snapshots(range(periods))
network.snapshot_weightings[["objective", "generators"]] = 1.0 if periods >= 364 * 24 else 8760 / periods
for header, load_mw in load.items():
    zone = header.removesuffix(" (MW)")
    network.add("Bus", zone)
    network.add("Load", zone, bus=zone, p_set=load_mw)
    shedding = {"p_nom": load_mw.max(), "p_max_pu": load_mw / load_mw.max(), "marginal_cost": 10_000}
    network.add("Generator", f"Unserved {zone}", bus=zone, **shedding)
for line in lines.to_dict("records"):
    ends = {"bus0": line["From"], "bus1": line["To"]}
    network.add("Link", f"{line['From']}-{line['To']}", **ends, p_nom=line["Limit (MW)"], p_min_pu=-1)


def add_generator(name, row, shape, **more):
    """Returns its firm share."""
    carrier = f"{row['Emissions (t/MWh)']} t"
    if carrier not in network.carriers.index:
        network.add("Carrier", carrier, co2_emissions=row["Emissions (t/MWh)"])
    share, cost = shape * (1 - row["Outage rate"]), row["Variable cost (per MWh)"]
    network.add(
        "Generator", name, bus=row["Zone"], carrier=carrier, p_max_pu=share, marginal_cost=cost, **more
    )
    return share[peak] if isinstance(share, pd.Series) else share


lacking_mw, firm_shares, batteries = (1 + year["Reserve margin"]) * load.sum(axis=1).max(), {}, []
for unit in units[~(units["Last year"] < year["Year"])].fillna(0).to_dict("records"):
    shape = (
        available[unit["Unit"]].clip(upper=unit["Max (MW)"]) / unit["Max (MW)"]
        if unit["Unit"] in available
        else 1
    )
    lacking_mw -= unit["Max (MW)"] * add_generator(unit["Unit"], unit, shape, p_nom=unit["Max (MW)"])
for row in candidates.fillna(0).to_dict("records"):
    name, zone, annuity = row["Candidate"], row["Zone"], rate / (1 - (1 + rate) ** -row["Lifetime (years)"])
    cost = row["Build cost (per MW)"] * annuity + row["Fixed cost (per MW-year)"]
    sized = {"p_nom_extendable": True, "capital_cost": cost}
    if row["To zone"]:
        network.add("Link", name, bus0=zone, bus1=row["To zone"], p_min_pu=-1, **sized)
    elif row["Energy cost (per MWh)"]:
        batteries.append(name)
        energy_cost = row["Energy cost (per MWh)"] * annuity
        network.add("Bus", name)
        network.add("Store", name, bus=name, e_nom_extendable=True, e_cyclic=True, capital_cost=energy_cost)
        network.add("Link", name, bus0=name, bus1=zone, **sized)
        charging = {"efficiency": row["Efficiency"], "p_nom_extendable": True}
        network.add("Link", f"{name} charger", bus0=zone, bus1=name, **charging)
    else:
        firm_shares[name] = add_generator(
            name, row, profiles[row["Profile"]] if row["Profile"] else 1, **sized
        )
network.add(
    "GlobalConstraint",
    "CO2",
    carrier_attribute="co2_emissions",
    sense="<=",
    constant=year["Emission limit (t)"],
)

model = network.optimize.create_model()
firm_mw = sum(share * model["Generator-p_nom"].loc[name] for name, share in firm_shares.items())
for name in batteries:
    power, firm = model["Link-p_nom"].loc[name], model.add_variables(0, name=f"firm {name}")
    model.add_constraints(power - model["Link-p_nom"].loc[f"{name} charger"] == 0)
    model.add_constraints(firm - power <= 0)
    model.add_constraints(4 * firm - model["Store-e_nom"].loc[name] <= 0)
    firm_mw += firm
model.add_constraints(firm_mw >= lacking_mw)
_, condition = model.solve("highs", io_api="direct", time_limit=limit_s, output_flag=False)
objective = float(model.objective.value) if condition == "optimal" else None
print(json.dumps({"objective": objective, "bound": objective}))
