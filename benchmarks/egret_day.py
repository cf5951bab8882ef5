"""One pglib-uc day by Egret's tight formulation on HiGHS: FILE GAP SECONDS."""

import json
import sys

from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.appsi.solvers import Highs

model = create_tight_unit_commitment_model(
    create_ModelData(sys.argv[1]), network_constraints="copperplate_power_flow"
)
solver = Highs()
solver.config.mip_gap, solver.config.time_limit = float(sys.argv[2]), float(sys.argv[3])
solver.config.load_solution = False
found = solver.solve(model)
print(json.dumps({"objective": found.best_feasible_objective, "bound": found.best_objective_bound}))
