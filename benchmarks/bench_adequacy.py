"""`adequacy` by simulation: the IEEE RTS to 2%, beside ASSETRA, and RTS-GMLC in three zones with batteries.

ASSETRA needs versions of its own, so install it apart and give that Python's path in ASSETRA_PYTHON.
"""

import csv
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import ROOT, SHARED, Measured, measure, measure_meritbook, print_table

EXAMPLES = ROOT / "pysrc/meritbook/app/examples"
RTS_GMLC = SHARED / "data" / "rts-gmlc-mix"
PEER_YEARS = 1500
GMLC_SECONDS = 15  # it loses load so seldom that only the time limit ends the run


def write_rts(folder: Path, repair_times: bool) -> Path:
    folder.mkdir()
    shutil.copy(EXAMPLES / "adequacy/rts79/Load.csv", folder)
    columns = ["Unit", "Count", "Max (MW)", "Outage rate", *["Repair time (h)"] * repair_times]
    with (EXAMPLES / "adequacy/rts79/Units.csv").open() as source, (folder / "Units.csv").open("w") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(csv.DictReader(source))
    return folder


def write_rts_gmlc(folder: Path) -> Path:
    folder.mkdir()
    for name in ("Units", "Load", "Availability", "Lines"):
        shutil.copy(RTS_GMLC / f"{name}.csv", folder)
    rows = [f"Battery {zone},Area{zone},100,100,400,0.85" for zone in (1, 2, 3)]
    header = "Unit,Zone,Charge (MW),Discharge (MW),Energy (MWh),Efficiency"
    (folder / "Storage.csv").write_text("\n".join([header, *rows]))
    return folder


def row(name: str, run: Measured, versus: Measured | None = None) -> list[object]:
    def seconds_for_10000(each: Measured) -> float:
        return float(10_000 * each.seconds / each.result["summary"]["samples"])

    summary, each_s = run.result["summary"], seconds_for_10000(run)
    ratio = f"{each_s / seconds_for_10000(versus):.1f}x" if versus else ""
    figures = f"{summary['samples']:,}", f"{run.seconds:.1f}", f"{each_s:.1f}", ratio, f"{run.peak_mb:.0f}"
    return [name, *figures, f"{summary['lole_h']:.3g}"]


def simulations(folder: Path) -> Iterator[list[object]]:
    rts = write_rts(folder / "rts", repair_times=True)
    yield row("IEEE RTS to 2%", measure_meritbook("adequacy", rts, method="simulate"))
    plain = write_rts(folder / "plain", repair_times=False)
    ours = measure_meritbook("adequacy", plain, method="simulate", precision="0.7%")
    yield row("IEEE RTS, hours independent, to 0.7%", ours)
    if python := os.environ.get("ASSETRA_PYTHON"):
        command = [python, str(ROOT / "benchmarks/assetra_years.py"), str(plain), str(PEER_YEARS)]
        yield row("The same by ASSETRA", measure("-c", f"import os; os.execv({python!r}, {command!r})"), ours)
    if RTS_GMLC.is_dir():
        source, limit = write_rts_gmlc(folder / "gmlc"), {"time limit": GMLC_SECONDS}
        run = measure_meritbook("adequacy", source, method="simulate", **limit)
        yield row("RTS-GMLC, 3 zones, 3 batteries", run)


def run() -> None:
    headings = [
        "Simulation",
        "Years",
        "Seconds",
        "Seconds per 10,000 years",
        "Ratio",
        "MB a process",
        "LOLE (h)",
    ]
    with tempfile.TemporaryDirectory() as folder:
        print_table(headings, simulations(Path(folder)))
