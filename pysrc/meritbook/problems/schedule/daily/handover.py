"""A history as it is stored beside a result, and read back from a result of any release.

Workbooks in users' hands hold these keys: add to them, and never change their meaning. What the result's
own tables say of a single machine is not stored twice.
"""

import math
from dataclasses import fields as fields_of
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from meritbook.errors import InputError
from meritbook.problems.common.horizon import Horizon, read_horizon
from meritbook.problems.schedule.case import Flags, Plan, State
from meritbook.problems.schedule.daily.history import BY_MACHINE, History
from meritbook.problems.schedule.daily.in_transit import Release
from meritbook.problems.schedule.daily.machines import choose_machines
from meritbook.results.earlier import Earlier
from meritbook.results.page import Table
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs, Row

_BY_STORE = ("net_mw", "level_mwh")
_ARRAYS = ("initial_mwh", "final_mwh", "cost")
_PLAIN = ("counts", "cyclic", "first", "rows_before", "carried")
_OPTIONAL = ("limits_from", "rows_cut")
_REST_OF_PLAN = tuple(field.name for field in fields_of(Plan) if field.name not in BY_MACHINE)


def as_handover(history: History, plan: Plan) -> dict[str, Any]:
    """As JSON data. `plan` is its solved part, kept whole so that it can be verified again."""
    horizon = history.horizon
    machines = {
        name: {
            key: getattr(history, key)[rows, : history.first if history.counts[name] == 1 else None].tolist()
            for key in BY_MACHINE
        }
        for name, rows in history.machines.items()
    }
    return {
        "labels": horizon.labels,
        "duration_h": horizon.duration_h.tolist(),
        "starts": horizon.starts and [at.isoformat() for at in horizon.starts],
        "machines": machines,
        "stores": history.stores,
        "measured": {key: by_period.tolist() for key, by_period in history.measured.items()},
        "releases": history.releases,
        "plan": {key: getattr(plan, key).tolist() for key in _REST_OF_PLAN},
        "states": [[s.on, s.hours, s.output_mw, s.can_stop] for s in history.states],
        **{key: getattr(history, key).tolist() for key in (*_BY_STORE, *_ARRAYS)},
        **{key: getattr(history, key) for key in (*_PLAIN, *_OPTIONAL)},
    }


def history_of(earlier: Earlier, notes: list[str] | None = None) -> History:
    """The plan of an earlier result. What had to be assumed is added to `notes`."""
    try:
        if earlier.handover:
            return _from_handover(earlier)
        return _from_first_release(earlier, [] if notes is None else notes)
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f'The plan kept in "{earlier.name}" is damaged. Solve it again.') from error


def plan_of(earlier: Earlier) -> Plan | None:
    """The plan that was solved. None if the result does not keep all of it, as the first release's do not."""
    if "plan" not in earlier.handover:
        return None
    history, kept = history_of(earlier), earlier.handover["plan"]
    arrays = {key: getattr(history, key)[:, history.first :] for key in BY_MACHINE}
    periods = len(history.solved_horizon)
    return Plan(**arrays, **{key: np.array(kept[key], float).reshape(-1, periods) for key in _REST_OF_PLAN})


def by_unit(earlier: Earlier, field: str, table: str = "dispatch") -> dict[str, Floats]:
    """One field of a result's table, by the unit's name and then by period."""
    found: dict[str, list[float]] = {}
    for record in earlier.result["tables"].get(table, ()):
        found.setdefault(record["unit"], []).append(record[field])
    return {name: np.array(values, float) for name, values in found.items()}


def _from_handover(earlier: Earlier) -> History:
    data = earlier.handover
    starts = data["starts"] and tuple(map(datetime.fromisoformat, data["starts"]))
    horizon = Horizon(tuple(data["labels"]), np.array(data["duration_h"], float), starts)
    fields: dict[str, Any] = {key: data[key] for key in _PLAIN}
    fields |= {key: np.array(data[key], float) for key in _ARRAYS}
    fields |= {key: np.array(data[key], float).reshape(-1, len(horizon)) for key in _BY_STORE}
    for key in BY_MACHINE:
        solved = by_unit(earlier, key)
        rows = [
            np.concatenate((row, solved[name])) if data["counts"][name] == 1 else row
            for name, kept in data["machines"].items()
            for row in kept[key]
        ]
        fields[key] = np.array(rows, bool if key == "on" else float).reshape(-1, len(horizon))
    fields["measured"] = {key: np.array(by_period, float) for key, by_period in data["measured"].items()}
    fields |= {key: data.get(key, 0) for key in _OPTIONAL}
    states = tuple(State(*state) for state in data["states"])
    releases = tuple(Release(*each) for each in data["releases"])
    return History(horizon, stores=tuple(data["stores"]), states=states, releases=releases, **fields)


