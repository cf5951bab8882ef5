"""What the features of the model share: its variables, its groups, and each zone's balance."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.model.groups import Group, Term
from meritbook.solver.matrix import Floats
from meritbook.solver.model import Model, Variable


@dataclass(frozen=True)
class Slack:
    """MW by which an elastic model may miss a requirement."""

    words: str  # as in "5 MW short of the load"
    zone: int | None
    period: int
    mw: Variable
    weight: float


class System:
    """A feature adds its variables, rules and costs to `model`, and its other parts to these lists.

    With `elastic`, balance and reserve may be missed, to measure how far a case is from having a plan.
    """

    def __init__(self, case: Case, groups: list[Group], elastic: bool) -> None:
        self.case, self.groups, self.elastic = case, groups, elastic
        self.model = Model()
        # By zone and period, in MW: what all but the units give, and what arrives from other zones.
        self.supply: list[list[list[Term]]] = [[[] for _ in range(case.periods)] for _ in case.zones]
        self.imports: list[list[list[Term]]] = [[[] for _ in range(case.periods)] for _ in case.zones]
        # What can set a price besides the units: by name, its supply in each period.
        self.suppliers: dict[str, list[list[Term]]] = {}
        # Among plans of equal cost, the one with the least sum of weight x |variable| is given.
        self.tie_breaks: list[Term] = []
        self.priced_rows: list[int] = []  # whose duals are reported
        self.implied_rows: list[int] = []  # that only help the search
        self.directions: list[Variable] = []  # binaries that a price may turn, unlike the commitment
        self.slacks: list[Slack] = []
        # By period: the stores' part of the plain reserve, and the MW of up products that are left to the
        # running machines, as a fixed figure less some terms.
        self.store_reserve: list[list[Term]] = [[] for _ in range(case.periods)]
        self.products_mw = [0.0] * case.periods
        self.products_met: list[list[Term]] = [[] for _ in range(case.periods)]

    def add_up_reserve(self, period: int, met_otherwise: list[Term], need_mw: float) -> None:
        """Tell the capacity cover of a product that running machines must make up."""
        self.products_met[period] += met_otherwise
        self.products_mw[period] += need_mw

    def add_supply(self, zone: int, terms: list[list[Term]], name: str | None = None) -> None:
        """Add terms, by period, to a zone's balance. With a `name` they can be the marginal unit."""
        for balance, more in zip(self.supply[zone], terms, strict=True):
            balance += more
        if name is not None:
            self.suppliers[name] = terms

    def slack(self, words: str, zone: int | None, period: int, sign: int, weight: float = 1) -> list[Term]:
        """The term that lets a row be missed: none unless the model is elastic."""
        if not self.elastic:
            return []
        mw = self.model.variable(name=("slack", words, zone or 0, period + 1))
        self.slacks.append(Slack(words, zone, period, mw, weight))
        return [(mw, sign)]

    def in_zone(self, zone: int) -> tuple[str, ...]:
        """A zone's part of a name: none where there is only one."""
        return (self.case.zones[zone],) if self.case.lines else ()

    def read(self, variables: list[list[Variable]], values: Floats) -> Floats:
        """The solved values of rows of variables by period."""
        return np.array([values[self.model.columns(row)] for row in variables]).reshape(-1, self.case.periods)
