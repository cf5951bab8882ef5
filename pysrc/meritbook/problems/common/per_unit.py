"""Bases that bring a case to an ordinary size, since a solver's tolerances are absolute.

A base is a power of 1,000. So a case in kW, MW or GW, and in any multiple of its currency, reaches the
solver as the same numbers, and one of ordinary size reaches it as it was typed.
"""

import math

import numpy as np

from meritbook.solver.matrix import Floats

DIGITS = 13


def base(magnitude: float, low: float) -> float:
    """The base that takes `magnitude` to at least `low` and under 1,000 times that. It is 1 for zero."""
    if not 0 < magnitude < math.inf:
        return 1.0
    return 1000.0 ** math.floor(math.log10(magnitude / low) / 3 + 1e-9)


def per_unit(value: float, base: float) -> float:
    """The value over its base, without the noise that dividing leaves in the last digits."""
    return float(f"{value / base:.{DIGITS}g}")


def per_unit_array(values: Floats, base: float) -> Floats:
    """`per_unit` for each value of a one-dimensional array."""
    return np.array([per_unit(value, base) for value in values.tolist()], float)
