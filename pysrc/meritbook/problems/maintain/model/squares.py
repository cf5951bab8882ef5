"""How a square in the objective enters a linear model."""

from typing import Protocol

from meritbook.solver.model import Name, Variable


class Squares(Protocol):
    """`Tangents` while solving, and `Chords` in a model that is written out."""

    def add(self, weight: float, value: Variable, size: float, out: Variable | None, name: Name) -> None:
        """Add `weight x value^2` to the objective, for a value from 0 to `size`, or 0 while `out` is 1."""
