"""What a unit's start costs, by the hours it has been off."""

from itertools import groupby, pairwise

from meritbook.problems.common.running_costs import Points
from meritbook.tables.checked import Inputs, Row
from meritbook.words import figure

_COSTS = ("start_cost", "hot_start_cost", "warm_start_cost", "cold_start_cost")


def read_start_costs(row: Row, listed: list[Row], inputs: Inputs) -> Points:
    """(From this many hours off, cost), with a step only where the cost changes."""
    costs = _from_steps(row, listed, inputs) if listed else _hot_warm_and_cold(row, inputs)
    steps = [next(same) for _, same in groupby(sorted(costs.items()), key=lambda step: step[1])]
    for (_, hotter), (after_h, colder) in pairwise(steps):
        if colder < hotter:
            note = (
                f"a start after {figure(after_h)} h off costs {figure(colder)}, "
                f"less than a hotter one's {figure(hotter)}. It is costed as given."
            )
            inputs.warnings.append(str(row.fault("unit", note)))
    return tuple(steps)


def _from_steps(row: Row, listed: list[Row], inputs: Inputs) -> dict[float, float]:
    if given := next((key for key in _COSTS if row[key]), None):
        inputs.faults.append(row.fault(given, "it has a start cost both here and in Start steps. Keep one."))
    steps: dict[float, float] = {}
    for step in listed:
        if not step.faulty and steps.setdefault(step["off_h"], step["cost"]) != step["cost"]:
            inputs.faults.append(step.fault("off_h", "this time off has two costs. Remove one."))
    hottest = steps.pop(min(steps)) if steps else 0.0
    return {0.0: hottest, **steps}


def _hot_warm_and_cold(row: Row, inputs: Inputs) -> dict[float, float]:
    if row["start_cost"] and row.has("hot_start_cost") and row["start_cost"] != row["hot_start_cost"]:
        inputs.faults.append(row.fault("start_cost", "it has both Start cost and Hot start cost. Keep one."))
    hot = row["hot_start_cost"] if row.has("hot_start_cost") else row["start_cost"]
    warm = row["warm_start_cost"] if row.has("warm_start_cost") else hot
    cold = row["cold_start_cost"] if row.has("cold_start_cost") else warm
    warm_h, cold_h = row["warm_after_h"], row["cold_after_h"]
    if cold_h < warm_h and warm != hot:
        order = f"Cold after ({figure(cold_h)} h) comes before Warm after ({figure(warm_h)} h)"
        if row.has("warm_after_h") and row.has("cold_after_h"):
            inputs.faults.append(row.fault("cold_after_h", f"{order}. Correct one."))
        else:
            inputs.warnings.append(str(row.fault("warm_start_cost", f"{order}, so no start is warm.")))
    return {0.0: hot, min(warm_h, cold_h): warm, cold_h: cold}
