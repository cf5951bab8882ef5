"""`python -m benchmarks [NAME ...]` runs each `bench_NAME.py` here, or all of them."""

import argparse
import importlib
from pathlib import Path

names = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
asked = parser.parse_args().names or names
if unknown := set(asked) - set(names):
    parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
for name in asked:
    print(f"\n## {name}", flush=True)
    importlib.import_module(f"benchmarks.bench_{name}").run()
