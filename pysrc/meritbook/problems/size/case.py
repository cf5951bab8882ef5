"""Checked tables as a site and the generators it could buy."""

import math
from dataclasses import dataclass

import numpy as np

from meritbook.problems.common.horizon import refuse_long_horizon
from meritbook.problems.common.reliability.outages import TOLERANCE
from meritbook.problems.common.surplus import without_surplus
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs
from meritbook.words import figure

Array = tuple[int, ...]  # how many units of each option


@dataclass(frozen=True)
class Option:
    """A generator type on offer. Every figure is for one unit."""

    type: str
    capacity_mw: float
    investment: float
    fuel_cost: float
    fixed_om: float
    variable_om: float
    unavailability_cost: float
    outage_rate: float | None

    @property
    def rank(self) -> tuple[float, float]:
        """Orders types by size. Of two that are equally large, the dearer to lose counts as the larger."""
        return self.capacity_mw, self.unavailability_cost


@dataclass(frozen=True)
class Year:
    """One year's load, and how much its costs count."""

    weight: float  # escalation and discounting together
    average_mw: float
    peak_mw: float


@dataclass(frozen=True, eq=False)
class Case:
    """A site's loads year by year, and what it may buy."""

    options: tuple[Option, ...]
    years: tuple[Year, ...]
    max_units: int
    mix_types: bool
    currency: str = ""

    @property
    def peak_mw(self) -> float:
        return max(year.peak_mw for year in self.years)

    def units_needed(self, option: Option) -> int:
        """The fewest units of one type that cover every peak."""
        return max(1, math.ceil(self.peak_mw * (1 - TOLERANCE) / option.capacity_mw))


def prepare(inputs: Inputs) -> Case:
    """The case in these tables. Raises `InputError` with every fault."""
    settings = inputs.settings
    average_mw, peak_mw = _read_loads(inputs)
    inputs.raise_faults()
    table = inputs["Options"]
    options = tuple(Option(**{key: row[key] for key in Option.__annotations__}) for row in table)
    for key in ("fuel_cost", "unavailability_cost"):
        if not table.has(key):
            inputs.warnings.append(f"Options gives no {table.spec.column(key).header}, so it counts as 0.")
    weight = (1 + settings["cost_escalation"]) / (1 + settings["discount_rate"])
    growth = 1 + settings["load_growth"]
    years = tuple(
        Year(weight**later, average_mw * growth**later, peak_mw * growth**later)
        for later in range(settings["years"])
    )
    return Case(options, years, settings["max_units"], settings["mix_types"], settings["currency"])


def _read_loads(inputs: Inputs) -> tuple[float, float]:
    """Year 1's average and peak. A setting outranks the Load table."""
    settings, load = inputs.settings, inputs["Load"]
    refuse_long_horizon(load)
    load_mw: Floats = np.array(load.values("load_mw"), float)
    if not settings.has("average_load_mw"):
        load_mw = without_surplus(inputs, load_mw, "Load")
    found = []
    for key, name in (("average_load_mw", "average load"), ("peak_load_mw", "peak load")):
        if settings.has(key):
            found.append(float(settings[key]))
            if len(load):
                inputs.warnings.append(f"The {name} setting is used in place of the Load table's.")
        elif len(load):
            mean_mw = np.average(load_mw, weights=load.values("duration_h"))
            found.append(float(load_mw.max() if key == "peak_load_mw" else mean_mw))
        else:
            found.append(np.nan)
            if not any(name in fault.text for fault in inputs.faults):
                inputs.faults.append(
                    settings.fault(key, f'Give the setting "{name}" in MW, or a Load table.')
                )
    average_mw, peak_mw = found
    if peak_mw <= 0:
        inputs.faults.append(
            next(iter(load)).fault("load_mw", "no Load is above 0, so there is nothing to size.")
        )
    elif average_mw > peak_mw * (1 + 1e-12):
        trouble = f"average load ({figure(average_mw)} MW) is above peak load ({figure(peak_mw)} MW)."
        key = "average_load_mw" if settings.has("average_load_mw") else "peak_load_mw"
        inputs.faults.append(settings.fault(key, f"{trouble} Correct one."))
    return average_mw, peak_mw
