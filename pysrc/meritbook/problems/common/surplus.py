"""A net load below zero, in a problem that has no store to take the surplus."""

import numpy as np

from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs
from meritbook.words import counted


def without_surplus(inputs: Inputs, demand: Floats, column: str) -> Floats:
    """The demand with each figure below zero taken as 0, and a warning if there was one."""
    if rows := int((demand < 0).sum()):
        inputs.warnings.append(
            f"{column} is below zero in {counted(rows, 'row')}. The units give nothing then, and the "
            "surplus is not set against the other rows."
        )
    return np.maximum(demand, 0.0)