def _from_first_release(earlier: Earlier, notes: list[str]) -> History:
    """It kept totals by unit, so a group's machines are worked out again, and share its output equally."""
    inputs = earlier.inputs
    assert inputs is not None
    running, starts, output, reserve = (
        by_unit(earlier, field) for field in ("on", "starts", "output_mw", "reserve_mw")
    )
    levels = by_unit(earlier, "level_mwh", "storage")
    horizon = _first_release_horizon(earlier, inputs, len(next(iter(running.values()))))
    rows = {row["unit"]: row for row in inputs["Units"]}
    known = "Units" in earlier.unchanged
    states: list[State] = []
    on: dict[str, Flags] = {}
    for name in (name for name in running if name not in levels):
        count = max(rows[name]["count"] if name in rows else 0, int(running[name].max()))
        before = [_initial_state(rows[name], inputs) if known else State()] * count
        on[name] = choose_machines(running[name], before, horizon.duration_h, starts[name])
        states += before
    if not known:
        notes.append(
            f'Units has changed since "{earlier.name}" was solved by an earlier release, so a unit that '
            "neither starts nor stops in that plan is taken to have been on, or off, for long."
        )

    def shared(totals: dict[str, Floats]) -> Floats:
        return np.vstack([rows * totals[name] / np.maximum(running[name], 1) for name, rows in on.items()])

    def by_store(columns: dict[str, Floats]) -> Floats:
        return np.array([columns[name] for name in levels]).reshape(-1, len(horizon))

    stores = {row["unit"]: row for row in inputs["Storage"] if "Storage" in earlier.unchanged}
    ends = [(stores[n]["initial_mwh"], stores[n]["final_mwh"]) if stores else (None, None) for n in levels]
    return History(
        horizon,
        {name: len(rows) for name, rows in on.items()},
        tuple(levels),
        tuple(states),
        np.array([initial for initial, _ in ends], float),
        np.vstack(list(on.values())),
        shared(output),
        shared(reserve),
        by_store(output),
        by_store(levels),
        _first_release_costs(earlier, horizon, np.sum(list(output.values()), axis=0)),
        np.array([initial if final is None else final for initial, final in ends], float),
        cyclic=inputs.settings["initial_state"] == "cyclic",
        rows_before=inputs.periods_before_start,
    )


def _initial_state(row: Row, inputs: Inputs) -> State:
    hours, output_mw = row["initial_h"], row["initial_output_mw"]
    if not hours and not output_mw:
        return State(False) if inputs.settings["initial_state"] == "off" else State()
    return State(False, -hours) if hours and hours < 0 else State(True, hours or math.inf, output_mw)


def _first_release_horizon(earlier: Earlier, inputs: Inputs, periods: int) -> Horizon:
    """From its Load, or if that has since been replaced, from the control room's page of its report."""
    now = read_horizon(inputs["Load"])
    if "Load" in earlier.unchanged:
        return now
    pages = (page for page in earlier.pages if page.name == "Control room")
    table = next((block for page in pages for block in page.blocks if isinstance(block, Table)), None)
    labels = tuple(str(row[0]) for row in table.rows) if table else ()
    if len(labels) == periods > 1 and all(len(label) == len("2030-01-31 00:00") for label in labels):
        starts = tuple(map(datetime.fromisoformat, labels))
        hours = [(later - at).total_seconds() / 3600 for at, later in pairwise(starts)]
        return Horizon(labels, np.array([*hours, hours[-1]]), starts)
    if len(labels) == periods == len(now) and now.starts is None:
        return replace(now, labels=labels)
    raise InputError(
        f'"{earlier.name}" was solved by an earlier release and its Load has changed since, so the times of '
        "its periods are not known. Use a copy that still has that Load."
    )


def _first_release_costs(earlier: Earlier, horizon: Horizon, supply_mw: Floats) -> Floats:
    """By period. What the units did not cost was paid for load that was shed."""
    cost: Floats = np.sum(list(by_unit(earlier, "cost").values()), axis=0)
    if earlier.result["summary"]["unserved_mwh"]:
        load_mw = np.array([row["load_mw"] for row in earlier.result["tables"]["prices"]])
        shed_mwh = np.maximum(load_mw.reshape(len(cost), -1).sum(axis=1) - supply_mw, 0) * horizon.duration_h
        cost += (earlier.result["objective"] - cost.sum()) * shed_mwh / (shed_mwh.sum() or 1)
    return cost
