"""Who holds each reserve in a plan, and how much of it is needed and short."""

from dataclasses import dataclass

import numpy as np

from meritbook.problems.schedule.case import Case, Plan
from meritbook.problems.schedule.verify import reserve, reserve_products
from meritbook.problems.schedule.verify.inspection import Inspection
from meritbook.solver.matrix import Floats
from meritbook.words import counted, figure


@dataclass(frozen=True, eq=False)
class Holdings:
    """The last axis of each array is the period."""

    holders: list[str]  # the units, then the stores
    need_mw: Floats  # by product
    short_mw: Floats
    held_mw: Floats  # by product and holder
    offline_mw: Floats  # by product: the part that machines give while off
    plain_mw: Floats  # by holder: its part of the reserve setting
    stores_up_mw: Floats  # by store: all its up reserves

    @classmethod
    def of(cls, case: Case, plan: Plan) -> "Holdings":
        seen, machines = Inspection(case, plan), case.machine_count
        rows = [*case.machines, *(slice(at, at + 1) for at in range(machines, machines + len(case.stores)))]

        def by_holder(mw: Floats) -> Floats:
            return np.stack([mw[..., each, :].sum(axis=-2) for each in rows], axis=-2)

        ups = np.array([each.up for each in case.reserves], bool)
        return cls(
            [each.name for each in case.units] + [each.name for each in case.stores],
            reserve_products.needs_mw(seen),
            reserve_products.shortages_mw(seen),
            by_holder(seen.held_mw),
            (seen.held_mw[:, :machines] * ~plan.on).sum(axis=1),
            by_holder(np.vstack((reserve.plain_mw(seen), plan.store_reserve_mw))),
            plan.store_reserve_mw + seen.held_mw[ups, machines:].sum(axis=0),
        )

    def shortages_in_words(self, case: Case) -> list[str]:
        """How often and by how much each product is short, for those that ever are."""
        sentences = []
        for product, short_mw in zip(case.reserves, self.short_mw, strict=True):
            if periods := int(np.count_nonzero(short_mw > 1e-4 * case.base.mw)):
                worst = int(short_mw.argmax())
                often = f"in {counted(periods, 'period')}, and most of all " if periods > 1 else ""
                where = f"by {figure(short_mw[worst])} MW in {case.horizon.name(worst)}"
                sentences.append(f"The reserve {product.name} is short {often}{where}.")
        return sentences
