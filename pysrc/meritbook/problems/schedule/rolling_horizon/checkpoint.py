"""The windows solved so far, kept in the user's cache folder so that a stopped run can resume."""

import hashlib
import io
import json
import os
import sys
import time
import zipfile
from contextlib import suppress
from dataclasses import fields, is_dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from meritbook import __version__
from meritbook.errors import InputError
from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.prices import Prices
from meritbook.problems.schedule.rolling_horizon.layout import Layout
from meritbook.problems.schedule.rolling_horizon.segment import PLAN_FIELDS, PRICE_FIGURES, Segment, join
from meritbook.render.files import write_safely

SAVE_EVERY_S = 15.0
KEPT_FOR_S = 30 * 24 * 3600
NO_BEARING = ("currency", "week_shown", "all_day_sets")


def cache_folder() -> Path:
    if chosen := os.environ.get("MERITBOOK_CACHE"):
        return Path(chosen)
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "meritbook"
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or Path.home() / ".cache") / "meritbook"


def fingerprint(case: Case, layout: Layout, gap: float) -> str:
    """Of all that shapes the plan. The time limit is left out, so it can be raised on resuming."""
    digest = hashlib.sha256(f"{__version__} {gap!r}".encode())

    def add(value: Any) -> None:
        if is_dataclass(value):
            for field in fields(value):
                if field.name not in NO_BEARING:
                    add(getattr(value, field.name))
        elif isinstance(value, tuple) and value and is_dataclass(value[0]):
            add(len(value))
            for each in value:
                add(each)
        else:
            digest.update(value.tobytes() if isinstance(value, np.ndarray) else f"{value!r};".encode())

    add(case)
    add(layout)
    return digest.hexdigest()[:32]


class Checkpoint:
    """`runs` are lists of segments, by the period each list begins at. A run goes on if the disk fails it."""

    def __init__(self, case: Case, layout: Layout, gap: float) -> None:
        self.path = cache_folder() / "windows" / f"{fingerprint(case, layout, gap)}.npz"
        self.runs: dict[int, list[Segment]] = {}
        self.notes: set[str] = set()
        self._saved_at = time.monotonic()
        with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            self._load()

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at > SAVE_EVERY_S:
            self.save()

    def save(self) -> bool:
        self._saved_at = time.monotonic()
        segments = [segment for run in self.runs.values() for segment in run]
        if not segments:
            return False
        whole, content = join(segments), io.BytesIO()
        index = {
            "lengths": {first: list(map(len, run)) for first, run in self.runs.items()},
            "marginal_unit": whole.prices.marginal_unit,
            "notes": sorted(self.notes),
        }
        arrays = {name: getattr(whole.plan, name) for name in PLAN_FIELDS}
        arrays |= {name: getattr(whole.prices, name) for name in PRICE_FIGURES}
        np.savez(content, index=np.frombuffer(json.dumps(index).encode(), np.uint8), **arrays)
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_safely(self.path, content.getvalue())
        except (OSError, InputError):
            return False
        return True

    def discard(self) -> None:
        """This one, and any that nobody came back for."""
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
            for other in self.path.parent.glob(f"{'[0-9a-f]' * 32}.npz"):
                if time.time() - other.stat().st_mtime > KEPT_FOR_S:
                    other.unlink()

    def _load(self) -> None:
        with self.path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
            index = json.loads(saved["index"].tobytes())
            plan = Plan(**{name: saved[name] for name in PLAN_FIELDS})
            prices = Prices(marginal_unit=index["marginal_unit"], **{n: saved[n] for n in PRICE_FIGURES})
        whole, at = Segment(plan, prices), 0
        for first, lengths in index["lengths"].items():
            boundaries = np.cumsum([at, *lengths]).tolist()
            self.runs[int(first)], at = [whole.part(*span) for span in pairwise(boundaries)], boundaries[-1]
        self.notes = set(index["notes"])
