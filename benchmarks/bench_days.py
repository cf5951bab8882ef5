"""The pglib-uc days to a proven 0.5%, beside Egret's tight formulation on the same HiGHS."""

from statistics import geometric_mean

from benchmarks.measure import ROOT, SHARED, figures, measure, measure_meritbook, print_table

DAYS = sorted((SHARED / "data" / "pglib-uc").glob("*.json"), reverse=True)
GAP = 0.005
PEER_LIMIT_S = 200


def run() -> None:
    ratios = []

    def rows():
        for day in DAYS:
            ours = measure_meritbook("schedule", day, gap=GAP, time_limit=500)
            # On the ferc days HiGHS needs longer than the peer's limit for the first LP alone.
            if day.name.startswith("ferc"):
                yield [day.stem, *figures(ours), *["not run"] + [""] * 4]
                continue
            peer = measure(ROOT / "benchmarks" / "egret_day.py", day, GAP, PEER_LIMIT_S)
            ratios.append(peer.seconds / ours.seconds)
            yield [day.stem, *figures(ours), *figures(peer), f"{ratios[-1]:.1f}"]

    print_table(["Day", "s", "MB", "Cost", "Gap", "Egret s", "MB", "Cost", "Gap", "Ratio"], rows())
    print(f"\nGeometric mean of the ratios: {geometric_mean(ratios):.1f}")
