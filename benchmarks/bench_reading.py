"""Reading a year of hours by 100 units, and ten years, beside pandas (on openpyxl) loading them unchecked."""

import csv
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import xlsxwriter

from benchmarks.measure import measure, print_table

UNITS = [f"G{number}" for number in range(100)]
OURS = """
import sys, pathlib
from meritbook.problems.schedule.tables import SCHEMA
from meritbook.tables.reader import read_inputs
from meritbook.tables.sources import open_book
inputs = read_inputs(open_book([pathlib.Path(sys.argv[1])]), SCHEMA)
inputs.raise_faults()
print(sum(len(found.values) for found in inputs["Availability"].series.values()))
"""
PEERS = {
    "xlsx": "import sys, pandas; "
    "print(pandas.read_excel(sys.argv[1], None, engine='openpyxl')['Availability'].iloc[:, 1:].size)",
    "csv": "import sys, pandas; print(pandas.read_csv(sys.argv[1] + '/Availability.csv').iloc[:, 1:].size)",
}


def _tables(hours: int) -> dict[str, list[list[object]]]:
    times = [datetime(2030, 1, 1) + timedelta(hours=hour) for hour in range(hours)]
    limits = [
        [time, *((at + 7 * unit) % 997 / 10 for unit in range(len(UNITS)))] for at, time in enumerate(times)
    ]
    return {
        "Units": [["Unit", "Max (MW)"], *([unit, 100] for unit in UNITS)],
        "Load": [["Period", "Load (MW)"], *([time, 5000] for time in times)],
        "Availability": [["Period", *UNITS], *limits],
    }


def _write(folder: Path, hours: int) -> dict[str, Path]:
    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    with xlsxwriter.Workbook(folder / "input.xlsx", options) as workbook:
        for name, rows in _tables(hours).items():
            sheet = workbook.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)
    return {"xlsx": folder / "input.xlsx", "csv": folder}


def _rows(years: tuple[int, ...]) -> Iterator[list[object]]:
    for hours in (8760 * count for count in years):
        with tempfile.TemporaryDirectory() as folder:
            for kind, path in _write(Path(folder), hours).items():
                ours, peer = measure("-c", OURS, path), measure("-c", PEERS[kind], path)
                if not int(ours.output) == int(peer.output) == hours * len(UNITS):
                    raise SystemExit(f"Cells were lost in reading {kind}.")
                times = (ours.seconds, peer.seconds, peer.seconds / ours.seconds)
                yield [f"{hours:,}", kind, *(f"{time:.2f}" for time in times), f"{ours.peak_mb:.0f}"]


def run(years: tuple[int, ...] = (1, 10)) -> None:
    print_table(["Hours", "Format", "Meritbook (s)", "pandas (s)", "Ratio", "Peak (MB)"], _rows(years))
