"""The old place of `model.formulation`."""

from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime

__all__ = ["Formulation", "OutOfTime"]
