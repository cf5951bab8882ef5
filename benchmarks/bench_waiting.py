"""How soon a first verified plan is in hand, and how well a time limit is kept."""

from benchmarks.bench_days import DAYS
from benchmarks.measure import ROOT, figures, measure, measure_meritbook, print_table

LIMITS_S = {"rts_gmlc": 5, "ca": 15, "ferc": 40}


def run() -> None:
    firsts = ((day.stem, measure(ROOT / "benchmarks" / "first_plan.py", day).result) for day in DAYS)
    print_table(
        ["Day", "First verified plan, s", "Its gap"],
        ([n, f"{r['seconds']:.1f}", f"{r['gap']:.2%}"] for n, r in firsts),
    )
    limited = (
        (next(day for day in DAYS if day.name.startswith(kind)), limit) for kind, limit in LIMITS_S.items()
    )
    print_table(
        ["Day at gap 0", "Limit, s", "s", "MB", "Cost", "Gap"],
        (
            [day.stem, limit, *figures(measure_meritbook("schedule", day, gap=0, time_limit=limit))]
            for day, limit in limited
        ),
    )
