"""The whole model, feature by feature, and its solution as a plan."""

from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.model import (
    balance,
    commitment,
    constraints,
    emissions,
    energy_limit,
    machines,
    markets,
    modes,
    network,
    outages,
    output,
    period_costs,
    ramps,
    reserve,
    reserve_products,
    security,
    shedding,
    start_costs,
    storage,
)
from meritbook.problems.schedule.model.groups import form_groups
from meritbook.problems.schedule.model.quadratic import Tangents
from meritbook.problems.schedule.model.system import System
from meritbook.solver.control import Control
from meritbook.solver.matrix import Floats

# The rules of one group of machines. Each may use the variables of those before it.
GROUP_FEATURES = (
    commitment.add,
    start_costs.add,
    output.add,
    period_costs.add,
    reserve_products.add_spinning,
    reserve.add_headroom,
    ramps.add,
    energy_limit.add,
)


class OutOfTime(Exception):
    """The time limit or a cancel came while the model was being built."""


class Formulation(System):
    """The model of a case, in the case's own measures. Unless `merge_units`, no two units share variables."""

    def __init__(self, case: Case, control: Control, elastic: bool = False, merge_units: bool = True) -> None:
        super().__init__(case, form_groups(case, merge_units), elastic)
        self.tangents = Tangents(self.model, control.gap)
        for group in self.groups:
            if control.stopped:
                raise OutOfTime
            first = len(self.model.variables)
            for add in GROUP_FEATURES:
                add(self, group)
            self.tangents.add(group)
            group.columns = range(first, len(self.model.variables))
        commitment.add_given(self)
        modes.add(self)
        # All that gives or takes power comes before the balance.
        self.stores = storage.add(self)
        self.trades = markets.add(self)
        self.flows = network.add(self)
        self.security = security.add(self, self.flows)
        self.unserved = shedding.add(self)
        self.balance_rows = balance.add(self)
        self.products = reserve_products.add(self, self.stores)
        outages.add(self)
        self.reserve_rows = reserve.add(self)
        self.sums = constraints.add(self, self.stores, self.trades)
        self.emission_rows = emissions.add(self)

    def plan(self, values: Floats) -> Plan:
        """The plan that a solution stands for."""
        dispatch = machines.read(self, values)
        product_mw = reserve_products.read(self, self.products, dispatch, values)
        stores_mw = reserve_products.read_plain_of_stores(self, self.products, values)
        on, reserve_mw, stores_mw = reserve.read(self.case, dispatch, stores_mw, product_mw)
        return Plan(
            on,
            dispatch.output_mw * on,
            reserve_mw,
            unserved_mw=shedding.read(self, self.unserved, values),
            flow_mw=network.read(self, self.flows, values),
            bought_mw=markets.read(self, self.trades, values),
            store_reserve_mw=stores_mw,
            product_mw=product_mw.reshape(-1, self.case.periods),
            **storage.read(self, self.stores, values),
        )
