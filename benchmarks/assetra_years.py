"""A folder's Units and Load simulated by ASSETRA, which has one zone and draws each hour afresh.

Arguments: the folder, and how many years. It prints the indices as JSON.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from assetra.metrics import ExpectedUnservedEnergy, LossOfLoadHours
from assetra.simulation import ProbabilisticSimulation
from assetra.system import EnergySystemBuilder
from assetra.units import DemandUnit, StochasticUnit

YEARS_AT_ONCE = 500  # it keeps every hour of every year in memory

warnings.filterwarnings("ignore", "Converting non-nanosecond")
folder, years = Path(sys.argv[1]), int(sys.argv[2])
units, load_mw = pd.read_csv(folder / "Units.csv"), pd.read_csv(folder / "Load.csv")["Load (MW)"]
hours = pd.date_range("2029-01-01", periods=len(load_mw), freq="h", unit="ns")


def hourly(values: object) -> xr.DataArray:
    return xr.DataArray(np.zeros(len(hours)) + np.asarray(values), coords={"time": hours})


builder = EnergySystemBuilder()
builder.add_unit(DemandUnit(0, hourly(load_mw)))
machines = units.loc[units.index.repeat(units["Count"])]
for number, (mw, rate) in enumerate(zip(machines["Max (MW)"], machines["Outage rate"], strict=True), start=1):
    builder.add_unit(StochasticUnit(number, float(mw), hourly(mw), hourly(rate)))
system, found = builder.build(), []
for _ in range(years // YEARS_AT_ONCE):
    simulation = ProbabilisticSimulation(hours[0], hours[-1], YEARS_AT_ONCE)
    simulation.assign_energy_system(system)
    simulation.run()
    found.append([metric(simulation).evaluate() for metric in (LossOfLoadHours, ExpectedUnservedEnergy)])
lole_h, eens_mwh = np.mean(found, axis=0).tolist()
print(
    json.dumps({"summary": {"samples": len(found) * YEARS_AT_ONCE, "lole_h": lole_h, "eens_mwh": eens_mwh}})
)
