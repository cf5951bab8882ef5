"""`maintain` beside SCIP on the plain quadratic model: whole processes, to the same proven gap."""

import sys

from benchmarks.measure import SHARED, measure, measure_meritbook, print_table

SCIP_CAP_S = 60.0
RUNS = (("maintenance-13", 1e-4, 5), ("maintenance-34", 5.7e-4, 20), ("maintenance-34", 1e-4, 120))


def cells(run):
    profit, gap = run.result["objective"], run.result["gap"]
    return f"{run.seconds:.1f}", *(("no plan", "") if profit is None else (f"{profit:,.0f}", f"{gap:.4%}"))


def rows(cap_s):
    for name, gap, target_s in RUNS:
        folder = SHARED / "cases" / name
        ours = measure_meritbook("maintain", folder, gap=gap)
        scip = measure("-m", "benchmarks.scip_maintain", folder, gap, cap_s)
        proved = scip.result["gap"] is not None and scip.result["gap"] <= gap
        ratio = f"{'' if proved else 'over '}{scip.seconds / ours.seconds:.1f}"
        yield name, f"{gap:.3%}", target_s, *cells(ours), *cells(scip), ratio


def run(cap_s=SCIP_CAP_S):
    ours, scip = ("Meritbook (s)", "Profit", "Gap proven"), ("SCIP (s)", "SCIP's profit", "SCIP's gap")
    print_table(("Case", "Gap asked", "Target (s)", *ours, *scip, "SCIP / Meritbook"), rows(cap_s))
    print(f"\nSCIP is stopped after {cap_s:g} s.")


if __name__ == "__main__":
    run(*map(float, sys.argv[1:]))
