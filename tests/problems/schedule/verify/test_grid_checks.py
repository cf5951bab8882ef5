"""A plan of an easier case, judged by the rules of a harder one, must be caught."""

from dataclasses import replace
from functools import cache

import pytest

from meritbook.problems.schedule.search.optimise import optimise
from meritbook.problems.schedule.tables import SCHEMA
from meritbook.problems.schedule.tables.read import prepare
from meritbook.problems.schedule.verify import audit
from meritbook.solver.control import Control
from meritbook.tables.reader import read_inputs
from tests.support import book_of


@cache
def solved():
    book = book_of(
        Units="Unit,Zone,Max (MW),Variable cost (per MWh)\nCheap,A,300,10\nDear,B,300,50",
        Load="A (MW),B (MW),C (MW)\n0,250,0\n0,250,0",
        Lines="From,To,Limit (MW),Reactance\nA,B,60,1\nA,B,60,1\nB,C,20,",
        Markets="Market,Zone,Price (per MWh)\nPool,C,20",
        Storage="Unit,Zone,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Final (MWh),Flows into\n"
        "Upper,B,0,10,50,20,0,Lower\nLower,B,0,10,0,0,0,",
        Constraints="Constraint,Measure,Units,Max\nPermit,energy,Cheap,240",
    )
    case = prepare(read_inputs(book, SCHEMA))
    return case, optimise(case, Control(gap=0)).plan


@pytest.mark.parametrize(
    ("part", "index", "changes", "rule"),
    [
        ("markets", 0, {"buy_mw": 19}, "Pool breaks its Buy limit"),
        ("lines", 2, {"limit_back_mw": 19}, "the Limit from B to C"),
        ("lines", 2, {"loss": 0.01}, "the balance"),
        ("stores", 0, {"min_level_mwh": 1}, "Upper breaks its Min level"),
        ("stores", 0, {"min_flow_mw": 11}, "Upper breaks its Min discharge"),
        ("stores", 0, {"loss_per_h": 0.01}, "Upper breaks its Energy"),
        ("stores", 0, {"discharge_efficiency": 0.99}, "Upper breaks its Energy"),
        ("stores", 0, {"cyclic": True}, "Upper breaks its cyclic level"),
        ("stores", 0, {"delay_h": 0.1}, "Lower breaks its Energy"),
        ("stores", 0, {"water_yield": 0.99}, "Lower breaks its Energy"),
        ("units", 1, {"counted_in": (0,)}, "the constraint Permit"),
    ],
)
def test_each_rule_is_checked(part, index, changes, rule):
    case, plan = solved()
    parts = list(getattr(case, part))
    parts[index] = replace(parts[index], **changes)
    assert not audit(case, plan).breaches
    assert rule in " ".join(audit(replace(case, **{part: tuple(parts)}), plan).breaches)


def test_every_loss_of_a_line_is_checked():
    case, plan = solved()
    breaches = audit(replace(case, n_minus_1=True), plan).breaches
    assert ["after the loss of the line from A to B" in breach for breach in breaches] == [True, True]
