"""Timing whole processes, and printing tables that can be pasted into docs/performance.md."""

import json
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak_mb: float
    output: str

    @property
    def result(self) -> dict[str, Any]:
        """The JSON on the last line of output."""
        return dict(json.loads(self.output.strip().splitlines()[-1]))


def measure(*arguments: object) -> Measured:
    """Run Python with these arguments, from start-up to exit."""
    command = [sys.executable, ROOT / "benchmarks" / "stopwatch.py", *map(str, arguments)]
    output, _, last = subprocess.check_output(command, cwd=ROOT, text=True).rstrip().rpartition("\n")
    seconds, peak_mb = map(float, last.split())
    return Measured(seconds, peak_mb, output)


def measure_meritbook(problem: str, source: Path, *more: object, **settings: object) -> Measured:
    sets = [f"--set={name}={value}" for name, value in settings.items()]
    return measure("-m", "meritbook", problem, source, "--json", "-", *sets, *more)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print(f"\n| {' | '.join(headings)} |\n|{' --- |' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def figures(run: Measured) -> list[str]:
    """Seconds, peak MB, objective and proven gap."""
    objective, bound = run.result["objective"], run.result["bound"]
    gap = f"{abs(objective - bound) / abs(objective):.3%}" if objective and bound else "none"
    return [f"{run.seconds:.1f}", f"{run.peak_mb:,.0f}", f"{objective:,.0f}" if objective else "no plan", gap]
