"""`mix` on RTS-GMLC: beside PyPSA on a part that it can finish, and as the hours and the years grow."""

import importlib.util
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import ROOT, SHARED, figures, measure, measure_meritbook, print_table

DATA = SHARED / "data" / "rts-gmlc-mix"
PEER_HOURS, PEER_LIMIT_S = 504, 200
HEADINGS = ["Seconds", "MB", "Cost", "Gap proven"]


def cut_down(folder: Path, hours: int, years: int) -> Path:
    """A copy with the first so many hours, and the last so many planning years, which are the hardest."""
    copy = folder / f"{hours}x{years}"
    copy.mkdir(exist_ok=True)
    for file in DATA.glob("*.csv"):
        header, *rows = file.read_text().splitlines()
        rows = (
            rows[-years:] if file.stem == "Years" else rows[:hours] if header.startswith("Period") else rows
        )
        (copy / file.name).write_text("\n".join([header, *rows]))
    return copy


def beside_pypsa(folder: Path) -> Iterator[list[object]]:
    source = cut_down(folder, PEER_HOURS, 1)
    peer = measure(ROOT / "benchmarks" / "pypsa_mix.py", source, PEER_HOURS, PEER_LIMIT_S)
    yield ["PyPSA on HiGHS", *figures(peer), "1"]
    for gap in ("0.5%", "0.01%"):
        ours = measure_meritbook("mix", source, gap=gap)
        yield [f"Meritbook, gap {gap}", *figures(ours), f"{ours.seconds / peer.seconds:.2f}"]


def growth(folder: Path) -> Iterator[list[object]]:
    for hours, years in ((2196, 1), (4392, 1), (8784, 1), (8784, 2), (8784, 5)):
        ours = measure_meritbook("mix", cut_down(folder, hours, years), gap="0.5%")
        yield [f"{hours:,}", years, *figures(ours)]


def run() -> None:
    if not DATA.is_dir():
        print("mix: skipped, as there is no ../shared")
        return
    with tempfile.TemporaryDirectory() as folder:
        if importlib.util.find_spec("pypsa"):
            title = f"2050 alone, first {PEER_HOURS:,} hours"
            print_table([title, *HEADINGS, "Time against PyPSA"], beside_pypsa(Path(folder)))
        print_table(["Hours", "Years", *HEADINGS], growth(Path(folder)))
