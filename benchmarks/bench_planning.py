"""`expand` at the paper's size and far past it, and `adequacy` with 1,000 units."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import ROOT, measure_meritbook, print_table
from benchmarks.planning_cases import write_ten_regions, write_thousand_units

PAPER_SIZE = ROOT / "pysrc/meritbook/app/examples/expand/two-regions"
MODES = ("none", "station", "system")


def expansions(folder: Path) -> Iterator[list[object]]:
    small, large = "2 regions, 4 stations, 5 years", "10 regions, 20 stations, 20 years"
    ten_regions = write_ten_regions(folder / "ten")
    runs = [(small, PAPER_SIZE, "0", mode, {}) for mode in MODES]
    runs.append((small, PAPER_SIZE, "0", "system", {"lole limit": 24}))
    runs += [(large, ten_regions, "0.5%", mode, {}) for mode in MODES]
    runs.append((large, ten_regions, "0.5%", "system", {"lole limit": 24, "time limit": 30}))
    for name, source, gap, mode, more in runs:
        run = measure_meritbook("expand", source, gap=gap, reliability=mode, compare="no", **more)
        label = ", ".join([mode, *(f"{setting} {value}" for setting, value in more.items())])
        proven = "none" if run.result["gap"] is None else f"{run.result['gap']:.2%}"
        yield [name, label, gap, f"{run.seconds:.1f}", run.result["status"], proven]


def assessments(folder: Path) -> Iterator[list[object]]:
    for name, decimals, changing in (
        ("Whole MW", 0, False),
        ("Hundredths of a MW", 2, False),
        ("Tenths of a MW, 100 planned outages, 5 wind farms", 1, True),
    ):
        run = measure_meritbook("adequacy", write_thousand_units(folder / name, decimals, changing))
        yield [name, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}", f"{run.result['summary']['lole_h']:.3f}"]


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            ["Expansion", "Reliability", "Gap asked", "Seconds", "Status", "Gap proven"],
            expansions(Path(folder)),
        )
        print_table(
            ["Adequacy: 1,000 units, 8,760 hours", "Seconds", "MB", "LOLE (h)"], assessments(Path(folder))
        )
