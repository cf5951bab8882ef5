"""Why? on the first 24 hours of each RTS-GMLC day (73 thermal units), from a solved workbook."""

import json
import tempfile
from pathlib import Path

from benchmarks.measure import SHARED, measure, measure_meritbook, print_table

DAYS = sorted((SHARED / "data" / "pglib-uc").glob("rts_gmlc*.json"))
GAP = 0.005
PERIOD = 19


def questions(day: Path, plan: dict) -> list[str]:
    """The dearest unit that runs at the evening peak, and the cheapest that does not."""
    thermal = json.loads(day.read_text(encoding="utf-8"))["thermal_generators"]
    on = {row["unit"]: row["on"] for row in plan["tables"]["dispatch"] if row["period"] == PERIOD}
    merit = [row["unit"] for row in plan["tables"]["merit_order"] if row["unit"] in thermal]
    return [next(unit for unit in reversed(merit) if on[unit]), next(unit for unit in merit if not on[unit])]


def run(days: list[Path] = DAYS) -> None:
    def rows():
        with tempfile.TemporaryDirectory() as folder:
            for day in days:
                workbook = Path(folder, f"{day.stem}.xlsx")
                plan = measure_meritbook("schedule", day, "-o", workbook, gap=GAP, end=24).result
                for unit in questions(day, plan):
                    asked = measure("-m", "meritbook", "why", workbook, unit, PERIOD, "--json", "-")
                    extra = asked.result["summary"]["extra_cost"]
                    yield [day.stem, unit, f"{asked.seconds:.1f}", f"{extra:,.0f}", asked.result["status"]]

    print_table(["Day", "Unit", "s", "Extra cost", "Status"], rows())
