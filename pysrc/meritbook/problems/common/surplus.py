"""A net load below zero, in a problem that has no store to take the surplus."""

from dataclasses import replace

import numpy as np

from meritbook.problems.common.tables import PLAIN_LOAD
from meritbook.solver.matrix import Floats
from meritbook.tables.checked import Inputs
from meritbook.words import counted

NET_LOAD = replace(
    PLAIN_LOAD,
    columns=tuple(replace(each, low=None) if each.key == "load_mw" else each for each in PLAIN_LOAD.columns),
)


def without_surplus(inputs: Inputs, demand: Floats, column: str) -> Floats:
    """The demand with each figure below zero taken as 0, and a warning if there was one."""
    if rows := int((demand < 0).sum()):
        inputs.warnings.append(
            f"{column} is below zero in {counted(rows, 'row')}. The units give nothing then, and the "
            "surplus is not set against the other rows."
        )
    return np.maximum(demand, 0.0)
