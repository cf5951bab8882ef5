"""The verifier must refuse a plan that breaks any rule, and must not lean on the model."""

import ast
import inspect
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from meritbook import NoPlan, problems
from meritbook.problems.schedule import verify
from meritbook.problems.schedule.case import State
from meritbook.problems.schedule.model import formulation
from meritbook.problems.schedule.search import optimise
from meritbook.solver.control import Control
from meritbook.tables.reader import read_inputs
from tests.support import book_of


@pytest.fixture(scope="module")
def solved():
    """Peak runs at 40 and 60 MW in periods 2 and 3, and again at 30 in period 5."""
    problem = problems.load("schedule")
    book = book_of(
        Units="""Unit,Min (MW),Max (MW),Variable cost (per MWh),Start cost,Emissions (t/MWh)
                 Base,0,100,10,,1
                 Peak,20,100,50,7,""",
        Load="Load (MW),Reserve (MW)\n90,5\n140,5\n160,5\n90,5\n130,5",
    )
    case = problem.prepare(read_inputs(book, problem.schema))
    return case, optimise.optimise(case, Control(0)).plan


def test_a_sound_plan_passes_and_is_costed(solved):
    checked = verify.audit(*solved)
    assert (checked.breaches, checked.cost) == ([], pytest.approx(480 * 10 + 130 * 50 + 2 * 7))


@pytest.mark.parametrize(
    ("stricter", "breach"),
    [
        ({"min_up_h": 3}, "Min up in period 4"),
        ({"min_down_h": 2}, "Min down in period 5"),
        ({"min_mw": 35}, "its Min in period 5"),
        ({"max_mw": 62}, "its Max in period 3"),
        ({"ramp_up": 22}, "Ramp up in period 3"),
        ({"must_run": True}, "Must run in period 1"),
        ({"holds_reserve": False}, "the rule on who holds reserve in period 2"),
        ({"energy_limits_mwh": (110,)}, "its Energy limit in period 5"),
        ({"available_mw": np.full(5, 62.0)}, "its Availability in period 3"),
        ({"floor_mw": np.full(5, 1.0)}, "its Floor in period 1"),
        ({"start_limit_mw": np.full(5, 42.0)}, "its Start limit in period 2"),
        ({"stop_limit_mw": np.full(5, 62.0)}, "its Stop limit in period 3"),
        ({"committed": np.zeros(5)}, "its Commitment in period 2"),
        ({"states": (State(True, 9, can_stop=False),)}, "its Stop limit in period 1"),
        ({"states": (State(False, 1),), "min_down_h": 2.5}, "Min down in period 2"),
    ],
)
def test_each_rule_of_a_unit_is_checked(solved, stricter, breach):
    case, plan = solved
    case = replace(case, units=(case.units[0], replace(case.units[1], **stricter)))
    assert verify.audit(case, plan).breaches == [f"Peak breaks {breach}."]


@pytest.mark.parametrize(
    ("stricter", "breach"),
    [
        ({"load_mw": np.array([[90, 140, 161, 90, 130.0]])}, "the balance of output and load in period 3"),
        ({"reserve_mw": np.full(5, 6.0)}, "the reserve in period 1"),
        ({"reserve_largest_unit": True}, "the reserve in period 1"),
        ({"pro_rata": True}, "pro rata sharing in period 2"),
        ({"emission_limit_t": 479}, "the emission limit in period 5"),
    ],
)
def test_each_rule_of_the_system_is_checked(solved, stricter, breach):
    case, plan = solved
    assert verify.audit(replace(case, **stricter), plan).breaches == [f"The plan breaks {breach}."]


@pytest.fixture(scope="module")
def on_a_grid():
    """The dam gives 20 MW in each period, and A sends 40 and 80 MW to B on two like lines."""
    problem = problems.load("schedule")
    book = book_of(
        Units="Unit,Max (MW),Variable cost (per MWh),Zone\nGas,200,10,A",
        Storage="Unit,Charge (MW),Discharge (MW),Energy (MWh),Initial (MWh),Final (MWh),Zone\n"
        "Dam,0,20,50,50,0,B",
        Lines="From,To,Limit (MW),Reactance\nA,B,100,1\nA,B,100,1",
        Load="A (MW),B (MW)\n0,60\n0,100",
    )
    case = problem.prepare(read_inputs(book, problem.schema))
    return case, optimise.optimise(case, Control(0)).plan


@pytest.mark.parametrize(
    ("field", "stricter", "breach"),
    [
        ("stores", {"discharge_mw": 19}, "Dam breaks its Discharge in period 1."),
        ("stores", {"initial_mwh": 39, "final_mwh": -9}, "Dam breaks its Energy in period 2."),
        ("stores", {"final_mwh": 11}, "Dam breaks its Final level in period 2."),
        ("lines", {"limit_mw": 39}, "The plan breaks the Limit from A to B in period 2."),
        ("lines", {"reactance": -1}, "The plan breaks the DC power flow in period 1."),
    ],
)
def test_stores_and_lines_are_checked(on_a_grid, field, stricter, breach):
    case, plan = on_a_grid
    first, *rest = getattr(case, field)
    assert verify.audit(replace(case, **{field: (replace(first, **stricter), *rest)}), plan).breaches == [
        breach
    ]


def test_a_cyclic_day_is_checked_across_midnight(solved):
    case, plan = solved
    case = replace(case, cyclic=True, units=(replace(case.units[0], ramp_down=5), case.units[1]))
    assert verify.audit(case, plan).breaches == ["Base breaks Ramp down in period 1."]


def test_a_plan_that_fails_is_never_returned(solved, monkeypatch):
    case, plan = solved
    monkeypatch.setattr(
        optimise.Formulation, "plan", lambda *_: replace(plan, output_mw=plan.output_mw * np.nan)
    )
    with pytest.raises(NoPlan, match="independent check"):
        optimise.optimise(case, Control(0))


def test_the_verifier_imports_nothing_of_the_model():
    trees = [ast.parse(file.read_text()) for file in Path(verify.__file__).parent.glob("*.py")]
    imports = {node.module for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    ours = {name for name in imports if name.startswith("meritbook") and ".schedule.verify" not in name}
    assert ours == {"meritbook.problems.schedule.case", "meritbook.solver.matrix"}


def test_each_feature_of_the_model_has_a_check_under_the_same_name():
    def names(modules):
        return {module.__name__.rpartition(".")[2] for module in modules}

    features = [
        each for each in vars(formulation).values() if inspect.ismodule(each) and hasattr(each, "add")
    ]
    assert names(features) == names(verify.CHECKS + verify.COSTS)
