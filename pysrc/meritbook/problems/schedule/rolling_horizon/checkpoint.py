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
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from meritbook import __version__
from meritbook.errors import InputError
from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.rolling_horizon.layout import Layout
from meritbook.problems.schedule.rolling_horizon.segment import PLAN_FIELDS, PRICE_FIGURES, Segment, join
from meritbook.problems.schedule.search.prices import Prices
from meritbook.render.files import write_safely

FORMAT = f"2 {__version__}"  # format 1 has no mark, and may hold windows that were cut short
SAVE_EVERY_S = 15.0
KEPT_FOR_S = 30 * 24 * 3600
NOT_HASHED = ("currency", "week_shown", "all_day_sets", "gap_is_set")  # the last acts through the layout
FILE_NAMES = "[0-9a-f]" * 32
_UNREADABLE = (OSError, ValueError, KeyError, IndexError, EOFError, zipfile.BadZipFile)


def cache_folder() -> Path:
    """Where this user's checkpoints are kept."""
    if chosen := os.environ.get("MERITBOOK_CACHE"):
        return Path(chosen)
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "meritbook"
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or Path.home() / ".cache") / "meritbook"


def fingerprint(case: Case, layout: Layout, gap: float) -> str:
    """A hash of all that shapes the plan. The time limit is left out, so it can be raised on resuming."""
    digest = hashlib.sha256(f"{FORMAT} {gap!r}".encode())

    def add(value: Any) -> None:
        if is_dataclass(value):
            for field in fields(value):
                if field.name not in NOT_HASHED:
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
    """The saved state of one run. The run goes on if the disk fails it.

    `months` holds each month's segments by its first period. Those at 0 grow as later months are joined on.
    """

    def __init__(self, case: Case, layout: Layout, gap: float) -> None:
        self.path = cache_folder() / "windows" / f"{fingerprint(case, layout, gap)}.npz"
        self.months: dict[int, list[Segment]] = {}
        self.notes: set[str] = set()
        self._case, self._saved_at = case, time.monotonic()

    def load(self) -> bool:
        """Take up what a stopped run of this input left, and say whether there was one."""
        try:
            with self.path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
                index = _index(saved)
                self.months, self.notes = _months(saved, index), set(index["notes"])
        except _UNREADABLE:
            self._set_aside_other_formats()
            return False
        return True

    def finished(self) -> dict[int, list[Segment]]:
        """The segments worth saving: a hurried one, and all that follow from it, are solved again."""
        return {
            first: list(takewhile(lambda segment: not segment.hurried, segments))
            for first, segments in self.months.items()
        }

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at > SAVE_EVERY_S:
            self.save()

    def save(self) -> bool:
        """Write the file, and say whether that worked."""
        self._saved_at, months = time.monotonic(), self.finished()
        index: dict[str, Any] = {
            "format": FORMAT,
            "lengths": {first: list(map(len, month)) for first, month in months.items() if month},
            "notes": sorted(self.notes),
        }
        arrays, content = {}, io.BytesIO()
        if segments := [segment for month in months.values() for segment in month]:
            whole = join(segments)
            index["marginal_unit"] = whole.prices.marginal_unit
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
        """Delete this checkpoint, and any that nobody came back for."""
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
            for other in self.path.parent.glob(f"{FILE_NAMES}.*"):
                if other.suffix in (".npz", ".old") and time.time() - other.stat().st_mtime > KEPT_FOR_S:
                    other.unlink()

    def _set_aside_other_formats(self) -> None:
        """Another version names its file differently, so it is known by the load that its plan serves."""
        for path in self.path.parent.glob(f"{FILE_NAMES}.npz"):
            with suppress(*_UNREADABLE):
                with path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
                    index = _index(saved)
                    if index.get("format") == FORMAT or not _is_plan_of(self._case, saved, index):
                        continue
                aside = path.replace(path.with_suffix(".old"))
                self.notes.add(
                    "Another version of Meritbook left a stopped run of this load. Its windows cannot be "
                    f'used, so they were set aside as "{aside}" and the run started afresh.'
                )


def _index(saved: Any) -> dict[str, Any]:
    return dict(json.loads(saved["index"].tobytes()))


def _months(saved: Any, index: dict[str, Any]) -> dict[int, list[Segment]]:
    if not index["lengths"]:
        return {}
    plan = Plan(**{name: saved[name] for name in PLAN_FIELDS})
    prices = Prices(marginal_unit=index["marginal_unit"], **{name: saved[name] for name in PRICE_FIGURES})
    whole, months, at = Segment(plan, prices), {}, 0
    for first, lengths in index["lengths"].items():
        ends = np.cumsum([at, *lengths]).tolist()
        months[int(first)], at = [whole.part(*span) for span in pairwise(ends)], ends[-1]
    return months


def _is_plan_of(case: Case, saved: Any, index: dict[str, Any]) -> bool:
    periods = [int(first) + at for first, lengths in index["lengths"].items() for at in range(sum(lengths))]
    supply_mw = sum(saved[name].sum(axis=0) for name in ("output_mw", "unserved_mw", "discharge_mw"))
    load_mw = case.load_mw.sum(axis=0)[periods] + saved["charge_mw"].sum(axis=0)
    return len(saved["on"]) == case.machine_count and np.allclose(
        supply_mw, load_mw, atol=1e-6 * abs(load_mw).max()
    )
