"""Stretches of the RTS-GMLC year, as folders of CSV files."""

import shutil
from pathlib import Path

from benchmarks.measure import SHARED

YEAR = SHARED / "data" / "rts-gmlc-year"


def write_days(folder: Path, first: int, days: int) -> Path:
    """`first` counts from 0."""
    folder.mkdir()
    for table in YEAR.glob("*.csv"):
        header, *rows = table.read_text().splitlines()
        if header.startswith("Period"):
            (folder / table.name).write_text("\n".join([header, *rows[24 * first : 24 * (first + days)]]))
        else:
            shutil.copyfile(table, folder / table.name)
    return folder
