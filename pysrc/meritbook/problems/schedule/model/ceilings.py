"""How a start or a stop nearby caps what a machine can give in one period."""

from dataclasses import dataclass

from meritbook.solver.model import Variable

Ceiling = tuple[Variable, float]  # if this start or stop happens, a machine gives at most so many MW


@dataclass
class Ceilings:
    """Min up lets at most one of these happen, unless `overlap`."""

    after_starts: list[Ceiling]  # this period's start, then earlier ones while still ramping up
    before_stops: list[Ceiling]  # next period's stop, then later ones while already ramping down
    overlap: bool  # a run of this one period is allowed, and each list has one entry

    def limits(self, on: Variable, low_mw: float, high_mw: float) -> list[list[tuple[Variable, float]]]:
        """MW between low and high <= (high - low) x on, less what a start or stop cuts off."""
        events = self.after_starts + self.before_stops
        cuts = [(event, min(max(mw, low_mw), high_mw) - high_mw) for event, mw in events]
        whole = (on, high_mw - low_mw)
        if not self.overlap or not (cuts[0][1] and cuts[1][1]):
            return [[whole, *cuts]]
        return [[whole, one, (other[0], min(0.0, other[1] - one[1]))] for one, other in (cuts, cuts[::-1])]
