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
            peer = measure(ROOT / "benchmarks" / "egret_day.py", day, GAP, PEER_LIMIT_S)
            ratio = peer.seconds / ours.seconds
            if not day.name.startswith("ferc"):
                ratios.append(ratio)
            yield [day.stem, *figures(ours), *figures(peer), f"{ratio:.1f}"]

    print_table(["Day", "s", "MB", "Cost", "Gap", "Egret s", "MB", "Cost", "Gap", "Ratio"], rows())
    print(f"\nGeometric mean of the rts_gmlc and ca ratios: {geometric_mean(ratios):.1f}")
