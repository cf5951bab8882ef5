"""Small cases: a workbook in and out beside bare imports, the papers beside PyPSA, and quadratic costs."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import ROOT, SHARED, figures, measure, measure_meritbook, print_table

WORKBOOKS = [ROOT / "workbooks" / f"schedule-{name}.xlsx" for name in ("ghana", "malaysia")]
PEER_LIMIT_S = 30
REPEATS = 31


def run() -> None:
    print_table(["Workbook in and out", "s", "Bare imports, s", "Ratio"], map(_in_and_out, WORKBOOKS))
    print_table(
        ["No reserve", "s", "MB", "Cost", "Gap", "PyPSA s", "MB", "Cost", "Gap", "Ratio"],
        map(_beside_pypsa, WORKBOOKS),
    )
    gaps = {"ten-unit": "0.01%", "hundred-unit": "0.05%"}
    rows = (
        [name, gap, *figures(measure_meritbook("schedule", SHARED / "cases" / name, gap=gap))]
        for name, gap in gaps.items()
    )
    print_table(["Case", "Asked gap", "s", "MB", "Cost", "Gap"], rows)


def _in_and_out(workbook: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        command = ("-m", "meritbook", "schedule", workbook, "-o", Path(folder) / "out.xlsx")
        pairs = [(measure(*command), measure("-c", "import pulp, highspy, openpyxl")) for _ in range(REPEATS)]
    ours, bare = (median(run.seconds for run in runs) for runs in zip(*pairs, strict=True))
    return [workbook.stem, f"{ours:.2f}", f"{bare:.2f}", f"{ours / bare:.2f}"]


def _beside_pypsa(workbook: Path) -> list[str]:
    ours = measure_meritbook("schedule", workbook, reserve=0, initial_state="off")
    peer = measure(ROOT / "benchmarks" / "pypsa_day.py", workbook, 1e-4, PEER_LIMIT_S)
    return [workbook.stem, *figures(ours), *figures(peer), f"{peer.seconds / ours.seconds:.1f}"]
