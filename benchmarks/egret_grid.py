"""A day on a grid by Egret's tight formulation and lazy shift factors, on HiGHS: FILE GAP SECONDS."""

import json
import logging
import sys

from egret.data.model_data import ModelData
from egret.models.unit_commitment import solve_unit_commitment
from pyomo.contrib.appsi.base import LegacySolverInterface

# Egret uses these two, which Pyomo's HiGHS lacks. It follows changes to the model by itself.
LegacySolverInterface.name = "appsi_highs"
LegacySolverInterface.reset = lambda solver: None
logging.getLogger("egret").setLevel(logging.ERROR)
_, found = solve_unit_commitment(
    ModelData.read(sys.argv[1]),
    "appsi_highs",
    solver_tee=False,
    solver_options={"mip_rel_gap": float(sys.argv[2]), "time_limit": float(sys.argv[3])},
    return_results=True,
)
print(json.dumps({"objective": found.problem.upper_bound, "bound": found.problem.lower_bound}))
