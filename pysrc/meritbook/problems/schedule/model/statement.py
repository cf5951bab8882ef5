"""The model as it is written to a file, with the words that say which model it is."""

from meritbook.errors import NoPlan
from meritbook.problems.schedule.case import Case
from meritbook.problems.schedule.model.formulation import Formulation, OutOfTime
from meritbook.problems.schedule.model.no_limit import Capped
from meritbook.problems.schedule.model.quadratic import first_chord_ends, with_chords
from meritbook.solver.control import Control
from meritbook.solver.model import Statement
from meritbook.words import figure


def state_model(case: Case, control: Control, in_windows: bool) -> Statement:
    """The whole horizon as one model, in the analyst's own MW and money."""
    capped = Capped.of(case)
    try:
        formulation = Formulation(
            with_chords(capped.case, first_chord_ends(capped.case)), control, merge_units=False
        )
    except OutOfTime:
        raise NoPlan(f"{control.why_stopped()} before the model was built.") from None
    formulation.security.write_out()
    said = [
        "Unit commitment and economic dispatch over the whole horizon, at least total cost.",
        "A name gives the rule or variable, then the unit, store or zone, then the period from 1.",
        "A unit's output is Min x on, plus its above_min variables.",
    ]
    if any(unit.quadratic_cost for unit in case.units):
        said.append(
            "Quadratic costs stand here as their first tangents or chords, so this optimum is a lower "
            "bound. Meritbook adds more as it solves, and gives the plan's true cost."
        )
    if in_windows:
        said.append("Meritbook solves this case in windows, so its plan may cost more than this optimum.")
    if case.method != "milp":
        said.append(f"This is the model of the optimum, which the {case.method} method is compared with.")
    if capped.case is not case:
        said.append(f"Figures that stand for no limit are cut down to {figure(capped.cap_mw)} MW.")
    return Statement(formulation.model, " ".join(said))
