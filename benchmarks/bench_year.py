"""The RTS-GMLC year from CSV files to a workbook, and how the time grows with the days."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from python_calamine import CalamineWorkbook

from benchmarks.measure import print_table
from benchmarks.rts_year import write_days

DAYS = (7, 14, 28, 366)


def run(lengths: tuple[int, ...] = DAYS) -> None:
    headings = ["Days", "Seconds", "CPU seconds a day", "Peak MB, all processes", "Cost", "Unserved MWh"]
    print_table(headings, map(_row, lengths))


def _row(days: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        book, answer = folder / "results.xlsx", folder / "results.json"
        command = [sys.executable, "-m", "meritbook", "schedule", write_days(folder / "input", 0, days)]
        # An empty cache, so that nothing is resumed.
        seconds, cpu_s, peak_mb = _watch([*command, "-o", book, "--json", answer], folder / "cache")
        result = json.loads(answer.read_text())
        if result["status"] != "feasible":
            raise RuntimeError(result["messages"])
        if CalamineWorkbook.from_path(book).get_sheet_by_name("Dispatch").height < 24 * days:
            raise RuntimeError("The workbook lacks some hours.")
    figures = f"{peak_mb:,.0f}", f"{result['objective']:,.0f}", f"{result['summary']['unserved_mwh']:,.2f}"
    return [str(days), f"{seconds:.0f}", f"{cpu_s / days:.2f}", *figures]


def _watch(command: list[str | Path], cache: Path) -> tuple[float, float, float]:
    """Seconds, CPU seconds and the peak of resident MB summed over the process and its workers."""
    began, before, peak = time.perf_counter(), os.times(), 0
    env = {**os.environ, "MERITBOOK_CACHE": str(cache)}
    process = psutil.Popen(command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.05)
    after = os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return time.perf_counter() - began, cpu_s, peak / 2**20
